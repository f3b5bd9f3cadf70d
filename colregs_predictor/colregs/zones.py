"""The forbidden zone: the water round one vessel that another keeps out of."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.core.geometry import interpolate, nearest_fraction, norm
from colregs_predictor.core.jit import compiled_leaf
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S

_REACH_DISTANCES = 4.0
"""A zone reaches this many passing distances to the wrong side, and past where the routes pass."""

_KEPT = 0.97  # A path counts as outside a zone if it keeps this share of the zone's margin.
_GRAZE_M = 0.5  # A path may come this much nearer than _KEPT allows, and still count as outside.


class Zone(NamedTuple):
    """All within `margin_m` of a line that moves with another vessel along `path`.

    The line runs from her centre for `reach_m` along the unit vector `axis`, which is square to the
    two vessels' relative motion. It bars the wrong side: head-on that is her starboard side, and
    for a give-way vessel that crosses, the water ahead of her. Each vessel's zone round the other
    is the mirror image of the other's round her, so a path that respects one respects both.
    """

    path: Points
    axis: complex
    reach_m: float
    margin_m: float
    side: int
    """The side on which she must be passed, signed as in `cpa.py`; 0 for either."""


def zone_round(other: Points, encounter: LocalEncounter, index: int, own_start: complex) -> Zone:
    """Return the zone round the path `other`, for vessel number `index`, who is at `own_start`."""
    towards_other = encounter.cpa.abeam * (encounter.side or encounter.cpa.side)
    axis = towards_other if index == encounter.first.index else -towards_other
    margin_m, reach_m = encounter.distance_m, 0.0
    side = encounter.side if encounter.at_risk else 0
    if side:
        reach_m = _REACH_DISTANCES * margin_m + max(encounter.lacking_m, 0.0)
        start = (own_start - other[0]) * axis.conjugate()
        if abs(start.imag) < 2 * margin_m and start.real > 0:  # She must start outside it.
            reach_m = min(reach_m, max(start.real - 2 * margin_m, 0.0))
    return Zone(other, axis, reach_m, margin_m, side)


@compiled_leaf
def _distance_to_line(relative: Points, end: complex) -> float:
    """Return the least distance between a path and the line from the origin to `end`."""
    least = math.inf
    for k in range(len(relative) - 1):
        a, b = relative[k], relative[k + 1]
        a_side, b_side = (a * end.conjugate()).imag, (b * end.conjugate()).imag
        crossing = a + (b - a) * (a_side / (a_side - b_side)) if a_side * b_side < 0 else a
        for point in (a, b, crossing):
            least = min(least, norm(point - end * nearest_fraction(0j, end, point)))
        for point in (0j, end):
            least = min(least, norm(a + (b - a) * nearest_fraction(a, b, point) - point))
    return least


def respects(path: Points, zone: Zone) -> bool:
    """Return whether a path keeps out of a whole zone between its points too, on the right side."""
    distance_m = _distance_to_line(path - zone.path, zone.axis * zone.reach_m)
    if distance_m < _KEPT * zone.margin_m - _GRAZE_M:
        return False
    return not zone.side or closest_approach(path, zone.path).side == zone.side


def outline(zone: Zone, time_s: float) -> Points:
    """Return points round the zone's boundary at a time."""
    half_circle = zone.margin_m * np.exp(1j * math.pi * np.linspace(-0.5, 0.5, 9))
    shape = np.concatenate([zone.reach_m + half_circle, -half_circle])
    return np.asarray(interpolate(zone.path, time_s / STEP_S) + shape * zone.axis)
