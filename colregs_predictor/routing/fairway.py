"""Estimating a goal from the shape of the water: where the fairway leads with the least turning."""

import math

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance, clearances, free_run
from colregs_predictor.core.geometry import norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import Motion
from colregs_predictor.history.index import Lanes, lane_use

_STEPS, _BEAM_WIDTH = 12, 10
"""A route has this many straight steps, and the search keeps this many routes after each."""
_TURNS = np.radians(np.array([0.0, 6, -6, 15, -15, 30, -30, 55, -55]))
"""The turns that are tried before each step."""
_TURN_COST, _SHORE_COST, _LANE_GAIN = 4.0, 1.0, 0.35
"""A step's cost for each square radian turned and at the very shore, and its gain in a lane."""
_SMALL_TURN_RAD = 0.1
"""A turn of t costs as t² + _SMALL_TURN_RAD |t|, so that small turns are not free."""
_APART, _APART_PER_STEP = 0.08, 0.03
"""The routes that are kept end this share of a step apart, and this much more after each step."""
_MOST_COST = 12.0
"""A route that costs more than this is only twisting about in a dead end."""
_DISTINCT = 0.2
"""Two fairways end at least this share of the run apart."""


@compiled
def fairways(
    grid: Grid, lanes: Lanes, motion: Motion, run_m: float, comfort_m: float
) -> list[Points]:
    """Return the waypoints (n,) of up to two routes onward, cheapest first, by beam search.

    Each starts at the vessel's position and is `run_m` long, or shorter if every route meets a dead
    end. Turning costs, and so does a clearance below `comfort_m`.
    """
    step_m = run_m / _STEPS
    ways = np.full((1, _STEPS + 1), motion.position)
    directions, costs = np.full(1, towards(motion.course_rad)), np.zeros(1)
    turns, steps = np.exp(1j * _TURNS), 0
    while steps < _STEPS:
        tried = np.full(len(ways) * len(turns), math.inf)
        rooms = clearances(grid, ways[:, steps].copy())
        for k in range(len(tried)):
            way, turn = divmod(k, len(turns))
            here, direction = ways[way, steps], directions[way] * turns[turn]
            if rooms[way] > step_m + AFLOAT_M or free_run(grid, here, direction, step_m) >= step_m:
                there = here + direction * step_m
                shore = max(1 - clearance(grid, there) / comfort_m, 0.0) ** 2
                tried[k] = costs[way] + _TURN_COST * (
                    _TURNS[turn] ** 2 + _SMALL_TURN_RAD * abs(_TURNS[turn])
                )
                tried[k] += _SHORE_COST * shore - _LANE_GAIN * lane_use(lanes, there, direction)
        onward = np.outer(directions, turns).ravel()
        ends = np.repeat(ways[:, steps], len(turns)) + onward * step_m
        kept = spread(ends, tried, step_m * (_APART + _APART_PER_STEP * steps), _BEAM_WIDTH)
        if not len(kept):
            break
        steps += 1
        ways, directions, costs = ways[kept // len(turns)], onward[kept], tried[kept]
        ways[:, steps] = ends[kept]
    best = spread(ways[:, steps].copy(), costs, _DISTINCT * run_m, 2 if steps else 0)
    return [ways[k, : steps + 1].copy() for k in best]


@compiled
def spread(ends: Points, costs: NDArray[np.float64], apart_m: float, most: int) -> NDArray[np.intp]:
    """Return the indices of up to `most` ends, cheapest first, that lie `apart_m` apart."""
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
