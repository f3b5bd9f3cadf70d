"""Which rule prevails when two vessels meet, and so what the law asks of each."""

from typing import NamedTuple

from colregs_predictor.colregs import rules
from colregs_predictor.colregs.category import Category, can_steer
from colregs_predictor.colregs.classification import is_overtaking
from colregs_predictor.colregs.rules import PORT, Meeting
from colregs_predictor.core.prediction import Situation

# Between vessels in sight, the first of these rules that applies says who gives way.
_STEERING_RULES = (
    (13, rules.rule_13_overtaking),
    (18, rules.rule_18_responsibilities),
    (12, rules.rule_12_sailing_vessels),
    (14, rules.rule_14_head_on),
    (15, rules.rule_15_crossing),
)
# The rules that forbid one vessel to impede another. Rule 18 yields to the first two.
_NOT_TO_IMPEDE = (
    (9, rules.rule_9_narrow_channel),
    (10, rules.rule_10_traffic_lane),
    (18, rules.rule_18d_constrained),
)


class Part(NamedTuple):
    """What the law asks of one vessel, and the number of the rule that decides `gives_way`."""

    situation: Situation
    gives_way: bool
    rule: int
    acts_first: bool
    """Whether she is to act early. A ship that is not to be impeded may give way, and wait."""
    barred_turn: int
    """PORT or STARBOARD if she must not turn that way for the other vessel, or else 0."""


class Ruling(NamedTuple):
    """What the law asks of two vessels, once there is a risk of collision."""

    parts: tuple[Part, Part]
    side: int
    """The side on which they are to pass, signed as in `cpa.py`; 0 if the rules leave it open."""


def ruling_on(meeting: Meeting, crossing_angle_rad: float, *, in_sight: bool) -> Ruling:
    """Return the ruling, with the part of `meeting.me` first.

    The angle is that from her course to the other vessel's, counter-clockwise.
    """
    views = meeting, meeting.mirrored()
    if in_sight:
        mine, hers = map(_must_not_impede, views)
        first, second = _in_sight(views[0], mine, hers), _in_sight(views[1], hers, mine)
    else:
        first, second = map(_out_of_sight, views)
    return Ruling((first, second), _lawful_side(first, second, crossing_angle_rad))


def _must_not_impede(meeting: Meeting) -> int:
    """Return the number of the first rule that forbids `me` to impede the other vessel, or 0."""
    mine, hers = meeting.me.category, meeting.other.category
    if mine is Category.RESTRICTED or not (can_steer(mine) and can_steer(hers)):
        return 0
    if meeting.situation is Situation.OVERTAKING or (
        hers is Category.RESTRICTED and meeting.situation is not Situation.OVERTAKEN
    ):
        return 0  # Rule 13 or 18 asks more: she keeps out of the way.
    return next((number for number, binds in _NOT_TO_IMPEDE if binds(meeting)), 0)


def _in_sight(meeting: Meeting, mine: int, hers: int) -> Part:
    """Return the part of `me`. `mine` and `hers` are the two vessels' `_must_not_impede`."""
    rule, gives_way = next(
        (number, says) for number, ask in _STEERING_RULES if (says := ask(meeting)) is not None
    )
    barred_turn, acts_first = PORT if rule == 14 else 0, gives_way
    if mine and (not hers or mine < hers):
        # Rule 8(f)(ii): no risk of collision relieves her of this, even if she is overtaken.
        rule, gives_way, acts_first = mine, True, True
    elif hers and mine != hers:
        # Rule 8(f)(iii): a vessel that is not to be impeded keeps her duty by Rules 12 to 15.
        gives_way, acts_first = gives_way and rule != 18, False
        rule = rule if gives_way else hers
    if not gives_way:
        barred_turn = rules.rule_17c_barred_turn(meeting)
    return Part(_named(meeting.situation, gives_way), gives_way, rule, acts_first, barred_turn)


def _out_of_sight(meeting: Meeting) -> Part:
    gives_way = rules.rule_19_restricted_visibility(meeting)
    situation = _named(meeting.situation, gives_way)
    return Part(situation, gives_way, 19, gives_way, rules.rule_19d_barred_turn(meeting))


def _named(situation: Situation, gives_way: bool) -> Situation:
    """Return the situation to publish. A crossing is named by her part, and not by the bearings."""
    if situation is Situation.HEAD_ON or is_overtaking(situation):
        return situation
    return Situation.CROSSING_GIVE_WAY if gives_way else Situation.CROSSING_STAND_ON


def _lawful_side(first: Part, second: Part, crossing_angle_rad: float) -> int:
    if first.situation is Situation.HEAD_ON:
        return 1
    if is_overtaking(first.situation):
        return 0
    if first.acts_first == second.acts_first:
        return int(first.rule == 19 and first.acts_first)  # In fog both turn to starboard.
    # The give-way vessel passes astern. Rules 9, 10 and 18 may make her do so for a ship to port.
    by_rule_15 = first.rule == second.rule == 15
    return 1 if by_rule_15 or first.acts_first == (crossing_angle_rad > 0) else -1
