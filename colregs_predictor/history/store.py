"""Traffic memory: the tracks seen so far, in a ring of fixed size."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from colregs_predictor.core.report import MAX_SPEED_MPS, Position, Report
from colregs_predictor.core.units import Floats

CAPACITY = 400_000
"""Points; 22 MB, and two weeks or so of a busy harbour. The oldest make way."""

TIME, LAT, LON, VESSEL, LENGTH, BACK, STOP = range(7)
"""A point's columns. BACK is how many rows earlier her previous point is, or 0 if there is none."""
COLUMNS = 7

_SPACING_S = 20.0
_LONGEST_STEP_S = 40.0
_MOVED_M, _LEFT_M = 15.0, 60.0
_STOPPED_S = 60.0
_LOST_S, _LOST_AT_REST_S = 240.0, 1800.0
_MOST_OPEN = 20_000
_METRES_PER_DEGREE = 111_200.0


def vessel_key(name: str) -> float:
    """A vessel's id as a number."""
    return float(zlib.crc32(name.encode(errors="replace")))


@dataclass(slots=True)
class _Tail:
    """The end of a track that is still growing."""

    number: int
    time: float
    position: Position
    heard: float
    stopped: bool = False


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
        here, time, tail = report.position, report.time, self._tails.get(report.id)
        if here is None or (tail and 0 <= tail.heard - time < _LOST_S) or report.fault():
            return
        if tail is None or not 0 < time - tail.heard < (
            _LOST_AT_REST_S if tail.stopped else _LOST_S
        ):
            self._begin(report, here)
            return
        heard, tail.heard = tail.heard, time
        if time - tail.time < _SPACING_S:
            return
        north, east = here.lat - tail.position.lat, (here.lon - tail.position.lon + 180) % 360 - 180
        run_m = _METRES_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(here.lat)))
        if run_m < (_LEFT_M if tail.stopped else _MOVED_M):
            if not tail.stopped and time - tail.time >= _STOPPED_S:
                self._extend(tail, report, time, here, stop=True)
            return
        if tail.stopped and heard > tail.time:
            self._extend(
                tail, report, max(min(heard, time - _SPACING_S), time - _LOST_S), tail.position
            )
        start, since, elapsed_s = tail.position, tail.time, time - tail.time
        if run_m > MAX_SPEED_MPS * elapsed_s:
            self._begin(report, here)
            return
        pieces = math.ceil(elapsed_s / _LONGEST_STEP_S)
        for share in (k / pieces for k in range(1, pieces + 1)):
            place = Position(
                start.lat + north * share, (start.lon + east * share + 180) % 360 - 180
            )
            self._extend(tail, report, since + elapsed_s * share, place)

    def _begin(self, report: Report, here: Position) -> None:
        self._tails.pop(report.id, None)
        if len(self._tails) >= _MOST_OPEN:
            del self._tails[next(iter(self._tails))]
        tail = self._tails[report.id] = _Tail(self._added, report.time, here, report.time)
        self._extend(tail, report, report.time, here)

    def _extend(
        self, tail: _Tail, report: Report, time: float, place: Position, stop: bool = False
    ) -> None:
        length_m = report.particulars.length_m or 0.0
        row = time, *place, vessel_key(report.id), length_m, self._added - tail.number, stop
        self._ring[self._added % CAPACITY] = row
        tail.number, tail.time, tail.position, tail.stopped = self._added, time, place, stop
        self._added += 1


def points_since(memory: TrafficMemory, number: int) -> tuple[int, Floats]:
    """The points held from a running number on, oldest first, and the first one's number."""
    first = max(number, memory._added - CAPACITY)
    return first, memory._ring[np.arange(first, memory._added) % CAPACITY]


def memory_of(points: Floats) -> TrafficMemory:
    """A memory that holds these points, or the newest of them."""
    memory, kept = TrafficMemory(), points[-CAPACITY:]
    memory._ring[: len(kept)], memory._added = kept, len(kept)
    return memory
