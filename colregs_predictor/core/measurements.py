"""What the readers give besides reports: parts of own ship's state, and signs of a sensor's life.

Angles are as in a report, in radians counter-clockwise from true east, unless a name says degrees.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from colregs_predictor.core.report import Position, Report


@dataclass(frozen=True, slots=True, kw_only=True)
class Measurement:
    """Something that a source said at a time."""

    time: float = 0.0
    source: str


class HeadingKind(IntEnum):
    """Where a heading comes from, the most trusted first."""

    HDT = 0
    OSD = 1
    REPORT = 2
    """Own ship's odometry or transponder."""
    HDG = 3
    HDM = 4
    VHW = 5


class VariationKind(IntEnum):
    """Where a variation comes from, the most trusted first."""

    HDG = 0
    RMC = 1
    DIFFERENCE = 2
    """Of a true and a magnetic direction."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Heading(Measurement):
    """Own ship's heading, clockwise from north. None ends what the source said before."""

    kind: HeadingKind
    degrees: float | None
    magnetic: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Variation(Measurement):
    """The magnetic variation at own ship."""

    kind: VariationKind
    east_deg: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Velocity(Measurement):
    """Own ship's motion over ground, from a receiver that sends it apart from the position."""

    speed_mps: float | None
    course_rad: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class TurnRate(Measurement):
    """Own ship's rate of turn, positive to port."""

    radps: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class BadFix(Measurement):
    """A receiver says that it has no fix, or that the fix which follows is poor."""

    cause: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Heartbeat(Measurement):
    """A message that a tracker sends whether or not it sees anything."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ShoreStation(Measurement):
    """A sign that an input comes from stations ashore, and not from an aerial on board."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SlowPath(Measurement):
    """A report has overtaken those that a log is timed by, so they are at least that late."""

    delay_s: float


@dataclass(frozen=True, slots=True, kw_only=True)
class RadarMotion(Measurement):
    """Own ship's motion as a radar takes it, which says what the radar's true vectors mean."""

    speed_mps: float | None
    course_rad: float | None
    through_water: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class RadarTarget(Measurement):
    """A radar's target, by `position` or else by range and bearing from own ship."""

    id: str
    name: str | None = None
    position: Position | None = None
    offset: complex | None = None
    """Metres east and north of own ship. With `from_bow`, her bow stands for north."""
    from_bow: bool = False
    speed_mps: float | None = None
    course_rad: float | None = None
    relative: bool = False
    """Whether the speed and course are relative to own ship's."""
    tcpa_s: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class TargetDropped(Measurement):
    """A radar says that it no longer follows a target."""

    id: str


Observation: TypeAlias = Report | Measurement


class Received(NamedTuple):
    """An observation in a recording, which arrived at a `time` that is not near its own."""

    time: float
    observation: Observation


Input: TypeAlias = Report | Measurement | Received
"""What a recording holds. It is replayed in order of `time`."""


def is_of_a_vessel(item: Input) -> bool:
    """Return whether an input may give a report."""
    observation = item.observation if isinstance(item, Received) else item
    return isinstance(observation, Report | RadarTarget)
