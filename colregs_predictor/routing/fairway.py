"""Estimating a goal from the lie of the water: where the fairway leads with the least turning."""

import math

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance, clearances, free_run
from colregs_predictor.core.geometry import norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import Motion
from colregs_predictor.history.index import Lanes, lane_use

_LEGS, _BEAM = 14, 20
_TURNS = np.radians(np.array([0.0, 6, -6, 15, -15, 30, -30, 55, -55]))
_TURN_COST, _SHORE_COST, _LANE_GAIN = 4.0, 1.0, 0.35
_MOST_COST = 12.0
"""Dearer than this, a way is only twisting about in a dead end."""
_DISTINCT = 0.2
"""Two fairways end at least this share of the run apart."""


@compiled
def fairways(
    grid: Grid, lanes: Lanes, motion: Motion, run_m: float, comfort_m: float
) -> list[Points]:
    """Waypoints of the easiest way on and of the easiest other one, by beam search.

    Where every way ends in a bight, they end there too.
    """
    leg_m = run_m / _LEGS
    ways = np.full((1, _LEGS + 1), motion.position)
    directions, costs = np.full(1, towards(motion.course_rad)), np.zeros(1)
    turns, legs = np.exp(1j * _TURNS), 0
    while legs < _LEGS:
        tried = np.full(len(ways) * len(turns), math.inf)
        rooms = clearances(grid, ways[:, legs].copy())
        for k in range(len(tried)):
            way, turn = divmod(k, len(turns))
            here, direction = ways[way, legs], directions[way] * turns[turn]
            if rooms[way] > leg_m + AFLOAT_M or free_run(grid, here, direction, leg_m) >= leg_m:
                there = here + direction * leg_m
                shore = max(1 - clearance(grid, there) / comfort_m, 0.0) ** 2
                tried[k] = costs[way] + _TURN_COST * (_TURNS[turn] ** 2 + 0.1 * abs(_TURNS[turn]))
                tried[k] += _SHORE_COST * shore - _LANE_GAIN * lane_use(lanes, there, direction)
        onward = np.outer(directions, turns).ravel()
        ends = np.repeat(ways[:, legs], len(turns)) + onward * leg_m
        kept = _spread(ends, tried, leg_m * (0.08 + 0.03 * legs), _BEAM)
        if not len(kept):
            break
        legs += 1
        ways, directions, costs = ways[kept // len(turns)], onward[kept], tried[kept]
        ways[:, legs] = ends[kept]
    best = _spread(ways[:, legs].copy(), costs, _DISTINCT * run_m, 2 if legs else 0)
    return [ways[k, : legs + 1].copy() for k in best]


@compiled
def _spread(
    ends: Points, costs: NDArray[np.float64], apart_m: float, most: int
) -> NDArray[np.intp]:
    """The cheapest ends that are not beside a cheaper one."""
    kept, count = np.empty(most, np.intp), 0
    for k in np.argsort(costs):
        if count == most or costs[k] > _MOST_COST:
            break
        other = 0
        while other < count and norm(ends[kept[other]] - ends[k]) >= apart_m:
            other += 1
        if other == count:
            kept[count] = k
            count += 1
    return kept[:count]
