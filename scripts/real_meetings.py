"""Run the paper's method on real meetings, print the table of docs/accuracy.md and draw some.

    python -m scripts.real_meetings [--no-goals] [--picture FILE.png] WATER...

Each WATER is a folder with `tracks.csv.gz` and `land.geojson`. There is a cycle each minute. Each
vessel's goal is where she really was 20 to 40 minutes later, or where she stopped before that.

A meeting is a pair in an encounter who really passed within 500 m in the next ten minutes. It is
taken in the first cycle in which a solve starts from short-term A* for either of them. The picture
has, from each water, the meeting whose solution has the median error.
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from shapely.plotting import patch_from_polygon

from colregs_predictor import api
from colregs_predictor.chart.area import Area, centre_for
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.optimisation import planner
from colregs_predictor.optimisation.reference import path_through
from colregs_predictor.training.truth import Truth

_AHEAD_S = np.arange(0.0, 601.0, STEP_S)  # The times at which paths are compared.
_MEETING_M = 500.0  # Two vessels meet if they really pass within this distance.
_SOON_S = 60.0  # A pass that is sooner than this needs no prediction.
_UNDER_WAY_M = 600.0  # Each of them sails at least this far in the ten minutes.
_LEG_S = 1200.0  # A goal stands for this long, and is at least this far ahead.
_COLLISION_M = 25.0  # Two paths that come within this distance collide.
_CV, _SOLUTION, _TRUTH = "Constant velocity", "Solution", "What the ships did"
_STYLES: dict[str, dict[str, Any]] = {
    "A* route": {"color": "#d55e00", "linewidth": 1.8, "linestyle": (0, (4, 2)), "zorder": 4},
    "Warm start": {"color": "#009e73", "linewidth": 2.0, "linestyle": (0, (1, 1)), "zorder": 5},
    _SOLUTION: {"color": "#56b4e9", "linewidth": 4.5, "zorder": 2},
    _TRUTH: {"color": "#1a1a1a", "linewidth": 1.6, "zorder": 3},
}


class Meeting(NamedTuple):
    """Two vessels' paths (2, steps) in the frame of `area`, by the name of each layer."""

    water: str
    area: Area
    situation: str
    paths: dict[str, Points]

    def error_m(self, layer: str) -> float:
        """Return a layer's mean distance from the truth, over both vessels and ten minutes."""
        return float(np.abs(self.paths[layer] - self.paths[_TRUTH]).mean())


@contextmanager
def _watching_starts() -> Iterator[dict[str, Points]]:
    """Yield a dictionary that gets each start from short-term A*, less her route, by her id."""
    starts: dict[str, Points] = {}
    solving: list[planner.Problem] = []
    manoeuvre, searched_start = planner.ManoeuvrePlanner.manoeuvre, planner.searched_start

    def watched_manoeuvre(self: Any, problem: planner.Problem, cycle: Any) -> Points | None:
        solving[:] = [problem]
        return manoeuvre(self, problem, cycle)

    def watched_start(segment: Any, *others: Any) -> Any:
        start = searched_start(segment, *others)
        off_route = path_through(segment, *start) - segment.route
        starts[solving[0].vessel.id] = np.pad(off_route, (solving[0].waits_steps, 0))
        return start

    with (
        mock.patch.object(planner.ManoeuvrePlanner, "manoeuvre", watched_manoeuvre),
        mock.patch.object(planner, "searched_start", watched_start),
    ):
        yield starts


def meetings_in(water: Path, *, with_goals: bool) -> list[Meeting]:
    """Return the meetings of one water, in order of time."""
    chart = api.read_chart(water / "land.geojson")
    reports = list(api.read_recording(water / "tracks.csv.gz"))
    area, truth = Area(centre_for(chart, None) or api.Position(0, 0), chart), Truth(reports)
    predictor = api.Predictor(api.Settings(algorithm="paper"), chart)
    found: dict[frozenset[str], Meeting] = {}
    last: dict[str, api.Report] = {}
    due = reports[0].time // 60 * 60 + 60
    with _watching_starts() as starts:
        for report in reports:
            while due < report.time:
                starts.clear()
                vessels = {one.id: one for one in predictor.predict(due).predictions}
                for name, encounter in [(n, e) for n in starts for e in vessels[n].encounters]:
                    pair = name, encounter.other
                    if frozenset(pair) not in found and all(one in last for one in pair):
                        both = [_layers(vessels[n], last[n], starts, truth, area) for n in pair]
                        paths = {key: np.array([one[key] for one in both]) for key in both[0]}
                        if _really_met(paths[_TRUTH]):
                            situation = encounter.situation.value
                            found[frozenset(pair)] = Meeting(water.name, area, situation, paths)
                due += 60
            if report.position and not report.fault():
                last[report.id] = report
                goal = _goal_of(report, truth) if with_goals else None
                predictor.observe(replace(report, goal=goal))
            else:
                predictor.observe(report)
    return list(found.values())


def _goal_of(report: api.Report, truth: Truth) -> api.Position:
    passes = (math.ceil(report.time / _LEG_S) + 1) * _LEG_S
    return truth.position_at(report.id, min(passes, truth.next_stop(report.id, report.time)))


