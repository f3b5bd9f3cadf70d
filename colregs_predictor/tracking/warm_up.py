"""Compiling the tracker and dead reckoning ahead of their first use."""

import numpy as np
import shapely

from colregs_predictor.chart.shore import shore_of
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.tracking.dead_reckoning import dead_reckoned
from colregs_predictor.tracking.tracker import Tracker


def warm_up_tracking() -> None:
    """Compile, or load from disk, all that the node's own process needs."""
    tracker = Tracker(Settings(), TrafficMemory())
    for time in 0.0, 10.0, 20.0:
        position = Position(time * 5e-5, 0.0)
        tracker.observe(Report(time=time, id="plots", position=position))
        tracker.observe(
            Report(time=time, id="track", position=position, speed_mps=5.5, course_rad=np.pi / 2)
        )
    shore = shore_of(Position(0.0, 0.0), shapely.Polygon())
    for state in tracker.states(time):
        dead_reckoned(state, time, np.arange(2.0), shore)
