"""The demo's picture: one meeting, and beside it the error over all vessels."""

from collections import deque
from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from itertools import combinations, groupby
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from shapely.plotting import patch_from_polygon

from colregs_predictor.api import Cycle, Position, Report
from colregs_predictor.chart.area import Area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.core.units import Points
from colregs_predictor.evaluation.cases import Case, CaseBook
from colregs_predictor.geo.local_frame import LocalFrame

_MINUTES = 4  # Predictions are drawn and scored this far ahead.
_AHEAD_S = np.arange(0.0, 60 * _MINUTES + 1, 10.0)  # The times at which they are compared.
_MEETING_M = 300.0  # Two vessels meet if they really pass within this distance.
_APART_M = 600.0  # They must start this far apart, so that two in company are not a meeting.
_FRESH_M = 30.0  # Their last reports must place them this well, so that all lines start together.
_RULE = (
    f"The maps show a best case: of the pairs that really passed within {_MEETING_M:.0f} m, the "
    "one with the least error relative to constant velocity."
)
_DID = {"color": "#1a1a1a", "linewidth": 3.0}  # The style of what a vessel really did.
_PREDICTED = {"color": "#0072b2", "linewidth": 6.0}  # The style of the likeliest hypothesis.
_RECKONED = {"color": "#d55e00", "linewidth": 3.0, "linestyle": (0, (2, 1.3))}  # Constant velocity.
_OTHER = {"color": "#b4bcc2", "linewidth": 3.0}  # The style of what the other vessel did.
_LAND = {"facecolor": "#e9dfc1", "edgecolor": "#a89968", "zorder": 0}  # The style of land.


def cases_of(cycles: Sequence[Cycle], reports: Sequence[Report]) -> list[Case]:
    """Pair the predictions of each vessel under way with what that vessel then did."""
    book, waiting, cases = CaseBook(_AHEAD_S), deque(cycles), []
    for report in reports:
        while waiting and waiting[0].time < report.time:
            book.ask(waiting.popleft())
        cases += book.tell(report)
    return sorted(cases + book.close(), key=lambda case: case.time)


def draw(cases: Sequence[Case], chart: Chart, image: Path) -> str:
    """Write the picture, and return its figures in a sentence."""
    pair = min(_meetings(cases), key=_error_ratio)
    figure = Figure(figsize=(13, 6.8), layout="constrained")
    *maps, right = figure.subplots(1, 3, width_ratios=(1.6, 1.6, 1))
    area = Area(Position(*pair[0].truth[0]), chart)
    for axes, name, (case, other) in zip(maps, "AB", (pair, pair[::-1]), strict=True):
        _draw_map(axes, case, other, area)
        ours, reckoned = (f"{m[-1]:,.0f} m" for m in (case.guesses[0].error_m, case.cv_error_m))
        axes.set_title(f"Ship {name}", fontsize=16)
        axes.set_xlabel(f"Error: {ours}. Constant velocity: {reckoned}.", fontsize=12)
    figure.suptitle(f"Two ships meet. Where will each be in {_MINUTES} minutes?\n\n", fontsize=19)
    names = "What the ship did", "Our prediction", "Constant velocity", "The other ship"
    keys = [Line2D([], [], **style) for style in (_DID, _PREDICTED, _RECKONED, _OTHER)]
    figure.legend(keys, names, fontsize=14, ncols=4, loc="center", bbox_to_anchor=(0.5, 0.895))
    ours_m = float(np.mean([case.guesses[0].error_m[-1] for case in cases]))
    reckoned_m = float(np.mean([case.cv_error_m[-1] for case in cases]))
    vessels = len({case.id for case in cases})
    _draw_errors(right, ours_m, reckoned_m, vessels)
    when = f"{datetime.fromtimestamp(pair[0].time, timezone.utc):%Y-%m-%d %H:%M} UTC"
    credit = f"New York, {when}; the model was trained on this harbour too. "
    credit += "AIS: NOAA. Land: © OpenStreetMap contributors."
    figure.supxlabel(f"{_RULE}\n{credit}", fontsize=10, color="0.35")
    image.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(image, dpi=100)
    return (
        f"Over all {vessels} moving vessels, the mean error after {_MINUTES} minutes is "
        f"{ours_m:.0f} m. With constant velocity it is {reckoned_m:.0f} m."
    )


def _meetings(cases: Sequence[Case]) -> Iterator[tuple[Case, Case]]:
    """Yield the pairs that really met."""
    frame = LocalFrame(Position(*cases[0].truth[0]))
    for _, together in groupby(cases, lambda case: case.time):
        fresh = (case for case in together if case.cv_error_m[0] < _FRESH_M)
        tracks = [(case, frame.to_local(*case.truth.T)) for case in fresh]
        for (first, a), (second, b) in combinations(tracks, 2):
            cpa = closest_approach(a, b)
            passed = cpa.dcpa_m < _MEETING_M and cpa.tcpa_s < _AHEAD_S[-1]
            if passed and abs(a[0] - b[0]) > _APART_M:
                yield first, second


def _error_ratio(pair: Sequence[Case]) -> float:
    """Return the predictions' error at the end, over that of constant velocity."""
    ours_m = sum(case.guesses[0].error_m[-1] for case in pair)
    return float(ours_m / sum(case.cv_error_m[-1] for case in pair))


def _draw_map(axes: Axes, case: Case, other: Case, area: Area) -> None:
    """Draw one vessel's three paths, over the track of the vessel that she meets."""
    paths = other.truth, case.cv, case.guesses[0].path, case.truth
    lines = [area.frame.to_local(*rows.T) for rows in paths]
    for points, style in zip(lines, (_OTHER, _RECKONED, _PREDICTED, _DID), strict=True):
        axes.plot(points.real, points.imag, marker="o", markevery=[-1], markersize=12, **style)
    _draw_arrowhead(axes, lines[0], _OTHER["color"])
    _draw_arrowhead(axes, lines[-1], _DID["color"])
    axes.margins(0.15)
    axes.set(facecolor="#eaf4fb", xticks=[], yticks=[], aspect="equal", adjustable="datalim")
    for part in shapely.get_parts(area.waters().land):
        axes.add_artist(patch_from_polygon(part, **_LAND))
    scale = AnchoredSizeBar(axes.transData, 200, "200 m", "lower right", pad=1, frameon=False)
    axes.add_artist(scale)


def _draw_arrowhead(axes: Axes, track: Points, colour: object) -> None:
    """Mark where a vessel starts, and which way she heads."""
    bow = (track[1] - track[0]) / abs(track[1] - track[0])
    outline = bow * np.array([1, -0.7 + 0.6j, -0.3, -0.7 - 0.6j, 1])
    marker = np.c_[outline.real, outline.imag]
    axes.plot(track[0].real, track[0].imag, marker=marker, markersize=30, color=colour)


def _draw_errors(axes: Axes, ours_m: float, reckoned_m: float, vessels: int) -> None:
    names = "Our\nprediction", "Constant\nvelocity"
    bars = axes.bar(names, (ours_m, reckoned_m), color=(_PREDICTED["color"], _RECKONED["color"]))
    axes.bar_label(bars, fmt="%.0f m", fontsize=17, padding=4)
    axes.set(yticks=[], ylim=(0, 1.12 * max(ours_m, reckoned_m)))
    axes.spines[["left", "top", "right"]].set_visible(False)
    axes.tick_params(labelsize=14, length=0)
    axes.set_title(f"All {vessels} moving ships:\nmean error after {_MINUTES} minutes", fontsize=14)
