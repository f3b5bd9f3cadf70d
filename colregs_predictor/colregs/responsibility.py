"""Who keeps out of whose way: Rules 12 to 15, and where Rules 8, 9, 18 and 19 change that."""

import math
from typing import NamedTuple

from colregs_predictor.colregs.category import Category, can_steer
from colregs_predictor.colregs.classification import MIRROR
from colregs_predictor.core.prediction import Situation

PORT = 1  # The sign of a turn to port.
STARBOARD = -1  # The sign of a turn to starboard.

_SMALL_CRAFT_M = 20.0  # A shorter vessel must not impede a ship in a narrow channel (Rule 9(b)).
_LARGE_SHIP_M = 100.0  # A ship of this length can navigate only within a narrow channel.
# A ship is confined to the channel if her draught leaves her under this share of the other vessel's
# room.
_CONFINED_SHARE = 0.5
_NARROW_ROOM_M = 250.0  # A channel is narrow if half its width is under this.
# A channel is also narrow if half its width is under this many ship's lengths.
_NARROW_LENGTHS = 2.0
_WIDEST_ROOM_M = 500.0  # A channel is never narrow if half its width is over this.


class Responsibility(NamedTuple):
    """One vessel's part in an encounter, and the number of the rule that gives it to her."""

    situation: Situation
    gives_way: bool
    rule: int
    acts_first: bool
    """Whether she is expected to act. A ship that is not to be impeded may give way, and wait."""
    barred_turn: int
    """PORT or STARBOARD if she must not turn that way for the other vessel, or else 0."""


class Party(NamedTuple):
    """What the rules need to know of one vessel in an encounter."""

    category: Category
    length_m: float
    room_m: float
    """Half the width of the water that is deep enough for her, at the CPA."""
    follows_channel: bool
    """Whether her course there runs along that water, and not across it."""
    bearing_rad: float
    """The other vessel's bearing from her bow, positive to port."""


def responsibilities(
    first: Party, second: Party, situation: Situation, *, in_sight: bool
) -> tuple[Responsibility, Responsibility]:
    """Return the two vessels' parts, given the first one's situation by bearings alone."""
    return _part(first, second, situation, in_sight), _part(
        second, first, MIRROR[situation], in_sight
    )


def lawful_side(first: Responsibility, second: Responsibility, crossing_angle_rad: float) -> int:
    """Return the side, signed as in `cpa.py`, on which the rules have two vessels pass, or 0.

    The angle is that from the first vessel's course to the second's, counter-clockwise.
    """
    if first.situation is Situation.HEAD_ON:
        return 1
    if is_overtaking(first.situation):
        return 0
    if first.acts_first == second.acts_first:
        return int(first.rule == 19 and first.acts_first)  # In fog both turn to starboard.
    # The give-way vessel passes astern. Rules 9 and 18 may make her do so for a ship to port.
    by_rule_15 = first.rule == second.rule == 15
    return 1 if by_rule_15 or first.acts_first == (crossing_angle_rad > 0) else -1


def is_overtaking(situation: Situation) -> bool:
    """Return whether a situation is one side of Rule 13."""
    return situation in (Situation.OVERTAKING, Situation.OVERTAKEN)


def _part(me: Party, other: Party, situation: Situation, in_sight: bool) -> Responsibility:
    """Return the part of the vessel `me`, whose situation by bearings is `situation`."""
    acts_first = True
    if not in_sight:
        rule, gives_way = 19, can_steer(me.category)
    else:
        rule, gives_way = _steering_rule(me, other, situation)
        mine, hers = _not_to_impede(me, other, situation), _not_to_impede(other, me, situation)
        if mine and (not hers or mine < hers):
            rule, gives_way = mine, True
        elif hers and mine != hers:
            # Rule 8(f)(iii): a vessel that is not to be impeded keeps her own duties.
            # Rule 18 is no such duty, since it yields to Rule 9.
            gives_way, acts_first = gives_way and rule != 18, False
            rule = rule if gives_way else hers
    barred_turn = 0 if in_sight else _barred_in_fog(me, situation)
    if situation is not Situation.HEAD_ON and not is_overtaking(situation):
        from_port = situation is Situation.CROSSING_STAND_ON
        barred_turn = PORT if from_port and not gives_way else barred_turn  # Rule 17(c).
        situation = Situation.CROSSING_GIVE_WAY if gives_way else Situation.CROSSING_STAND_ON
    return Responsibility(situation, gives_way, rule, gives_way and acts_first, barred_turn)


def _steering_rule(me: Party, other: Party, situation: Situation) -> tuple[int, bool]:
    """Return the rule that holds between two vessels in sight, and whether `me` gives way by it."""
    overtaker = me if situation is Situation.OVERTAKING else other
    if is_overtaking(situation) and can_steer(overtaker.category):
        return 13, overtaker is me
    if not (can_steer(me.category) and can_steer(other.category)):
        return 18, can_steer(me.category)
    # Among other vessels, one that is constrained by her draught is power-driven (Rule 18(d)).
    mine, hers = (
        Category.POWER if party.category is Category.CONSTRAINED else party.category
        for party in (me, other)
    )
    if mine is not hers:
        return 18, mine.value < hers.value
    if mine is hers is Category.SAILING:
        return 12, True  # It depends on the wind, which is unknown: either may have to.
    if situation is Situation.HEAD_ON:
        return 14, True
    return 15, situation is Situation.CROSSING_GIVE_WAY


def _not_to_impede(minor: Party, major: Party, situation: Situation) -> int:
    """Return the rule, 9 or 18, that forbids `minor` to impede `major`, or 0 if none does."""
    ranks = minor.category.value, major.category.value
    if is_overtaking(situation) or max(ranks) > Category.RESTRICTED.value:
        return 0
    if minor.category is Category.RESTRICTED or major.category is Category.RESTRICTED:
        return 0
    narrow_m = min(max(_NARROW_LENGTHS * major.length_m, _NARROW_ROOM_M), _WIDEST_ROOM_M)
    if 0 < major.room_m < narrow_m:
        held = major.length_m >= _LARGE_SHIP_M or major.room_m < _CONFINED_SHARE * minor.room_m
        small = minor.length_m < _SMALL_CRAFT_M or minor.category is Category.SAILING
        may_cross = not minor.follows_channel or minor.length_m < _LARGE_SHIP_M
        crosses = situation is not Situation.HEAD_ON and major.follows_channel and may_cross
        if minor.category is Category.FISHING or (held and (small or crosses)):
            return 9  # Parts (c), (b) and (d).
    return 18 if major.category is Category.CONSTRAINED and ranks[0] < ranks[1] else 0


def _barred_in_fog(me: Party, situation: Situation) -> int:
    """Return the turn that Rule 19(d) bars."""
    if abs(me.bearing_rad) < math.pi / 2:
        return 0 if situation is Situation.OVERTAKING else PORT
    return PORT if me.bearing_rad > 0 else STARBOARD  # Not towards a vessel abaft the beam.
