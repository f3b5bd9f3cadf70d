"""Error by horizon, drawn."""

import io
from collections.abc import Sequence

from matplotlib import rc_context
from matplotlib.figure import Figure

from colregs_predictor.evaluation.figures import Row


def error_plot(by_horizon: Sequence[Row], before: Sequence[Row] = ()) -> bytes:
    """Return an SVG of error against horizon. The same figures give the same bytes.

    `before` has the rows of a run with which this one is compared.
    """
    figure = Figure(figsize=(6.0, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="minutes ahead", ylabel="mean error (m)")
    for rows, key, label, colour, dashes in (
        (by_horizon, "cv_mean_error_m", "constant velocity", "#6b7780", ":"),
        (before, "mean_error_m", "before", "#c2185b", "--"),
        (by_horizon, "mean_error_m", "after" if before else "likeliest hypothesis", "#1565c0", "-"),
    ):
        if rows:
            minutes, errors_m = [row["ahead_s"] / 60 for row in rows], [row[key] for row in rows]
            axes.plot(minutes, errors_m, label=label, color=colour, ls=dashes, marker="o", ms=3)
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6eaed")
    axes.legend(frameon=False)
    svg = io.BytesIO()
    with rc_context({"svg.hashsalt": "report"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue()
