"""Who keeps out of whose way: Rules 12 to 15, and where Rules 9 and 18 overrule them."""

from enum import Enum
from typing import NamedTuple

from colregs_predictor.colregs.classification import MIRROR
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.report import MADE_FAST
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.core.vessel import LocalVessel


class Duty(NamedTuple):
    """One vessel's part in an encounter, and the number of the rule that gives it to her."""

    situation: Situation
    gives_way: bool
    rule: int


class Party(NamedTuple):
    """A vessel in an encounter, and half the width of the water deep enough for her at the CPA."""

    vessel: LocalVessel
    room_m: float


class _Category(Enum):
    POWER = "power-driven"
    SAILING = "sailing"
    FISHING = "fishing"
    CONSTRAINED = "constrained by her draught"
    UNABLE = "not under command, restricted in her ability to manoeuvre, dragging, or a beacon"


_PRIORITY = {
    _Category.POWER: 0,
    _Category.SAILING: 1,
    _Category.FISHING: 2,
    _Category.CONSTRAINED: 3,
    _Category.UNABLE: 4,
}
"""Rule 18: each keeps out of the way of those with a higher number."""

_CATEGORY_OF_STATUS = {
    0: _Category.POWER,
    2: _Category.UNABLE,
    3: _Category.UNABLE,
    4: _Category.CONSTRAINED,
    7: _Category.FISHING,
    8: _Category.SAILING,
}
_FISHING, _DREDGING, _DIVING, _SAILING = 30, 33, 34, 36
_WORKING_MPS = 5 * KNOT_MPS
"""With no status, a fishing vessel or a dredger faster than this is taken to be on passage."""
_DRIFTING_MPS = 3 * KNOT_MPS
"""A vessel that is made fast and yet moves is dragging. If she is faster, her status is stale."""

_SMALL_CRAFT_M, _LARGE_SHIP_M = 20.0, 100.0
_NARROW_ROOM_M, _NARROW_LENGTHS, _WIDEST_ROOM_M = 250.0, 2.0, 500.0
"""A channel is narrow if half its width is under the first, or for a large ship under so many of
her lengths, up to the last."""
_CONFINED_SHARE = 0.5
"""A ship is held to a channel by her draught if she has under this share of the other's room."""


def duties_of(first: Party, second: Party, situation: Situation) -> tuple[Duty, Duty]:
    """Return the two vessels' duties, given the first's situation by bearings alone."""
    rule, first_gives_way, second_gives_way = _deciding_rule(first, second, situation)
    situations = situation, MIRROR[situation]
    if situation is not Situation.HEAD_ON and not is_overtaking(situation):
        situations = _crossing(first_gives_way), _crossing(second_gives_way)
    return Duty(situations[0], first_gives_way, rule), Duty(situations[1], second_gives_way, rule)


def lawful_side(first: Duty, second: Duty, crossing_angle_rad: float) -> int:
    """Return the side, signed as in `cpa.py`, on which the rules have two vessels pass, or 0.

    The angle is that from the first vessel's course to the second's, counter-clockwise.
    """
    if first.situation is Situation.HEAD_ON:
        return 1
    if is_overtaking(first.situation) or first.gives_way == second.gives_way:
        return 0
    # The give-way vessel passes astern. Rules 9 and 18 may make her do so for a ship to port.
    return 1 if first.gives_way == (crossing_angle_rad > 0) or first.rule == 15 else -1


def is_overtaking(situation: Situation) -> bool:
    """Return whether a situation is one side of Rule 13."""
    return situation in (Situation.OVERTAKING, Situation.OVERTAKEN)


def can_manoeuvre(vessel: LocalVessel) -> bool:
    """Return whether she can keep out of another's way at all (Rule 3(f) and (g))."""
    return _category(vessel) is not _Category.UNABLE


def _deciding_rule(first: Party, second: Party, situation: Situation) -> tuple[int, bool, bool]:
    """Return the rule's number, and whether it has the first and the second give way."""
    categories = _category(first.vessel), _category(second.vessel)
    first_able, second_able = (category is not _Category.UNABLE for category in categories)
    if is_overtaking(situation):
        overtakes = situation is Situation.OVERTAKING
        if first_able if overtakes else second_able:
            return 13, overtakes, not overtakes
    if not (first_able and second_able):
        return 18, first_able, second_able
    impeding = _must_not_impede(first, second), _must_not_impede(second, first)
    if impeding[0] != impeding[1]:
        return 9, *impeding
    if categories[0] is not categories[1]:
        lower = _PRIORITY[categories[0]] < _PRIORITY[categories[1]]
        return 18, lower, not lower
    if categories[0] is _Category.SAILING:
        return 12, True, True  # It depends on the wind, which is unknown: either may have to.
    if situation is Situation.HEAD_ON:
        return 14, True, True
    gives_way = situation is Situation.CROSSING_GIVE_WAY
    return 15, gives_way, not gives_way


def _crossing(gives_way: bool) -> Situation:
    return Situation.CROSSING_GIVE_WAY if gives_way else Situation.CROSSING_STAND_ON


def _category(vessel: LocalVessel) -> _Category:
    """Return her category by her status. Class B sends none, so there her type has to do."""
    status, ship_type = vessel.particulars.nav_status, vessel.particulars.ship_type
    if vessel.is_beacon or (status in MADE_FAST and vessel.motion.speed_mps < _DRIFTING_MPS):
        return _Category.UNABLE
    if status in _CATEGORY_OF_STATUS:
        return _CATEGORY_OF_STATUS[status]
    if ship_type == _SAILING:
        return _Category.SAILING
    if ship_type in (_FISHING, _DREDGING, _DIVING) and vessel.motion.speed_mps < _WORKING_MPS:
        return _Category.FISHING if ship_type == _FISHING else _Category.UNABLE
    return _Category.POWER


def _must_not_impede(minor: Party, other: Party) -> bool:
    """Return whether Rule 9(b) or (c) forbids `minor` to impede `other`."""
    category, length_m = _category(minor.vessel), other.vessel.hull.length_m
    narrow_m = min(max(_NARROW_LENGTHS * length_m, _NARROW_ROOM_M), _WIDEST_ROOM_M)
    if not 0 < other.room_m < narrow_m:
        return False
    if category is _Category.FISHING:
        return True
    small = minor.vessel.hull.length_m < _SMALL_CRAFT_M or category is _Category.SAILING
    return small and (length_m >= _LARGE_SHIP_M or other.room_m < _CONFINED_SHARE * minor.room_m)
