"""Compiling every stage ahead of the first cycle, by running a small scene through them."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from colregs_predictor.chart.chart import Chart, Features, LoadedChart, Way, WayKind
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.geometry import shifted
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.scheduling import Budget
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.history.departures import departures_from, way_out
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.optimisation import solvers
from colregs_predictor.optimisation.separation import Separation
from colregs_predictor.pipeline import Pipeline
from colregs_predictor.routing.path_follower import push_off_shore
from colregs_predictor.tracking.tracker import Tracker
from colregs_predictor.tracking.warm_up import warm_up_tracking

_BERTH = Position(0.0, -0.01)


def warm_up(wanted: Settings) -> None:
    """Compile, or load from disk, all that an algorithm needs, and build its solver."""
    warm_up_tracking()
    solvers.build(wanted.solver)
    # The paper's method starts from short-term A*, which the others need only now and then.
    for algorithm in wanted.algorithm, "paper":
        _run_scene(Settings(solver=wanted.solver, algorithm=algorithm))


@cache  # Once in a process is enough, and the worker warms up before and after it has its settings.
def _run_scene(settings: Settings) -> None:
    (chart, reports), memory = _scene(), TrafficMemory()
    tracker, pipeline = Tracker(settings, memory), Pipeline(settings, chart, (), memory)
    for report in _arrival():
        tracker.observe(report)
    for time, speed_mps in (0.0, 5.0), (1.0, 5.5):
        for report in reports:
            tracker.observe(
                replace(report, time=report.time + time, speed_mps=report.speed_mps and speed_mps)
            )
        pipeline.run(tracker.states(time), time)
    # What only an alternative, a departure or a warm start needs, since the scene may have none.
    outcomes = pipeline.outcomes(tracker.states(time), time, None, Budget())
    for encounter in [encounter for one in outcomes for encounter in one.encounters][:1]:
        separation = Separation(
            [one.prediction for one in outcomes], [encounter], pipeline.waters_of
        )
        for share in 0.5, 1.0:
            separation.alternative(encounter, encounter.first._replace(share=share), 1)
    path = shifted(np.zeros(2, complex), 0.0)
    push_off_shore(Waters(shapely.Polygon()).grid, path)
    history = HistoryIndex(memory, LocalFrame(_BERTH))
    history.update()
    way_out(history.arrays, departures_from(history.arrays, 0j, np.zeros(1), 0.0), 2, STEP_S)


def _arrival() -> list[Report]:
    """Return a vessel that comes from the north and stops."""
    return [
        Report(
            time=-30.0 * k, id="f", position=Position(_BERTH.lat + 1e-3 * max(k - 5, 0), _BERTH.lon)
        )
        for k in range(12, 0, -1)
    ]


def _scene() -> tuple[Chart, list[Report]]:
    """Return two vessels head-on beside an island, two with goals and one beyond the island."""
    lane = Way(WayKind.LANE, shapely.box(-0.001, -0.01, 0.001, 0.01), 0.0)
    chart = LoadedChart(Features([shapely.box(0.002, 0.006, 0.01, 0.012)], ways=[lane]))
    north = math.pi / 2
    return chart, [
        Report(
            time=0.0,
            id=name,
            position=at,
            speed_mps=5.0,
            course_rad=course,
            goal=goal,
            goal_is_certain=name == "c",
        )
        for name, at, course, goal in (
            ("a", Position(0.0, 0.0), north, None),
            ("b", Position(0.02, 0.0), -north, None),
            ("d", Position(0.02, 0.006), -north, None),
            ("c", Position(0.0, 0.006), north, Position(0.03, 0.006)),
            ("g", Position(0.0, 0.05), north, Position(0.03, 0.06)),
        )
    ] + [Report(time=-1.0, id="e", position=Position(0.0, 0.01))]
