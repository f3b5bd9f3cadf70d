"""What one sensor said about one vessel at one time."""

import math
from dataclasses import dataclass, field, fields, replace
from enum import Enum
from typing import NamedTuple

OWN_ID = "own_ship"
"""Own ship's id while her MMSI is unknown."""

MAX_SPEED_MPS = 52.6
"""The most that AIS can report (102.2 kn)."""

MADE_FAST = frozenset({1, 5, 6})
"""AIS statuses: at anchor, moored, aground."""


class Position(NamedTuple):
    """WGS 84 degrees."""

    lat: float
    lon: float

    def on_earth(self) -> bool:
        """Whether both numbers are in range; NaN is not."""
        return abs(self.lat) <= 90 and abs(self.lon) <= 180


class Sensor(str, Enum):
    """Where a report comes from, which says how often the next is due."""

    AIS_A = "ais_a"
    AIS_B = "ais_b"
    TRACKER = "tracker"


@dataclass(frozen=True, slots=True, kw_only=True)
class Particulars:
    """What changes slowly about a vessel. None is unknown.

    `ship_type` and `nav_status` are AIS codes (ITU-R M.1371). The antenna's offsets are from the
    centre of the hull.
    """

    name: str | None = None
    length_m: float | None = None
    beam_m: float | None = None
    draught_m: float | None = None
    ship_type: int | None = None
    nav_status: int | None = None
    destination: str | None = None
    antenna_forward_m: float | None = None
    antenna_port_m: float | None = None

    def updated(self, newer: "Particulars") -> "Particulars":
        """These particulars, overwritten by whatever `newer` knows."""
        changes = {
            name: value
            for name in _PARTICULARS
            if (value := getattr(newer, name)) is not None and value != getattr(self, name)
        }
        return replace(self, **changes) if changes else self


_PARTICULARS = tuple(entry.name for entry in fields(Particulars))


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """One report. None is unknown; a report without a position carries only particulars.

    `time` is Unix seconds, and `id` the MMSI where there is one. Course and speed are over
    ground; angles are counter-clockwise from true east. `own` marks own ship.
    `status_undefined` says that she has no navigational status now, whatever she had before.
    `accuracy_m` is the position's standard deviation along each axis. `turn_rate_radps` is the rate
    at which her heading changes, positive to port.
    """

    time: float
    id: str
    position: Position | None = None
    speed_mps: float | None = None
    course_rad: float | None = None
    heading_rad: float | None = None
    accuracy_m: float | None = None
    goal: Position | None = None
    mmsi: int | None = None
    sensor: Sensor = Sensor.AIS_A
    own: bool = False
    particulars: Particulars = field(default_factory=Particulars)
    status_undefined: bool = field(default=False, compare=False)
    turn_rate_radps: float | None = None

    def fault(self) -> str | None:
        """Why this report cannot be used, in a few fixed words, or None if it can."""
        if not self.id:
            return "no id"
        if not math.isfinite(self.time):
            return "impossible time"
        if any(place and not place.on_earth() for place in (self.position, self.goal)):
            return "impossible position"
        if self.speed_mps is not None and not 0 <= self.speed_mps <= MAX_SPEED_MPS:
            return "impossible speed"
        if any(a is not None and not math.isfinite(a) for a in (self.course_rad, self.heading_rad)):
            return "impossible course or heading"
        if self.turn_rate_radps is not None and not math.isfinite(self.turn_rate_radps):
            return "impossible rate of turn"
        hull = self.particulars
        sizes = hull.length_m, hull.beam_m, hull.draught_m, self.accuracy_m
        offsets = hull.antenna_forward_m, hull.antenna_port_m
        if any(size is not None and not 0 <= size <= _MAX_SIZE_M for size in sizes) or any(
            offset is not None and not abs(offset) <= _MAX_SIZE_M for offset in offsets
        ):
            return "impossible size or accuracy"
        return None


_MAX_SIZE_M = 10_000.0
