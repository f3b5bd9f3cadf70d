"""Queries of the history index: past passages like a vessel's own, and where vessels stop.

A passage is a stretch of a stored track that runs past the vessel's position. `own_keys` always
holds the `vessel_key` of each id that she has had; a track stored under any of them is her own.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import dot, nearest_fraction, norm, towards, turn_between
from colregs_predictor.core.jit import compiled, compiled_leaf, inlined
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import LocalVessel, Motion
from colregs_predictor.history.index import STOP_CELL_M, TRACK_CELL_M, IndexArrays, bucket
from colregs_predictor.history.store import vessel_key

# A past track that matches a vessel's motion.
PASSAGE = np.dtype(
    [
        ("mismatch", np.float64),  # How unlike her motion it is; see `_match`.
        ("point", np.int64),  # The number of the point that ends the matching segment.
        ("fraction", np.float64),  # Where that segment is nearest to her, from 0 to 1.
        ("sense", np.float64),  # 1 if she would follow the track as it was sailed, -1 if reversed.
        ("distance_m", np.float64),  # From her to the segment.
        ("angle_rad", np.float64),  # From her course to the segment's, positive to port.
        ("speed_mps", np.float64),  # On the segment.
        ("own", np.bool_),  # Whether she made the track herself.
    ],
    align=True,
)
Passages: TypeAlias = NDArray[np.void]
"""A one-dimensional array of PASSAGE records."""

# A place where vessels have stopped.
STOPPING_PLACE = np.dtype(
    [
        ("position", np.complex128),  # The mean of the stops made there.
        ("stops", np.int64),  # By any vessel.
        ("own_stops", np.int64),  # By the vessel asked about.
    ],
    align=True,
)
StoppingPlaces: TypeAlias = NDArray[np.void]
"""A one-dimensional array of STOPPING_PLACE records."""

MAX_PASSAGES = 12  # The most past passages that one query returns.
_MAX_STOPPING_PLACES = 256  # The most stopping places that one query collects.
_MAX_POINTS_PER_CELL = 400  # At most this many points are read in each cell, newest first.
_TRACK_CELLS_EACH_WAY = 3  # Passages are looked for within this many cells of the vessel.
_MAX_STOP_CELLS_EACH_WAY = 8  # Stops are looked for within at most this many cells of the vessel.

# A passage this far from the vessel adds 1 to its mismatch. The mismatch only shortlists the
# passages, and the network then scores them.
_DISTANCE_SCALE_M = 220.0
_ANGLE_SCALE_RAD = math.radians(22.0)  # This difference of course adds 1 to the mismatch.
_LOG_SPEED_SCALE = 0.6  # This difference in the logarithm of speed adds 1 to the mismatch.
_REVERSED_PENALTY = 1.0  # Added to the mismatch of a passage that was sailed the other way.
_OWN_BONUS = 2.0  # Taken from the mismatch of a passage that the vessel sailed herself.
_MAX_MISMATCH = 16.0  # A passage with a larger mismatch is left out.

_MIN_SPEED_MPS = 0.1
"""Keeps the logarithm of a segment's speed finite."""

_FRESH_TRAIL_S = 420.0  # A vessel's own track counts as a past passage only once it is this old.
# Her own track counts in reverse once it is this old, since she may turn back.
_FRESH_REVERSED_TRAIL_S = 45.0

_SAME_PASSAGE_S = 400.0
"""Two segments of one vessel that are closer in time than this belong to one passage."""

_SAME_PLACE_M = 150.0
"""A stop this near to a stopping place is counted as made there."""


def own_keys_of(vessel: LocalVessel | None) -> Floats:
    """Return the keys under which a vessel's tracks may be stored: of her id and her aliases."""
    names = (vessel.id, *vessel.aliases) if vessel else ()
    return np.array([vessel_key(name) for name in names], np.float64)


@inlined
def _is_own(arrays: IndexArrays, point: int, own_keys: Floats) -> bool:
    own = False
    for k in range(len(own_keys)):
        own |= own_keys[k] == arrays.vessel[point]
    return own


@compiled_leaf
def _match(
    arrays: IndexArrays, point: int, motion: Motion, ahead: complex, own: bool, match: np.void
) -> None:
    """Compare the segment that ends at `point` with her motion, and fill the PASSAGE `match`.

    mismatch = sum of (difference / scale)^2 over distance, angle and log speed, plus a penalty if
    the track is reversed, less a bonus if it is her own. `ahead` is her course as a unit vector.
    If the distance alone rules the segment out, only `mismatch` is written.
    """
    previous = arrays.before[point]
    a, b = arrays.place[previous], arrays.place[point]
    fraction = nearest_fraction(a, b, motion.position)
    distance_m = norm(a + (b - a) * fraction - motion.position)
    sense = 1.0 if dot(b - a, ahead) >= 0 else -1.0
    match["mismatch"] = (
        (distance_m / _DISTANCE_SCALE_M) ** 2 + _REVERSED_PENALTY * (sense < 0) - _OWN_BONUS * own
    )
    if match["mismatch"] < _MAX_MISMATCH:
        angle_rad = turn_between(ahead, (b - a) * sense)
        speed_mps = max(norm(b - a) / (arrays.time[point] - arrays.time[previous]), _MIN_SPEED_MPS)
        log_speed = math.log(speed_mps / motion.speed_mps)
        match["mismatch"] += (angle_rad / _ANGLE_SCALE_RAD) ** 2 + (
            log_speed / _LOG_SPEED_SCALE
        ) ** 2
        match["point"], match["fraction"], match["sense"] = point, fraction, sense
        match["distance_m"], match["angle_rad"] = distance_m, angle_rad
        match["speed_mps"], match["own"] = speed_mps, own


