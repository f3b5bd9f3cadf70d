"""Queries of the history index about a stopping place: who has left it, when and which way."""

import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.geometry import norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.history.index import STOP_CELL_M, IndexArrays, bucket

_NEAR_M = 150.0  # A past stop within this distance was made at the same berth.
_LEFT_M = 350.0  # A track has left the berth once it is this far away.
_MOST_IN_CELL = 300  # At most this many stops are read in each cell.
_MOST_STEPS = 40  # A track is followed from the berth for at most this many points.
# The nearest past track is chosen. The vessel's own counts as this much nearer.
_OWN_BONUS_M = 200.0
_ARRIVAL_PENALTY_M = 250.0  # An arrival, which must be reversed, counts as this much farther away.
_AGE_PENALTY_M_PER_HOUR = 5.0  # A track counts as this much farther away for each hour of its age.


class Departures(NamedTuple):
    """What has happened at a place. `point` is the stop on the best track out of it, or 0."""

    stops: int
    departures: int
    own_departures: int
    typical_stay_s: float
    """The geometric mean over those that left; 0 if none did."""
    last_departure_s: float
    """How long ago; infinite if there was none."""
    point: int
    forwards: bool
    """False if that track is an arrival, to be sailed backwards."""


@compiled
def _left_at(arrays: IndexArrays, point: int, forwards: bool) -> int:
    """Return the first point of a stop's track that is well away from it, or 0 if there is none."""
    onward, start = arrays.after if forwards else arrays.before, arrays.place[point]
    for _ in range(_MOST_STEPS):
        point = onward[point]
        if not point or norm(arrays.place[point] - start) > _LEFT_M:
            return int(point)
    return 0


@compiled
def departures_from(
    arrays: IndexArrays, place: complex, own_keys: Floats, time: float
) -> Departures:
    """Return what the history shows of the stops near a place."""
    stops, left, own_left, log_stay, last_s = 0, 0, 0, 0.0, math.inf
    best, best_forwards, least_m = 0, True, math.inf
    for east, north in np.ndindex(3, 3):
        point = arrays.newest_stopped[bucket(place, STOP_CELL_M, east - 1, north - 1)]
        for _ in range(_MOST_IN_CELL):
            if not point:
                break
            apart_m = norm(arrays.place[point] - place)
            if apart_m < _NEAR_M:
                stops, own = stops + 1, (own_keys == arrays.vessel[point]).any()
                away = _left_at(arrays, point, True)
                if away:
                    left, own_left = left + 1, own_left + own
                    log_stay += math.log(arrays.time[away] - arrays.time[point] + 1)
                    last_s = min(last_s, abs(time - arrays.time[away]))
                cost_m = apart_m - _OWN_BONUS_M * own + _ARRIVAL_PENALTY_M * (away == 0)
                cost_m += _AGE_PENALTY_M_PER_HOUR * min(abs(time - arrays.time[point]) / 3600, 24.0)
                if cost_m < least_m and (away or _left_at(arrays, point, False)):
                    best, best_forwards, least_m = point, away != 0, cost_m
            point = arrays.older_in_cell[point]
    stay_s = math.exp(log_stay / left) if left else 0.0
    return Departures(stops, left, own_left, stay_s, last_s, best, best_forwards)


@compiled
def way_out(arrays: IndexArrays, departures: Departures, steps: int, step_s: float) -> Points:
    """Return the best track out of a place, a point every `step_s`, without its waiting."""
    onward = arrays.after if departures.forwards else arrays.before
    point = departures.point
    places, times = [arrays.place[point]], [0.0]
    while onward[point] and times[-1] < steps * step_s:
        run_m = norm(arrays.place[onward[point]] - arrays.place[point])
        taken_s = abs(arrays.time[onward[point]] - arrays.time[point])
        point = onward[point]
        places.append(arrays.place[point])
        times.append(times[-1] + min(taken_s, run_m) + 1e-3)  # At 1 m/s at the least.
    return np.asarray(np.interp(step_s * np.arange(steps), np.array(times), np.array(places)))
