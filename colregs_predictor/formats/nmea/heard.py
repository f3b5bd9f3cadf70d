"""What a sentence says, before it is known when it was received."""

from enum import IntEnum
from typing import NamedTuple

from colregs_predictor.core.report import Report


class Source(IntEnum):
    """Who tells the time, the most trusted first."""

    STAMP = 0
    RMC = 1
    ZDA = 2
    BASE_STATION = 3


class Reading(NamedTuple):
    """The time by one clock. `station` tells base stations apart."""

    time: float
    source: Source
    station: int = 0


class Heard(NamedTuple):
    """`second` is the UTC second of the report's fix, and `stamp` the logger's time."""

    report: Report | None = None
    second: int | None = None
    reading: Reading | None = None
    stamp: float | None = None
