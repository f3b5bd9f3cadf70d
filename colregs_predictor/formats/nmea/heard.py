"""What a sentence says, before it is known when it was received."""

from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from colregs_predictor.core.measurements import Measurement, Observation
from colregs_predictor.core.report import Report


class Source(IntEnum):
    """Who tells the time, the most trusted first."""

    STAMP = 0
    RMC = 1
    ZDA = 2
    BASE_STATION = 3
    TIME_OF_DAY = 4
    """Seconds since midnight, with no date."""


class Reading(NamedTuple):
    """The time by one clock. `station` tells senders of one kind apart."""

    time: float
    source: Source
    station: int = 0


class Heard(NamedTuple):
    """`second` is the UTC second at which it was sent, and `stamp` the logger's time."""

    report: Report | None = None
    second: float | None = None
    reading: Reading | None = None
    stamp: float | None = None
    passed_over: str | None = None
    """What it is, if it is sound but says nothing of a vessel."""
    measurements: tuple[Measurement, ...] = ()

    def at(self, time: float) -> list[Observation]:
        """Return all that it says, with this time. The report comes last."""
        said: list[Observation] = [*self.measurements, *filter(None, [self.report])]
        return [replace(one, time=time) for one in said]