def _layers(
    vessel: api.Prediction, last: api.Report, starts: dict[str, Points], truth: Truth, area: Area
) -> dict[str, Points]:
    """Return one vessel's paths. If she was not solved for, each layer is her route."""
    frame, first = area.frame, vessel.hypotheses[0]
    solution = frame.to_local(first.lat, first.lon)
    route = solution if vessel.route is None else frame.to_local(*vessel.route.T)
    here = frame.point(last.position or api.Position(0, 0))
    velocity = (last.speed_mps or 0.0) * np.exp(1j * (last.course_rad or 0.0))
    lat, lon = truth.positions(vessel.id, vessel.time + _AHEAD_S)
    return {
        _CV: here + velocity * (vessel.time - last.time + _AHEAD_S),
        "A* route": route,
        "Warm start": route + starts.get(vessel.id, 0 * route)[: len(route)],
        _SOLUTION: solution,
        _TRUTH: frame.to_local(lat, lon) if np.isfinite(lat).all() else route * np.nan,
    }


def _really_met(tracks: Points) -> bool:
    if not np.isfinite(tracks).all() or np.abs(np.diff(tracks)).sum(1).min() < _UNDER_WAY_M:
        return False
    cpa = closest_approach(tracks[0], tracks[1])
    return cpa.dcpa_m < _MEETING_M and _SOON_S < cpa.tcpa_s < _AHEAD_S[-1] - STEP_S


def table(meetings: Sequence[Meeting]) -> str:
    """Return the figures of each layer over all meetings, in Markdown."""
    rows = ["| Path | Mean error | Median error | Side correct | Collisions | Median distance |"]
    real = [closest_approach(*one.paths[_TRUTH]) for one in meetings]
    for layer in _CV, *_STYLES:
        errors_m = [one.error_m(layer) for one in meetings]
        cpas = [closest_approach(*one.paths[layer]) for one in meetings]
        cells = (
            f"{np.mean(errors_m):.0f} m",
            f"{np.median(errors_m):.0f} m",
            f"{np.mean([a.side == b.side for a, b in zip(cpas, real, strict=True)]):.2f}",
            str(sum(cpa.dcpa_m < _COLLISION_M for cpa in cpas)),
            f"{np.median([cpa.dcpa_m for cpa in cpas]):.0f} m",
        )
        rows.append(f"| {layer} | {' | '.join(cells)} |")
    return "\n".join(rows)


def draw(by_water: Sequence[Sequence[Meeting]], image: Path) -> None:
    """Write a picture of each water's meeting of median error."""
    chosen = [sorted(one, key=lambda m: m.error_m(_SOLUTION))[len(one) // 2] for one in by_water]
    columns = math.ceil(len(chosen) / 2)
    figure = Figure(figsize=(3.6 * columns, 8.8), layout="constrained")
    for k, meeting in enumerate(chosen):
        _draw_meeting(figure.add_subplot(2, columns, k + 1), meeting)
    handles = [Line2D([], [], label=name, **style) for name, style in _STYLES.items()]
    handles.append(Line2D([], [], label="Start", color="#1a1a1a", marker="o", linestyle=""))
    figure.legend(handles=handles, loc="outside lower center", ncols=5, fontsize=12, frameon=False)
    figure.savefig(image, dpi=100)


def _draw_meeting(axes: Axes, meeting: Meeting) -> None:
    for layer, style in _STYLES.items():
        for path in meeting.paths[layer]:
            axes.plot(path.real, path.imag, **style)
    starts = meeting.paths[_TRUTH][:, 0]
    axes.scatter(starts.real, starts.imag, color="#1a1a1a", zorder=6)
    points = np.concatenate([meeting.paths[layer] for layer in _STYLES])
    x, y = (float(part.max() + part.min()) / 2 for part in (points.real, points.imag))
    half_m = 0.55 * max(np.ptp(points.real), np.ptp(points.imag))
    land = meeting.area.waters().land & shapely.Point(x, y).buffer(2 * half_m, cap_style="square")
    for part in shapely.get_parts(land):
        if part.area:
            axes.add_patch(patch_from_polygon(part, facecolor="#e9dfc1", edgecolor="#a89968"))
    axes.add_artist(AnchoredSizeBar(axes.transData, 500, "500 m", "lower right", frameon=False))
    axes.set(xlim=(x - half_m, x + half_m), ylim=(y - half_m, y + half_m), xticks=[], yticks=[])
    axes.set_aspect("equal")
    water, situation = meeting.water.replace("_", " ").title(), meeting.situation.split("_")[0]
    errors = (f"{meeting.error_m(layer):.0f} m" for layer in ("A* route", _SOLUTION))
    situation = {"head": "head-on", "overtaken": "overtaking"}.get(situation, situation)
    axes.set_title("{}: {}\nerror of A* {}, of the solution {}".format(water, situation, *errors))
    axes.title.set_fontsize(11)


def main() -> None:
    """Print the table, and draw the picture if one is asked for."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("waters", nargs="+", type=Path)
    parser.add_argument("--no-goals", action="store_true", help="give no vessel a goal")
    parser.add_argument("--picture", type=Path)
    arguments = parser.parse_args()
    by_water = [meetings_in(one, with_goals=not arguments.no_goals) for one in arguments.waters]
    meetings = [one for found in by_water for one in found]
    if not meetings:
        parser.error("these waters have no meeting")
    print(f"{len(meetings)} meetings; by water: {[len(found) for found in by_water]}")
    print(table(meetings))
    if arguments.picture:
        draw([found for found in by_water if found], arguments.picture)


if __name__ == "__main__":
    main()
