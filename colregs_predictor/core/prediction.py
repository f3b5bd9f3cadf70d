"""What the predictor answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from colregs_predictor.core.report import Particulars, Position
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Floats
from colregs_predictor.core.verdict import Verdict


def times_ahead(settings: Settings) -> Floats:
    """The seconds from a prediction's time to each point of a hypothesis."""
    points = math.ceil(settings.horizon_s / settings.step_s - 1e-9) + 1
    return np.linspace(0.0, settings.step_s * (points - 1), points)


class Method(str, Enum):
    """The last stage of the method that a prediction came through."""

    OPTIMISED = "optimised"
    ROUTE = "route"
    DEAD_RECKONING = "dead_reckoning"
    STATIONARY = "stationary"


class TrackStatus(str, Enum):
    """How well a vessel is known to be there. Later releases may add more."""

    CONFIRMED = "confirmed"
    TENTATIVE = "tentative"
    """A tracker has only just found her, and she may be clutter."""
    LOST = "lost"
    """Her source has failed, and she is carried on from her last good report."""


class Situation(str, Enum):
    """An encounter, from the predicted vessel's side."""

    HEAD_ON = "head_on"
    CROSSING_GIVE_WAY = "crossing_give_way"
    CROSSING_STAND_ON = "crossing_stand_on"
    OVERTAKING = "overtaking"
    OVERTAKEN = "overtaken"


class Intent(str, Enum):
    """Why a vessel would follow a hypothesis. Later releases may add more."""

    STAY = "stay"
    CARRY_ON = "carry_on"
    TURN = "turn"
    FOLLOW_FAIRWAY = "follow_fairway"
    FOLLOW_TRAFFIC = "follow_traffic"
    REPEAT_OWN_TRACK = "repeat_own_track"
    SLOW_DOWN = "slow_down"
    SPEED_UP = "speed_up"
    STOP = "stop"
    TO_DESTINATION = "to_destination"
    FOLLOW_PLAN = "follow_plan"
    GIVE_WAY = "give_way"
    STAND_ON = "stand_on"
    NOT_GIVE_WAY = "not_give_way"
    AVOID = "avoid"
    SET_OFF = "set_off"
    CROSS_LANE = "cross_lane"
    IN_TOW = "in_tow"


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Hypothesis:
    """One possible future. Point k is `k * step_s` after the prediction's time.

    `heading_rad` is counter-clockwise from true east. At each step, the discs of `radius_m` round
    all of a vessel's hypotheses together hold her nine times in ten.
    """

    probability: float
    intent: Intent
    step_s: float
    lat: Floats
    lon: Floats
    heading_rad: Floats
    speed_mps: Floats
    radius_m: Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Encounter:
    """A meeting with the vessel whose id is `other`, as it stands before any manoeuvre.

    `rule` is the number of the rule that decides `gives_way`. `position` and `other_position` are
    the two vessels' at the closest approach, and `zone` is the outline, at that moment, of the
    water that the predicted vessel keeps out of (empty when she stands on).
    """

    other: str
    situation: Situation
    gives_way: bool
    rule: int
    tcpa_s: float
    dcpa_m: float
    position: Position
    other_position: Position
    zone: tuple[Position, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Duty:
    """What own ship owes the vessel whose id is `other`, until the two are past and clear."""

    other: str
    situation: Situation
    gives_way: bool
    rule: int
    side: int
    """1 if own ship is to leave the other to port, -1 to starboard, and 0 if either will do."""
    not_to_port: bool
    """Whether own ship must not turn to port of `course_rad` for this vessel."""
    not_to_starboard: bool
    course_rad: float
    """Own ship's course when the duty began, counter-clockwise from true east."""
    act_in_s: float
    """How long own ship is to keep her course and speed. From 0 on she is to keep clear."""
    tcpa_s: float
    """The time to the closest approach, if neither vessel had acted."""
    safe_speed_mps: float = math.inf
    """The speed that own ship must not exceed: the cycle's `safe_speed_mps`."""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Prediction:
    """One vessel's hypotheses at `time` (Unix seconds), the most probable first.

    `report_age_s` is the age of her last position. `route` is where she would go if she met no
    one: rows of latitude and longitude at the hypotheses' steps, or None unless she was refined.
    `goal_believed` says whether what she does fits her goal or her AIS destination. It is None if
    she has neither, lies still or is dead reckoned.
    """

    time: float
    id: str
    method: Method
    hypotheses: tuple[Hypothesis, ...]
    encounters: tuple[Encounter, ...] = ()
    report_age_s: float = 0.0
    mmsi: int | None = None
    particulars: Particulars = field(default_factory=Particulars)
    route: Floats | None = None
    status: TrackStatus = TrackStatus.CONFIRMED
    goal_believed: bool | None = None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Cycle:
    """One cycle's answer: every live vessel in order of id, with own ship apart.

    `counts` says what work was done in this cycle, for diagnostics; its keys may change.
    """

    time: float
    predictions: tuple[Prediction, ...]
    own: Prediction | None = None
    counts: Mapping[str, int] = field(default_factory=dict)
    duties: tuple[Duty, ...] = ()
    """Own ship's, the soonest first."""
    verdicts: tuple[Verdict, ...] = ()
    """One for each source, in order of name."""
    margin_m: float = Settings.margin_m
    """The water that own ship is to keep between her hull and a moving vessel's."""
    safe_speed_mps: float = math.inf
    """Own ship's highest speed by Rule 19(b), also with no vessel near. Infinite in good
    visibility."""
