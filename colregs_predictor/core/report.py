"""What one sensor said about one vessel at one time."""

import cmath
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
        if newer in (_UNKNOWN, self):
            return self
        changes = {
            name: value
            for name in _PARTICULARS
            if (value := getattr(newer, name)) is not None and value != getattr(self, name)
        }
        return replace(self, **changes) if changes else self


_PARTICULARS = tuple(entry.name for entry in fields(Particulars))
_UNKNOWN = Particulars()


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """One report. None is unknown; a report without a position carries only particulars.

    `time` is Unix seconds, and `id` the MMSI where there is one. Course and speed are over
    ground; angles are counter-clockwise from true east. `own` marks own ship.
    `status_undefined` says that she has no navigational status now, whatever she had before.
    `accuracy_m` is the position's standard deviation along each axis. `turn_rate_radps` is the rate
    at which her heading changes, positive to port.

    `source` names the sensor or feed, for its verdict. `utc_second` is the second of the minute at
    which the position was fixed, as AIS gives it. `relayed` says that a repeater or a shore station
    has sent the report on.

    `goal` is where she is said to be bound, which is weighed against what she does. With
    `goal_is_certain`, as in a test situation, she is predicted to go there whatever she does.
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
    source: str = field(default="", compare=False)
    utc_second: float | None = field(default=None, compare=False)
    relayed: bool = field(default=False, compare=False)
    goal_is_certain: bool = field(default=False, compare=False)

    def fault(self) -> str | None:
        """Why this report cannot be used, in a few fixed words, or None if it can."""
        if not self.id:
            return "no id"
        if not math.isfinite(self.time):
            return "impossible time"
        if self.utc_second is not None and not 0 <= self.utc_second < 60:
            return "impossible UTC second"
        # Plain loops, since generators would double the cost of a check that every report passes.
        for place in self.position, self.goal:
            if place and not place.on_earth():
                return "impossible position"
        if self.speed_mps is not None and not 0 <= self.speed_mps <= MAX_SPEED_MPS:
            return "impossible speed"
        for angle in self.course_rad, self.heading_rad:
            if angle is not None and not math.isfinite(angle):
                return "impossible course or heading"
        if self.turn_rate_radps is not None and not math.isfinite(self.turn_rate_radps):
            return "impossible rate of turn"
        return None if _has_possible_sizes(self) else "impossible size or accuracy"


def _has_possible_sizes(report: Report) -> bool:
    hull = report.particulars
    for size in hull.length_m, hull.beam_m, hull.draught_m, report.accuracy_m:
        if size is not None and not 0 <= size <= _MAX_SIZE_M:
            return False
    for offset in hull.antenna_forward_m, hull.antenna_port_m:
        if offset is not None and not abs(offset) <= _MAX_SIZE_M:
            return False
    return True


_MAX_SIZE_M = 10_000.0
_AT_REST_MPS = 0.25  # Receivers leave the course empty below about this speed.


def velocity_of(speed_mps: float | None, course_rad: float | None) -> complex | None:
    """Return m/s east (real) and north (imaginary), or None. At rest no course is needed."""
    if speed_mps is None or speed_mps < 0:
        return None
    if course_rad is None:
        return 0j if speed_mps < _AT_REST_MPS else None
    return cmath.rect(speed_mps, course_rad)


def source_of(report: Report) -> str:
    """Return the name of a report's source. One that gives none is named by its kind."""
    if report.source:
        return report.source
    return OWN_ID if report.own else "tracker" if report.sensor is Sensor.TRACKER else "ais"
