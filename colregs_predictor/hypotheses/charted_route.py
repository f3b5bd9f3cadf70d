"""The candidate that the chart's ways give a vessel, and how far she is held to it."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.clearance import Grid
from colregs_predictor.chart.ways import LANE, WayGrid, follows, way_at
from colregs_predictor.core.geometry import turn_between
from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.history.index import Lanes
from colregs_predictor.routing.charted import across_lanes, along_ways, ways_for

_STEERAGE_MPS = 1.5
_ON_IT_RAD = math.radians(12.0)


class ChartedRoute(NamedTuple):
    """Waypoints along a way or across lanes."""

    waypoints: Points
    intent: Intent
    is_borne_out: bool
    """Whether she is steering as it would have her. One who crosses a lane askew is not."""


def charted_route(
    grid: Grid, all_ways: WayGrid, lanes: Lanes, vessel: LocalVessel, run_m: float
) -> ChartedRoute | None:
    """Return her route for `run_m`, if she needs the ways and is using or about to cross one."""
    motion, ways = vessel.motion, ways_for(all_ways, vessel)
    if not ways.cells.size or motion.speed_mps < _STEERAGE_MPS:
        return None
    ahead = cmath.rect(1.0, motion.course_rad)
    straight = motion.position + ahead * np.array([0.0, run_m])
    waypoints, intent = across_lanes(grid, ways, straight), Intent.CROSS_LANE
    code = way_at(ways, motion.position)
    # For a ship that is following a lane, one that lies athwart ahead is its next leg.
    if not len(waypoints) or (code >= LANE and follows(code, ahead)):
        waypoints = along_ways(grid, ways, lanes, motion, vessel.hull, run_m)
        intent = Intent.FOLLOW_FAIRWAY
    if len(waypoints) < 2:
        return None
    off_rad = abs(turn_between(ahead, complex(waypoints[1] - waypoints[0])))
    return ChartedRoute(waypoints, intent, off_rad < _ON_IT_RAD)
