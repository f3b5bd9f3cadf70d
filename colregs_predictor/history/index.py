"""A spatial index of the traffic memory in the working area's frame: tracks, lanes and stops."""

import cmath
import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import norm
from colregs_predictor.core.jit import compiled, inlined
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.history import store as column
from colregs_predictor.history.store import CAPACITY, TrafficMemory, points_since

TRACK_CELL_M = 300.0  # The side of a cell by which moving points are looked up.
STOP_CELL_M = 1000.0  # The side of a cell by which stops are looked up.
_EARLY_S = 30.0  # A point that is stamped farther ahead of the clock is from another recording.

_LANE_CELL_M = 120.0  # The side of a cell in which the use of lanes is counted.
_DIRECTIONS = 8  # Each lane cell counts tracks in this many directions.
# A rotation by half the angle between two of those directions.
# A rotation by half the angle between two directions of a lane cell.
_HALF_OCTANT = cmath.rect(1.0, math.pi / _DIRECTIONS)
_BUCKETS = 1 << 18  # The size of the hash tables of cells.
_LANE_BUCKETS = 1 << 22  # The size of the hash table of lanes.
_MAX_POINTS = CAPACITY + CAPACITY // 4
"""When the index has this many points, it is rebuilt from those that the memory still holds."""

_MARKS_ALONG = 2  # A track through a lane cell adds this many marks in its own direction.
_MARKS_AGAINST = 1  # A track through a lane cell adds this many marks in the opposite direction.
_MAX_MARKS = 255  # The most marks that a lane cell holds.

_HALF_USED = 3.0
"""The number of marks at which `lane_use` is a half."""

_MAX_SAMPLES = 64
"""A segment is sampled twice in each lane cell, but at most this often."""

Lanes: TypeAlias = NDArray[np.uint8]
"""How much traffic has passed: a hash table of marks, by cell and octant of direction."""


class IndexArrays(NamedTuple):
    """The index as flat arrays, for compiled code.

    The fields from `place` to `older_in_cell` are indexed by a point's number. Numbers start at 1,
    and a link to point 0 means that there is none.
    """

    place: Points
    time: Floats
    vessel: Floats
    """The `vessel_key` of the id under which the point was stored."""
    length_m: Floats
    """That vessel's length, or 0 if it was unknown."""
    before: NDArray[np.int32]
    """The previous point of the same track."""
    after: NDArray[np.int32]
    """The next point of the same track."""
    stopped: NDArray[np.bool_]
    older_in_cell: NDArray[np.int32]
    """The next point in the list that starts at `newest_moving` or `newest_stopped`."""
    newest_moving: NDArray[np.int32]
    """By `bucket` of TRACK_CELL_M: the newest point that ends a segment sailed under way."""
    newest_stopped: NDArray[np.int32]
    """By `bucket` of STOP_CELL_M: the newest stop."""
    lanes: Lanes


class HistoryIndex:
    """Keeps `arrays` up to date with a traffic memory."""

    def __init__(self, memory: TrafficMemory, frame: LocalFrame) -> None:
        self._memory = memory
        self._frame = frame
        self._used = self._next = 0
        self.arrays = _blank_arrays()

    def update(self, until: float = math.inf, now: float = math.inf) -> None:
        """Index the points that the memory has gained since the last call. May replace `arrays`.

        The newest points, from the time `until` to about `now`, are left for a later call.
        """
        first, points = points_since(self._memory, self._next)
        if first != self._next or self._used + len(points) >= _MAX_POINTS:
            self._used, self.arrays = 0, _blank_arrays()
            first, points = points_since(self._memory, 0)
        times = points[:, column.TIME]
        live = np.flatnonzero(times > now + _EARLY_S).max(initial=-1) + 1
        points = points[: live + np.flatnonzero(times[live:] >= until).min(initial=len(times))]
        places = self._frame.to_local(points[:, column.LAT], points[:, column.LON])
        _insert(self.arrays, self._used + 1, points, places)
        self._used, self._next = self._used + len(points), first + len(points)


