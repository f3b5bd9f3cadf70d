"""Who keeps out of whose way: Rules 13 to 15, and where Rules 9 and 18 overrule them."""

from enum import IntEnum

from colregs_predictor.core.context import Duty
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.core.vessel import LocalVessel


class _Rank(IntEnum):
    """Rule 18: each keeps out of the way of those above."""

    POWER = 0
    SAILING = 1
    FISHING = 2
    CONSTRAINED_BY_DRAUGHT = 3
    UNABLE = 4


_RANK_OF_STATUS = {
    0: _Rank.POWER,
    2: _Rank.UNABLE,  # not under command
    3: _Rank.UNABLE,  # restricted in her ability to manoeuvre
    4: _Rank.CONSTRAINED_BY_DRAUGHT,
    7: _Rank.FISHING,
    8: _Rank.SAILING,
}
_FISHING, _DREDGING, _DIVING, _SAILING = 30, 33, 34, 36
_WORKING_MPS = 5 * KNOT_MPS
"""With no status, a fishing vessel or a dredger faster than this is taken to be on passage."""

_SMALL_CRAFT_M, _DEEP_SHIP_M, _NARROW_LENGTHS = 20.0, 100.0, 2.0

_ATTENDANTS = frozenset({31, 32, 50, 52, 53})
"""AIS types: towing, pilot, tug and port tender."""
_TOWLINE_M, _ALONGSIDE_M = 300.0, 25.0
_ATTENDING_MPS, _TOGETHER_MPS = 1.0, 0.4


def duty_of(mine: LocalVessel, hers: LocalVessel, situation: Situation, room_m: float) -> Duty:
    """My duty, given the situation by bearings alone and half the fairway's width."""
    if situation in (Situation.OVERTAKING, Situation.OVERTAKEN):
        return Duty(situation, situation is Situation.OVERTAKING, 13)
    my_rank, her_rank = _rank(mine), _rank(hers)
    if _must_not_impede(mine, hers, room_m) != _must_not_impede(hers, mine, room_m):
        gives_way, rule = _must_not_impede(mine, hers, room_m), 9
    elif my_rank != her_rank:
        gives_way, rule = my_rank < her_rank, 18
    else:
        rule = 14 if situation is Situation.HEAD_ON else 15
        return Duty(situation, situation is not Situation.CROSSING_STAND_ON, rule)
    if situation is not Situation.HEAD_ON:
        situation = Situation.CROSSING_GIVE_WAY if gives_way else Situation.CROSSING_STAND_ON
    return Duty(situation, gives_way, rule)


def in_company(a: LocalVessel, b: LocalVessel) -> bool:
    """Whether two vessels move as one: a tug and her tow, or a pilot boat alongside."""
    apart_m = abs(a.motion.reckoned(0.0) - b.motion.reckoned(0.0))
    differ_mps = abs(a.motion.velocity - b.motion.velocity)
    if _ATTENDANTS & {a.particulars.ship_type, b.particulars.ship_type}:
        reach_m = (a.hull.length_m + b.hull.length_m) / 2 + _TOWLINE_M
        return apart_m < reach_m and differ_mps < _ATTENDING_MPS
    return (
        apart_m < (a.hull.beam_m + b.hull.beam_m) / 2 + _ALONGSIDE_M and differ_mps < _TOGETHER_MPS
    )


def _rank(vessel: LocalVessel) -> _Rank:
    """By her status. Class B has none, so there her type has to do."""
    status, kind = vessel.particulars.nav_status, vessel.particulars.ship_type
    if status in _RANK_OF_STATUS:
        return _RANK_OF_STATUS[status]
    if kind == _SAILING:
        return _Rank.SAILING
    if kind in (_FISHING, _DREDGING, _DIVING) and vessel.motion.speed_mps < _WORKING_MPS:
        return _Rank.FISHING if kind == _FISHING else _Rank.UNABLE
    return _Rank.POWER


def _must_not_impede(small: LocalVessel, large: LocalVessel, room_m: float) -> bool:
    """Rule 9(b) and (c): small, sailing and fishing craft, and a ship that needs the channel."""
    rank = _rank(small)
    minor = small.hull.length_m < _SMALL_CRAFT_M or rank in (_Rank.SAILING, _Rank.FISHING)
    narrow = 0 < room_m < min(_NARROW_LENGTHS * large.hull.length_m, 500.0)
    return minor and rank is not _Rank.UNABLE and narrow and large.hull.length_m >= _DEEP_SHIP_M
