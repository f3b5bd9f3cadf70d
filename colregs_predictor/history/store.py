"""Traffic memory: the tracks seen so far, in a ring of fixed size."""

import math
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.report import MAX_SPEED_MPS, Position, Report
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.flat_earth import flat_offset

CAPACITY = 400_000
"""Points; 22 MB, and two weeks or so of a busy harbour. The oldest make way."""

TIME = 0  # The column of a point's time, in Unix seconds.
LAT = 1  # The column of a point's latitude.
LON = 2  # The column of a point's longitude.
VESSEL = 3  # The column of the vessel's key.
LENGTH = 4  # The column of the vessel's length in metres, or 0 if it is unknown.
BACK = 5  # The column that says how many rows earlier the vessel's previous point is, or 0.
STOP = 6  # The column that is 1 if the vessel stopped at this point.
COLUMNS = 7  # The number of columns in a point.

_SPACING_S = 20.0  # A vessel's points are at least this far apart in time.
_LONGEST_STEP_S = 40.0  # A longer time between two points is filled with more points.
_MOVED_M = 15.0  # A vessel that moves less than this gets no new point, and may have stopped.
_LEFT_M = 60.0  # A stopped vessel is under way again once she has moved this far.
_STOPPED_S = 60.0  # A vessel has stopped if she has not moved for this long.
_LOST_S = 240.0  # After a longer silence, a vessel under way begins a new track.
_LOST_AT_REST_S = 1800.0  # After a longer silence, a stopped vessel begins a new track.
_MOST_OPEN = 20_000  # The most vessels whose tracks can be continued.


def vessel_key(name: str) -> float:
    """Return the number under which a vessel's points are stored."""
    return float(zlib.crc32(name.encode(errors="replace")))


class Observation(NamedTuple):
    """Where a vessel was at a time, and her length if it is known."""

    id: str
    time: float
    position: Position
    length_m: float | None


@dataclass(slots=True)
class _Tail:
    """The end of a track that is still growing."""

    number: int
    time: float
    position: Position
    heard: float
    stopped: bool = False
    length_m: float = 0.0


class TrafficMemory:
    """Where vessels have sailed and stopped. Give it to a Predictor, which adds what it sees."""

    def __init__(self) -> None:
        self._ring = np.zeros((CAPACITY, COLUMNS))
        self._added = 0
        self._tails: dict[str, _Tail] = {}

    def __len__(self) -> int:
        return min(self._added, CAPACITY)

    def learn(self, report: Report) -> None:
        """Add a report. Each vessel's must come in order of time; others are passed over."""
        if report.position and not report.fault():
            length_m = report.particulars.length_m
            self._add(Observation(report.id, report.time, report.position, length_m))

    def _add(self, seen: Observation) -> None:
        here, time, tail = seen.position, seen.time, self._tails.get(seen.id)
        if tail and 0 <= tail.heard - time < _LOST_S:
            return
        if tail is None or not 0 < time - tail.heard < (
            _LOST_AT_REST_S if tail.stopped else _LOST_S
        ):
            self._begin(seen)
            return
        heard, tail.heard = tail.heard, time
        tail.length_m = seen.length_m or tail.length_m
        if time - tail.time < _SPACING_S:
            return
        run_m = abs(flat_offset(*here, *tail.position))
        if run_m < (_LEFT_M if tail.stopped else _MOVED_M):
            if not tail.stopped and time - tail.time >= _STOPPED_S:
                self._extend(tail, seen.id, time, here, stop=True)
            return
        if tail.stopped and heard > tail.time:
            left_at = max(min(heard, time - _SPACING_S), time - _LOST_S)
            self._extend(tail, seen.id, left_at, tail.position)
        start, since, elapsed_s = tail.position, tail.time, time - tail.time
        if run_m > MAX_SPEED_MPS * elapsed_s:
            self._begin(seen)
            return
        north, east = here.lat - start.lat, (here.lon - start.lon + 180) % 360 - 180
        pieces = math.ceil(elapsed_s / _LONGEST_STEP_S)
        for share in (k / pieces for k in range(1, pieces + 1)):
            place = Position(
                start.lat + north * share, (start.lon + east * share + 180) % 360 - 180
            )
            self._extend(tail, seen.id, since + elapsed_s * share, place)

    def _begin(self, seen: Observation) -> None:
        earlier = self._tails.pop(seen.id, None)
        if len(self._tails) >= _MOST_OPEN:
            del self._tails[next(iter(self._tails))]
        tail = self._tails[seen.id] = _Tail(self._added, seen.time, seen.position, seen.time)
        tail.length_m = seen.length_m or (earlier.length_m if earlier else 0.0)
        self._extend(tail, seen.id, seen.time, seen.position)

    def _extend(
        self, tail: _Tail, name: str, time: float, place: Position, stop: bool = False
    ) -> None:
        row = time, *place, vessel_key(name), tail.length_m, self._added - tail.number, stop
        self._ring[self._added % CAPACITY] = row
        tail.number, tail.time, tail.position, tail.stopped = self._added, time, place, stop
        self._added += 1


# These are functions and not methods, since the methods of TrafficMemory are public.


def add_observation(memory: TrafficMemory, seen: Observation) -> None:
    """Add a position that the tracker has checked and named."""
    memory._add(seen)


def add_points(memory: TrafficMemory, points: Floats) -> None:
    """Append rows that `points_since` returned for another memory."""
    kept = points[-CAPACITY:]
    memory._ring[(memory._added + np.arange(len(kept))) % CAPACITY] = kept
    memory._added += len(kept)


def points_since(memory: TrafficMemory, number: int) -> tuple[int, Floats]:
    """Return the running number of the oldest point kept from `number` on, and their rows."""
    first = max(number, memory._added - CAPACITY)
    return first, memory._ring[np.arange(first, memory._added) % CAPACITY]


def memory_of(points: Floats) -> TrafficMemory:
    """Return a memory of these rows, or the newest of them."""
    memory = TrafficMemory()
    add_points(memory, points)
    return memory
