"""Traffic memory laid out in the working area's frame: tracks, lanes and stopping places."""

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

TRACK_CELL_M, STOP_CELL_M = 300.0, 1000.0
_LANE_CELL_M = 120.0
_DIRECTIONS = 8
_HALF_OCTANT = cmath.rect(1.0, math.pi / _DIRECTIONS)
_BUCKETS, _LANE_BUCKETS = 1 << 18, 1 << 22
_ROOM = CAPACITY + CAPACITY // 4
"""When this many points have been laid out, the atlas is drawn afresh from those still held."""

_HALF_USED = 3.0
"""A lane with this many marks counts half. A passage leaves 2 her way and 1 the other."""

Lanes: TypeAlias = NDArray[np.uint8]
"""Marks by cell and direction, hashed."""


class IndexArrays(NamedTuple):
    """Points by number, linked along each track and within each cell. Number 0 is none."""

    place: Points
    time: Floats
    vessel: Floats
    length_m: Floats
    before: NDArray[np.int32]
    after: NDArray[np.int32]
    stopped: NDArray[np.bool_]
    older_in_cell: NDArray[np.int32]
    newest_moving: NDArray[np.int32]
    newest_stopped: NDArray[np.int32]
    lanes: Lanes


class HistoryIndex:
    """Keeps the pages up to date with a memory."""

    def __init__(self, memory: TrafficMemory, frame: LocalFrame) -> None:
        self._memory = memory
        self._frame = frame
        self._used = self._next = 0
        self.arrays = _blank_arrays()

    def update(self) -> None:
        """Lay out what the memory has learnt since the last call."""
        first, points = points_since(self._memory, self._next)
        if first != self._next or self._used + len(points) >= _ROOM:
            self._used, self.arrays = 0, _blank_arrays()
            first, points = points_since(self._memory, 0)
        places = self._frame.to_local(points[:, column.LAT], points[:, column.LON])
        _lay_out(self.arrays, self._used + 1, points, places)
        self._used, self._next = self._used + len(points), first + len(points)


def _blank_arrays() -> IndexArrays:
    points = (
        np.zeros(_ROOM, kind)
        for kind in (complex, float, float, float, np.int32, np.int32, bool, np.int32)
    )
    cells = np.zeros(_BUCKETS, np.int32), np.zeros(_BUCKETS, np.int32)
    return IndexArrays._make([*points, *cells, np.zeros(_LANE_BUCKETS, np.uint8)])


@inlined
def bucket(place: complex, cell_m: float, east: int, north: int) -> int:
    """The bucket of the cell so many east and north of a place. Near cells never share."""
    i, j = math.floor(place.real / cell_m) + east, math.floor(place.imag / cell_m) + north
    return (i & 511) << 9 | j & 511


@inlined
def _lane(place: complex, direction: complex) -> int:
    i, j = math.floor(place.real / _LANE_CELL_M), math.floor(place.imag / _LANE_CELL_M)
    turned = direction * _HALF_OCTANT  # So that due north is the middle of an octant.
    x, y = turned.real, turned.imag
    octant = 1 * (abs(x) > abs(y)) + 2 * (x > 0) + 4 * (y > 0)
    return ((i * 73_856_093 ^ j * 19_349_663) * _DIRECTIONS + octant) % _LANE_BUCKETS


@inlined
def lane_use(lanes: Lanes, place: complex, direction: complex) -> float:
    """From 0 to 1: how much traffic has passed a place in about this direction."""
    marks = float(lanes[_lane(place, direction)])
    return marks / (marks + _HALF_USED)


@compiled
def _mark(lanes: Lanes, a: complex, b: complex) -> None:
    marked = _lane(a, b - a)
    pieces = min(math.ceil(2 * norm(b - a) / _LANE_CELL_M), 64)
    for k in range(1, pieces + 1):
        place = a + (b - a) * (k / pieces)
        if _lane(place, b - a) != marked:
            marked = _lane(place, b - a)
            lanes[marked] = min(lanes[marked] + 2, 255)
            lanes[_lane(place, a - b)] = min(lanes[_lane(place, a - b)] + 1, 255)


@compiled
def _lay_out(arrays: IndexArrays, first: int, points: Floats, places: Points) -> None:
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
            _mark(arrays.lanes, arrays.place[n - back], place)