@compiled
def _shortlist(arrays: IndexArrays, best: Passages, match: np.void) -> None:
    """Put `match` in `best`, in place of a worse segment of its passage or else of the worst."""
    point, slot = match["point"], int(best["mismatch"].argmax())
    for k in range(len(best)):
        other = best[k]["point"]
        same_vessel = arrays.vessel[other] == arrays.vessel[point] or (
            best[k]["own"] and match["own"]
        )
        same_time = abs(arrays.time[other] - arrays.time[point]) < _SAME_PASSAGE_S
        if other and same_vessel and same_time and best[k]["sense"] == match["sense"]:
            slot = k
            break
    if match["mismatch"] < best[slot]["mismatch"]:
        best[slot] = match


@compiled
def passages(
    arrays: IndexArrays, motion: Motion, own_keys: Floats, own_ship_keys: Floats, reported_at: float
) -> Passages:
    """Return the past passages that best match a vessel's position, course and speed, best first.

    The trail that she left just before her report, at time `reported_at`, is left out. So is own
    ship's, or a vessel astern would be predicted to copy the turn by which own ship avoids her.
    """
    best, match = np.zeros(MAX_PASSAGES, PASSAGE), np.zeros(1, PASSAGE)[0]
    best["mismatch"][:] = worst = _MAX_MISMATCH
    ahead, cells = towards(motion.course_rad), _TRACK_CELLS_EACH_WAY
    for east, north in np.ndindex(2 * cells + 1, 2 * cells + 1):
        cell = bucket(motion.position, TRACK_CELL_M, east - cells, north - cells)
        point = arrays.newest_moving[cell]
        for _ in range(_MAX_POINTS_PER_CELL):
            if not point:
                break
            own = _is_own(arrays, point, own_keys)
            _match(arrays, point, motion, ahead, own, match)
            if match["mismatch"] < worst:
                turning_back = own and match["sense"] < 0
                fresh_s = _FRESH_REVERSED_TRAIL_S if turning_back else _FRESH_TRAIL_S
                fresh = abs(reported_at - arrays.time[point]) < fresh_s
                if not (fresh and (own or _is_own(arrays, point, own_ship_keys))):
                    _shortlist(arrays, best, match)
                    worst = best["mismatch"].max()
            point = arrays.older_in_cell[point]
    return best[np.argsort(best["mismatch"])[: (best["point"] > 0).sum()]]


@compiled
def track_from(
    arrays: IndexArrays, passage: np.void, sense: float, steps: int, step_s: float
) -> tuple[Points, int]:
    """Return a passage's positions every `step_s`, shape (steps,), and how many were recorded.

    They start where it is nearest to the vessel, and run forwards in time if `sense` is 1 or
    backwards if it is -1. Beyond the recorded track they carry on at its last velocity. If it ends
    in a stop they stay there, and count as recorded.
    """
    end = int(passage["point"])
    start = arrays.before[end]
    time = arrays.time[start] + passage["fraction"] * (arrays.time[end] - arrays.time[start])
    a, b = (start, end) if sense > 0 else (end, start)
    onward = arrays.after if sense > 0 else arrays.before
    points, recorded = np.empty(steps, np.complex128), 0
    for k in range(steps):
        when = time + sense * k * step_s
        while sense * (when - arrays.time[b]) > 0 and onward[b]:
            a, b = b, onward[b]
        fraction = (when - arrays.time[a]) / (arrays.time[b] - arrays.time[a])
        at_rest = arrays.stopped[a] or arrays.stopped[b]
        recorded += fraction <= 1 or at_rest
        points[k] = arrays.place[a] + (arrays.place[b] - arrays.place[a]) * (
            min(fraction, 1.0) if at_rest else fraction
        )
    return points, recorded


@compiled
def stopping_places(
    arrays: IndexArrays, centre: complex, radius_m: float, own_keys: Floats
) -> StoppingPlaces:
    """Return the places within `radius_m` of `centre` where vessels have stopped, in no order.

    Stops in one cell of the index that are within _SAME_PLACE_M are merged into one place.
    """
    places = np.zeros(_MAX_STOPPING_PLACES, STOPPING_PLACE)
    count, cells = 0, min(math.ceil(radius_m / STOP_CELL_M), _MAX_STOP_CELLS_EACH_WAY)
    for east, north in np.ndindex(2 * cells + 1, 2 * cells + 1):
        point = arrays.newest_stopped[bucket(centre, STOP_CELL_M, east - cells, north - cells)]
        first_in_cell = count
        for _ in range(_MAX_POINTS_PER_CELL):
            if not point:
                break
            stop, k = arrays.place[point], first_in_cell
            while k < count and norm(places[k]["position"] - stop) > _SAME_PLACE_M:
                k += 1
            if k < len(places) and norm(stop - centre) < radius_m:
                count, place = max(count, k + 1), places[k]
                place["stops"] += 1
                place["own_stops"] += _is_own(arrays, point, own_keys)
                place["position"] += (stop - place["position"]) / place["stops"]
            point = arrays.older_in_cell[point]
    return places[:count]
