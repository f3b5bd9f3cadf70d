"""The collision regulations, one function to a rule. `ruling.py` says which rule prevails.

A rule is read from the bridge of the vessel `me`. A steering rule returns whether she gives way,
or None if it does not apply. test/colregs/test_each_rule.py has a table of cases for each.
"""

import math
from typing import NamedTuple

from colregs_predictor.colregs.category import Category, can_steer
from colregs_predictor.colregs.classification import MIRROR, is_overtaking
from colregs_predictor.core.prediction import Situation

PORT = 1  # The sign of a turn to port.
STARBOARD = -1  # The sign of a turn to starboard.

_LOOKOUT_S = 10.0  # From first seeing a vessel to beginning to stop.
_STEERAGE_MPS = 1.5  # No safe speed is lower, since a vessel must still answer her helm.
_SMALL_CRAFT_M = 20.0  # Rules 9(b) and 10(j) bind a shorter vessel.
_LARGE_SHIP_M = 100.0  # A ship of this length can navigate only within a narrow channel.
# A ship is confined to the channel if her draught leaves her under this share of the other vessel's
# room.
_CONFINED_SHARE = 0.5
_NARROW_ROOM_M = 250.0  # A channel is narrow if half its width is under this.
# A channel is also narrow if half its width is under this many ship's lengths.
_NARROW_LENGTHS = 2.0
_WIDEST_ROOM_M = 500.0  # A channel is never narrow if half its width is over this.
_FINALLY_CLEAR = 3.0  # In safe distances: how far off an overtaking vessel is finally clear.


class Party(NamedTuple):
    """What the rules need to know of one vessel."""

    category: Category
    length_m: float
    room_m: float
    """Half the width of the water that is deep enough for her, where the two meet."""
    follows_channel: bool
    """Whether her course there runs along that water, and not across it."""
    follows_lane: bool
    """Whether she goes with the flow in a lane of a traffic separation scheme."""
    bearing_rad: float
    """The other vessel's bearing from her bow, positive to port."""


class Meeting(NamedTuple):
    """Two vessels, and the situation that the bearings give `me`."""

    me: Party
    other: Party
    situation: Situation

    def mirrored(self) -> "Meeting":
        """Return the same meeting from the other bridge."""
        return Meeting(self.other, self.me, MIRROR[self.situation])


def rule_6_safe_speed(visibility_m: float, braking_mps2: float) -> float:
    """Return the speed in m/s from which a vessel stops within half the distance she can see.

    The other half is for a vessel that comes the other way. Rule 19(b) asks for this in fog.
    """
    lost_mps = braking_mps2 * _LOOKOUT_S
    return max(math.sqrt(lost_mps**2 + braking_mps2 * visibility_m) - lost_mps, _STEERAGE_MPS)


def rule_7_risk_of_collision(
    tcpa_s: float, dcpa_m: float, limit_m: float, *, in_doubt: bool = False
) -> bool:
    """Return whether two vessels close, and would pass within `limit_m`. Doubt counts as risk."""
    return tcpa_s >= 1.0 and (dcpa_m < limit_m or in_doubt)


def rule_8d_past_and_clear(
    situation: Situation, range_m: float, safe_m: float, *, closing: bool
) -> bool:
    """Return whether two vessels' duties are over. A turn that widens the pass does not end them.

    A vessel that overtakes must be finally past and clear (Rule 13(d)).
    """
    return not closing and range_m >= safe_m * (_FINALLY_CLEAR if is_overtaking(situation) else 1)


def rule_9_narrow_channel(meeting: Meeting) -> bool:
    """Return whether `me` must not impede the other vessel in a narrow channel."""
    me, other, situation = meeting
    narrow_m = min(max(_NARROW_LENGTHS * other.length_m, _NARROW_ROOM_M), _WIDEST_ROOM_M)
    if not 0 < other.room_m < narrow_m:
        return False
    if me.category is Category.FISHING:
        return True  # 9(c)
    if other.length_m < _LARGE_SHIP_M and other.room_m >= _CONFINED_SHARE * me.room_m:
        return False  # The other vessel is not confined to the channel.
    if _is_small_craft(me):
        return True  # 9(b)
    crossing = situation is not Situation.HEAD_ON and not is_overtaking(situation)
    may_cross = not me.follows_channel or me.length_m < _LARGE_SHIP_M
    return crossing and other.follows_channel and may_cross  # 9(d)


def rule_10_traffic_lane(meeting: Meeting) -> bool:
    """Return whether `me` must not impede the other vessel, who follows a traffic lane."""
    me, other, _ = meeting
    if not other.follows_lane:
        return False
    if me.category is Category.FISHING:
        return True  # 10(i)
    return _is_small_craft(me) and not _is_small_craft(other)  # 10(j)


def rule_12_sailing_vessels(meeting: Meeting) -> bool | None:
    """The wind decides between two sailing vessels. It is unknown, so either may have to act."""
    return True if meeting.me.category is meeting.other.category is Category.SAILING else None


def rule_13_overtaking(meeting: Meeting) -> bool | None:
    """Any vessel that overtakes keeps out of the way, if she can steer."""
    me, other, situation = meeting
    overtakes = situation is Situation.OVERTAKING
    if is_overtaking(situation) and can_steer((me if overtakes else other).category):
        return overtakes
    return None


def rule_14_head_on(meeting: Meeting) -> bool | None:
    """Head-on, each vessel alters course to starboard. So neither may turn to port."""
    return True if meeting.situation is Situation.HEAD_ON else None


def rule_15_crossing(meeting: Meeting) -> bool | None:
    """The vessel that has the other on her starboard side keeps out of the way."""
    if meeting.situation in (Situation.CROSSING_GIVE_WAY, Situation.CROSSING_STAND_ON):
        return meeting.situation is Situation.CROSSING_GIVE_WAY
    return None


def rule_17c_barred_turn(meeting: Meeting) -> int:
    """Return the turn that a stand-on vessel must not make: to port, for a vessel to port."""
    return PORT if meeting.situation is Situation.CROSSING_STAND_ON else 0


def rule_18_responsibilities(meeting: Meeting) -> bool | None:
    """A vessel keeps out of the way of one that is more hampered."""
    mine, hers = meeting.me.category, meeting.other.category
    if not (can_steer(mine) and can_steer(hers)):
        return can_steer(mine)
    # Here a vessel that is constrained by her draught is power-driven. Part (d) is for her.
    mine, hers = (Category.POWER if one is Category.CONSTRAINED else one for one in (mine, hers))
    return None if mine is hers else mine.value < hers.value


def rule_18d_constrained(meeting: Meeting) -> bool:
    """Return whether `me` must not impede the other vessel, who is constrained by her draught."""
    mine, hers = meeting.me.category, meeting.other.category
    return hers is Category.CONSTRAINED and mine.value < hers.value


def rule_19_restricted_visibility(meeting: Meeting) -> bool:
    """Out of sight no vessel stands on. Each keeps out of the way, if she can steer."""
    return can_steer(meeting.me.category)


def rule_19d_barred_turn(meeting: Meeting) -> int:
    """Return the turn that `me` must not make for a vessel that is out of sight, or 0."""
    bearing_rad = meeting.me.bearing_rad
    if abs(bearing_rad) < math.pi / 2:
        return 0 if meeting.situation is Situation.OVERTAKING else PORT
    return PORT if bearing_rad > 0 else STARBOARD  # Not towards a vessel abaft the beam.


def _is_small_craft(party: Party) -> bool:
    return party.length_m < _SMALL_CRAFT_M or party.category is Category.SAILING
