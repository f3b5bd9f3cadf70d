"""The verdict on a source, and the names of sources.

A name starts with the input's, and colons part it from finer ones, as in `nmea:gps:GP`.
"""

import math
from dataclasses import dataclass
from enum import Enum

from colregs_predictor.core.errors import InputError


class Health(str, Enum):
    """How far a source can be trusted, the best first."""

    GOOD = "good"
    LATE = "late"
    DOUBTFUL = "doubtful"
    SILENT = "silent"


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict:
    """The state of one source. `cause` is for people to read, and is empty while it is good."""

    source: str
    health: Health = Health.GOOD
    cause: str = ""

    def __str__(self) -> str:
        return f"{self.source} is {self.health.value}" + (f": {self.cause}" if self.cause else "")


def input_of(source: str) -> str:
    """Return the input through which a source comes."""
    return source.partition(":")[0]


def is_named(source: str, name: str) -> bool:
    """Return whether `name` is the source's, or that of something which the source is part of."""
    return bool(name) and f"{source}:".startswith(f"{name}:")


def timeouts_in(text: str) -> dict[str, float]:
    """Return the seconds by source in the setting `source_timeouts_s`."""
    timeouts_s = {}
    for entry in filter(str.strip, text.split(",")):
        name, _, number = entry.partition("=")
        try:
            seconds = float(number)
        except ValueError:
            seconds = math.nan
        if not (name.strip() and 0 <= seconds < math.inf):
            raise InputError(
                f"source_timeouts_s must be a list of SOURCE=SECONDS, not {entry.strip()!r}"
            )
        timeouts_s[name.strip()] = seconds
    return timeouts_s
