"""Asking the atlas: who passed here like this, and where do vessels stop?"""

import math

import numpy as np

from colregs_predictor.core.geometry import dot, nearest_fraction, norm, towards, turn_between
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Motion
from colregs_predictor.history.index import STOP_CELL_M, TRACK_CELL_M, IndexArrays, bucket

MISMATCH, POINT, FRACTION, SENSE, APART, ANGLE, SPEED, OWN = range(8)
"""A passage's columns. SENSE is -1 for a track that is sailed backwards."""

_MOST_PASSAGES = 14
_MOST_IN_CELL = 400
_CELLS = 3
_WORST_MISMATCH = 16.0

# One unit of mismatch each. They only pick the passages; the weights then judge them.
_APART_M, _ANGLE_RAD, _SPEED_RATIO = 220.0, math.radians(22.0), 0.6
_OWN_BONUS, _BACKWARDS = 2.0, 1.0
_SAME_PASSAGE_S = 400.0
_SAME_PLACE_M = 150.0


@compiled
def _match(
    arrays: IndexArrays, n: int, motion: Motion, ahead: complex, vessel: float, row: Floats
) -> None:
    """Write how well the step that ends at point n matches her."""
    a, b = arrays.place[arrays.before[n]], arrays.place[n]
    fraction = nearest_fraction(a, b, motion.position)
    apart = norm(a + (b - a) * fraction - motion.position)
    sense = 1.0 if dot(b - a, ahead) >= 0 else -1.0
    own = 1.0 if arrays.vessel[n] == vessel else 0.0
    row[MISMATCH] = (apart / _APART_M) ** 2 + _BACKWARDS * (sense < 0) - _OWN_BONUS * own
    if row[MISMATCH] < _WORST_MISMATCH:
        angle = turn_between(ahead, (b - a) * sense)
        speed = max(norm(b - a) / (arrays.time[n] - arrays.time[arrays.before[n]]), 0.1)
        row[MISMATCH] += (angle / _ANGLE_RAD) ** 2 + (
            math.log(speed / motion.speed_mps) / _SPEED_RATIO
        ) ** 2
        row[POINT], row[FRACTION], row[SENSE], row[APART] = n, fraction, sense, apart
        row[ANGLE], row[SPEED], row[OWN] = angle, speed, own


@compiled
def _keep(arrays: IndexArrays, best: Floats, row: Floats) -> None:
    """Put a match in the place of a worse one of the same passage, or else of the worst."""
    n, place = int(row[POINT]), int(best[:, MISMATCH].argmax())
    for k in range(len(best)):
        other = int(best[k, POINT])
        same = other and arrays.vessel[other] == arrays.vessel[n] and best[k, SENSE] == row[SENSE]
        if same and abs(arrays.time[other] - arrays.time[n]) < _SAME_PASSAGE_S:
            place = k
            break
    if row[MISMATCH] < best[place, MISMATCH]:
        best[place] = row


@compiled
def passages(arrays: IndexArrays, motion: Motion, vessel: float, reported_at: float) -> Floats:
    """The past passages most like hers, best first. The one that she is making is left out."""
    best, row = np.zeros((_MOST_PASSAGES, OWN + 1)), np.zeros(OWN + 1)
    best[:, MISMATCH] = worst = _WORST_MISMATCH
    ahead = towards(motion.course_rad)
    for east, north in np.ndindex(2 * _CELLS + 1, 2 * _CELLS + 1):
        n = arrays.newest_moving[
            bucket(motion.position, TRACK_CELL_M, east - _CELLS, north - _CELLS)
        ]
        for _ in range(_MOST_IN_CELL):
            if not n:
                break
            _match(arrays, n, motion, ahead, vessel, row)
            if row[MISMATCH] < worst:
                just_now = row[OWN] and abs(reported_at - arrays.time[n]) < (
                    420 if row[SENSE] > 0 else 45
                )
                if not just_now:
                    _keep(arrays, best, row)
                    worst = best[:, MISMATCH].max()
            n = arrays.older_in_cell[n]
    return best[np.argsort(best[:, MISMATCH])[: (best[:, POINT] > 0).sum()]]


@compiled
def sailed(
    arrays: IndexArrays, passage: Floats, sense: float, steps: int, step_s: float
) -> tuple[Points, int]:
    """Where a passage led, in even steps of time, and for how many steps that is known.

    Past its known end it carries straight on, or lies still if it had stopped.
    """
    end = int(passage[POINT])
    start = arrays.before[end]
    time = arrays.time[start] + passage[FRACTION] * (arrays.time[end] - arrays.time[start])
    a, b = (start, end) if sense > 0 else (end, start)
    onward = arrays.after if sense > 0 else arrays.before
    points, known = np.empty(steps, np.complex128), 0
    for k in range(steps):
        when = time + sense * k * step_s
        while sense * (when - arrays.time[b]) > 0 and onward[b]:
            a, b = b, onward[b]
        share = (when - arrays.time[a]) / (arrays.time[b] - arrays.time[a])
        at_rest = arrays.stopped[a] or arrays.stopped[b]
        known += share <= 1 or at_rest
        points[k] = arrays.place[a] + (arrays.place[b] - arrays.place[a]) * (
            min(share, 1.0) if at_rest else share
        )
    return points, known


@compiled
def stopping_places(arrays: IndexArrays, centre: complex, radius_m: float, vessel: float) -> Floats:
    """Rows of east, north, the number of stops and the number of them that were her own."""
    places = np.zeros((256, 4))
    count, cells = 0, min(math.ceil(radius_m / STOP_CELL_M), 8)
    for east, north in np.ndindex(2 * cells + 1, 2 * cells + 1):
        n, first = (
            arrays.newest_stopped[bucket(centre, STOP_CELL_M, east - cells, north - cells)],
            count,
        )
        for _ in range(_MOST_IN_CELL):
            if not n:
                break
            place, k = arrays.place[n], first
            while k < count and norm(complex(places[k, 0], places[k, 1]) - place) > _SAME_PLACE_M:
                k += 1
            if k < len(places) and norm(place - centre) < radius_m:
                count = max(count, k + 1)
                places[k, 2] += 1
                places[k, 3] += arrays.vessel[n] == vessel
                places[k, 0] += (place.real - places[k, 0]) / places[k, 2]
                places[k, 1] += (place.imag - places[k, 1]) / places[k, 2]
            n = arrays.older_in_cell[n]
    return places[:count]