def _blank_arrays() -> IndexArrays:
    return IndexArrays(
        place=np.zeros(_MAX_POINTS, complex),
        time=np.zeros(_MAX_POINTS),
        vessel=np.zeros(_MAX_POINTS),
        length_m=np.zeros(_MAX_POINTS),
        before=np.zeros(_MAX_POINTS, np.int32),
        after=np.zeros(_MAX_POINTS, np.int32),
        stopped=np.zeros(_MAX_POINTS, bool),
        older_in_cell=np.zeros(_MAX_POINTS, np.int32),
        newest_moving=np.zeros(_BUCKETS, np.int32),
        newest_stopped=np.zeros(_BUCKETS, np.int32),
        lanes=np.zeros(_LANE_BUCKETS, np.uint8),
    )


@inlined
def bucket(place: complex, cell_m: float, east: int, north: int) -> int:
    """Return the hash bucket of the cell that is `east` and `north` cells from that of `place`.

    Two cells share a bucket only if they are a multiple of 512 cells apart on each axis.
    """
    i, j = math.floor(place.real / cell_m) + east, math.floor(place.imag / cell_m) + north
    return (i & 511) << 9 | j & 511


@inlined
def _lane(place: complex, direction: complex) -> int:
    """Return the index in Lanes of a place's cell and a direction's octant."""
    i, j = math.floor(place.real / _LANE_CELL_M), math.floor(place.imag / _LANE_CELL_M)
    turned = direction * _HALF_OCTANT  # So that due north is the middle of an octant.
    x, y = turned.real, turned.imag
    octant = 1 * (abs(x) > abs(y)) + 2 * (x > 0) + 4 * (y > 0)
    return ((i * 73_856_093 ^ j * 19_349_663) * _DIRECTIONS + octant) % _LANE_BUCKETS


@inlined
def lane_use(lanes: Lanes, place: complex, direction: complex) -> float:
    """Return how much traffic has passed a place in about this direction, from 0 (none) to 1."""
    marks = float(lanes[_lane(place, direction)])
    return marks / (marks + _HALF_USED)


@compiled
def _mark_lanes(lanes: Lanes, a: complex, b: complex) -> None:
    """Add the marks of a track segment from a to b to each lane cell that it enters."""
    marked = _lane(a, b - a)
    pieces = min(math.ceil(2 * norm(b - a) / _LANE_CELL_M), _MAX_SAMPLES)
    for k in range(1, pieces + 1):
        place = a + (b - a) * (k / pieces)
        if _lane(place, b - a) != marked:
            marked = _lane(place, b - a)
            lanes[marked] = min(lanes[marked] + _MARKS_ALONG, _MAX_MARKS)
            opposite = _lane(place, a - b)
            lanes[opposite] = min(lanes[opposite] + _MARKS_AGAINST, _MAX_MARKS)


@compiled
def _insert(arrays: IndexArrays, first: int, points: Floats, places: Points) -> None:
    """Add the memory's rows `points`, at local positions `places`, numbered from `first` on."""
    for k in range(len(points)):
        n, point, place = first + k, points[k], places[k]
        arrays.place[n], arrays.time[n] = place, point[column.TIME]
        arrays.vessel[n], arrays.length_m[n] = point[column.VESSEL], point[column.LENGTH]
        arrays.stopped[n] = point[column.STOP] > 0
        back = int(point[column.BACK])
        linked = 0 < back < n and arrays.time[n - back] < arrays.time[n]
        if linked:
            arrays.before[n], arrays.after[n - back] = n - back, n
        if arrays.stopped[n]:
            at = bucket(place, STOP_CELL_M, 0, 0)
            arrays.older_in_cell[n], arrays.newest_stopped[at] = arrays.newest_stopped[at], n
        elif linked and not arrays.stopped[n - back]:
            at = bucket(place, TRACK_CELL_M, 0, 0)
            arrays.older_in_cell[n], arrays.newest_moving[at] = arrays.newest_moving[at], n
            _mark_lanes(arrays.lanes, arrays.place[n - back], place)
