"""Error by horizon, drawn."""

import io
from collections.abc import Sequence

from matplotlib import rc_context
from matplotlib.figure import Figure

from colregs_predictor.evaluation.figures import Row

_LINES = (
    ("cv_mean_error_m", "constant velocity", "#6b7780", ":"),
    ("mean_error_m", "likeliest hypothesis", "#1565c0", "-"),
)


def error_plot(by_horizon: Sequence[Row]) -> bytes:
    """Return an SVG of error against horizon. The same figures give the same bytes."""
    figure = Figure(figsize=(6.0, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="minutes ahead", ylabel="mean error (m)")
    minutes = [row["ahead_s"] / 60 for row in by_horizon]
    for key, label, colour, dashes in _LINES:
        errors_m = [row[key] for row in by_horizon]
        axes.plot(minutes, errors_m, label=label, color=colour, ls=dashes, marker="o", ms=3)
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6eaed")
    axes.legend(frameon=False)
    svg = io.BytesIO()
    with rc_context({"svg.hashsalt": "report"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue()
