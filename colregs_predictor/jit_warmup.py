"""Compiling every stage ahead of the first cycle, by running a small scene through them."""

import math

import shapely

from colregs_predictor.chart.chart import Chart, Features, LoadedChart
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.optimisation import solvers
from colregs_predictor.pipeline import Pipeline
from colregs_predictor.tracking.tracker import Tracker


def warm_up(solver: str) -> None:
    """Compile, or load from disk, all that a cycle needs, and build the named solver."""
    solvers.build(solver)
    (chart, reports), settings, memory = _scene(), Settings(solver=solver), TrafficMemory()
    tracker, pipeline = Tracker(settings, memory), Pipeline(settings, chart, (), memory)
    for report in reports:
        tracker.observe(report)
    for time in (0.0, 1.0):
        pipeline.run(tracker.states(time), time)


def _scene() -> tuple[Chart, list[Report]]:
    """Return two vessels head-on beside an island, a third bound round it and one beyond it."""
    chart = LoadedChart(Features([shapely.box(0.002, 0.006, 0.01, 0.012)]))
    north = math.pi / 2
    return chart, [
        Report(time=0.0, id=name, position=at, speed_mps=5.0, course_rad=course, goal=goal)
        for name, at, course, goal in (
            ("a", Position(0.0, 0.0), north, None),
            ("b", Position(0.02, 0.0), -north, None),
            ("d", Position(0.02, 0.006), -north, None),
            ("c", Position(0.0, 0.006), north, Position(0.03, 0.006)),
        )
    ] + [Report(time=-1.0, id="e", position=Position(0.0, 0.01))]
