"""A vessel and her prediction in the working area's frame, as a cycle's stages use them."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from colregs_predictor.core.floats import is_float
from colregs_predictor.core.past import NO_PAST
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.report import Particulars
from colregs_predictor.core.units import Floats, Points

STEP_S = 10.0
"""Time between the points of every path inside the predictor."""

_Times = TypeVar("_Times", float, Floats)

_STEADY_RADPS = math.radians(0.08)  # A steady vessel turns more slowly than this.
_STEADY_GAIN_PER_S = 0.0004  # A steady vessel's speed changes by less than this share each second.
# Added to the acceleration that a steady vessel may have, to allow for noise.
_SPEED_NOISE_MPS2 = 0.002
_STEADY_MISS = 0.05  # Constant velocity has missed a steady vessel by under this share of her run.

USUAL_HELM = 0.5  # A vessel uses this share of the turn rate and acceleration of her `Hull`.
UNKNOWN_LENGTH_M = 30.0  # The length of a vessel that reports none.
_LENGTHS_PER_BEAM = 5.0  # Gives the beam of a vessel that reports none.

# The logarithms of the lengths, in metres, at which a hull's limits are given.
_LOG_LENGTHS = np.log([8.0, 175.0, 305.0])
# The turn rate at each of _LOG_LENGTHS, from published ship models.
_LOG_TURN_RATES = np.log(np.radians([15.0, 1.7, 0.45]))
# The acceleration at each of _LOG_LENGTHS. These are round figures that let a fast ferry stop in a
# minute and a laden tanker in five.
_LOG_ACCELERATIONS = np.log([0.6, 0.07, 0.025])


class Hull(NamedTuple):
    """Size, with a guess for what is unknown, and the limits that follow from it."""

    length_m: float
    beam_m: float
    turn_rate_radps: float
    acceleration_mps2: float


@lru_cache(maxsize=4096)
def hull_of(length_m: float | None, beam_m: float | None) -> Hull:
    """Return the hull of a vessel that reports this size. None or 0 is unknown."""
    length = float(length_m or UNKNOWN_LENGTH_M)
    turn_rate, acceleration = (
        math.exp(np.interp(math.log(length), _LOG_LENGTHS, limits))
        for limits in (_LOG_TURN_RATES, _LOG_ACCELERATIONS)
    )
    return Hull(length, float(beam_m or length / _LENGTHS_PER_BEAM), turn_rate, acceleration)


class Motion(NamedTuple):
    """Where a vessel was at her last report, `age_s` ago, and how she was moving."""

    position: complex
    course_rad: float
    speed_mps: float
    age_s: float

    @property
    def velocity(self) -> complex:
        """Metres per second east (real) and north (imaginary)."""
        return cmath.rect(self.speed_mps, self.course_rad)

    def run_m(self, ahead_s: _Times) -> Any:
        """Return how far she will have gone since her report, at a time or times from now."""
        return self.speed_mps * (self.age_s + ahead_s)

    def reckoned(self, ahead_s: _Times) -> Any:
        """Return her position at constant velocity, for one time or an array of times from now."""
        return self.position + self.velocity * (self.age_s + ahead_s)


class Trend(NamedTuple):
    """A summary of her last five minutes.

    Vectors have her present course as the real axis, and port as the positive imaginary one.
    """

    turn_radps: float
    acceleration_mps2: float
    mean_velocity: complex
    course_wander_rad: float
    speed_wander_mps: float
    recent_miss: float
    """How far constant velocity would have missed her lately, as a share of her run."""
    came_from: complex
    """Where she was `seen_s` ago."""
    seen_s: float
    cruising_mps: float
    """Her best speed of the last hours."""
    under_way_s: float
    """Since she was last seen stopped; infinite if she never was."""
    turning_s: float = 0.0
    """For how long she has been turning the same way."""


# The trend of a vessel whose past is unknown.
NO_TREND = Trend(0.0, 0.0, 0j, 0.0, 0.0, 0.0, 0j, 0.0, 0.0, 0.0)


# These records are not changed once they are handed on. Freezing them would slow each cycle.
@dataclass(slots=True, kw_only=True, eq=False)
class LocalVessel:
    """A VesselState in the working area's frame, at the cycle's time."""

    id: str
    motion: Motion
    trend: Trend
    accuracy_m: float
    hull: Hull
    particulars: Particulars
    stationary: bool
    own: bool = False
    goal: complex | None = None
    goal_is_certain: bool = False
    """Whether she is known to be bound for `goal`, and not only said to be."""
    aliases: tuple[str, ...] = ()
    """The other ids under which she is, or was, reported."""
    mmsi: int | None = None
    past: bytes = NO_PAST
    """One PAST record."""
    tow_m: float = 0.0
    """The length of her tow. If she has one, her position is the middle of her and the tow."""

    @property
    def only_drifts(self) -> bool:
        """Whether this is a distress beacon or a buoy."""
        return not self.own and is_float(self.mmsi, self.particulars, self.motion.speed_mps)

    @property
    def steady(self) -> bool:
        """Whether she has lately kept her course and speed."""
        trend, most_mps2 = (
            self.trend,
            _STEADY_GAIN_PER_S * self.motion.speed_mps + _SPEED_NOISE_MPS2,
        )
        return (
            abs(trend.turn_radps) < _STEADY_RADPS
            and abs(trend.acceleration_mps2) < most_mps2
            and trend.recent_miss < _STEADY_MISS
        )


@dataclass(slots=True, eq=False)
class LocalHypothesis:
    """A hypothesis in the working area's frame, a point every STEP_S from the cycle's time."""

    probability: float
    intent: Intent
    path: Points
    radius_m: Floats


@dataclass(slots=True, eq=False)
class LocalPrediction:
    """A vessel's hypotheses, the most probable first.

    She is `committed` if it is own ship's plan, which nothing that the others do will change.
    """

    vessel: LocalVessel
    method: Method
    hypotheses: tuple[LocalHypothesis, ...]
    committed: bool = False
    in_tow: bool = False
    """Whether she is a barge, for whom her tug answers."""
    goal_believed: bool | None = None
    """None if she has no stated goal, or if it was not looked at."""

    @property
    def path(self) -> Points:
        """Her most probable path."""
        return self.hypotheses[0].path
