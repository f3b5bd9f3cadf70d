"""A small scene that takes every stage of the method, so that running it compiles them all."""

import math

import shapely

from colregs_predictor.chart.chart import Chart, Features, LoadedChart
from colregs_predictor.core.report import Position, Report


def warmup_scene() -> tuple[Chart, list[Report]]:
    """Two vessels head-on beside an island, with a third bound round it and one beyond it."""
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
