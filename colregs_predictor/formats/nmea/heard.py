"""What a sentence says, before it is known when it was received."""

from enum import IntEnum
from typing import NamedTuple

from colregs_predictor.core.report import Report

_CLOCKS_DIFFER_S = 5.0  # A sender's clock may be this far from the receiver's.


class Source(IntEnum):
    """Who tells the time, the most trusted first."""

    STAMP = 0
    RMC = 1
    ZDA = 2
    BASE_STATION = 3
    TIME_OF_DAY = 4
    """Seconds since midnight, with no date."""


class Reading(NamedTuple):
    """The time by one clock. `station` tells base stations apart."""

    time: float
    source: Source
    station: int = 0


class Heard(NamedTuple):
    """`second` is the UTC second of the report's fix, and `stamp` the logger's time."""

    report: Report | None = None
    second: float | None = None
    reading: Reading | None = None
    stamp: float | None = None
    passed_over: str | None = None
    """What it is, if it is sound but says nothing of a vessel."""
    relayed: bool = False
    """Whether a repeater has sent it on."""
    skipped: str | None = None
    """Why its position is not used, if it is not."""

    def fixed_at(self, received: float) -> float:
        """Return when its fix was taken. Only a relayed one can be much older than its receipt."""
        if not self.relayed or self.second is None:
            return received
        age_s = (received + _CLOCKS_DIFFER_S - self.second) % 60 - _CLOCKS_DIFFER_S
        return received - age_s if age_s > _CLOCKS_DIFFER_S else received
