"""Which situation of Rules 13 to 15 two vessels are in."""

import cmath
import math

from colregs_predictor.core.prediction import Situation

_ABAFT_THE_BEAM = math.radians(112.5)
"""Rule 13: coming up from more than 22.5 degrees abaft her beam is overtaking."""

RECIPROCAL_RAD = math.radians(145.0)
"""Two courses with more than this between them are nearly reciprocal (Rule 14)."""

_ROUNDING = math.radians(0.1)
"""Courses are reported to a tenth of a degree."""

MIRROR = {
    Situation.HEAD_ON: Situation.HEAD_ON,
    Situation.CROSSING_GIVE_WAY: Situation.CROSSING_STAND_ON,
    Situation.CROSSING_STAND_ON: Situation.CROSSING_GIVE_WAY,
    Situation.OVERTAKING: Situation.OVERTAKEN,
    Situation.OVERTAKEN: Situation.OVERTAKING,
}
"""The same encounter from the other bridge."""


def classify(offset: complex, mine: complex, hers: complex, half_angle_rad: float) -> Situation:
    """My situation, from her offset from me and our two velocities.

    It takes both ships' bearings: one alone cannot tell overtaking from head-on. Swapping the two
    ships gives the mirror image.
    """
    # Relative bearings, positive to starboard.
    her_bearing = cmath.phase(mine * offset.conjugate())
    my_bearing = cmath.phase(hers * -offset.conjugate())
    ahead = half_angle_rad + _ROUNDING
    forward = math.pi - _ABAFT_THE_BEAM + _ROUNDING
    if abs(her_bearing) > _ABAFT_THE_BEAM and abs(my_bearing) <= forward:
        return Situation.OVERTAKEN
    if abs(my_bearing) > _ABAFT_THE_BEAM and abs(her_bearing) <= forward:
        return Situation.OVERTAKING
    if abs(her_bearing) <= ahead and abs(my_bearing) <= ahead:
        return Situation.HEAD_ON
    i_give_way = 0 < her_bearing < _ABAFT_THE_BEAM and -_ABAFT_THE_BEAM < my_bearing <= ahead
    she_gives_way = 0 < my_bearing < _ABAFT_THE_BEAM and -_ABAFT_THE_BEAM < her_bearing <= ahead
    if i_give_way == she_gives_way:
        # Each has the other on the same side, so the courses decide. Rule 14(c): in doubt, head-on.
        crossing_angle = cmath.phase(hers * mine.conjugate())
        if abs(crossing_angle) > RECIPROCAL_RAD:
            return Situation.HEAD_ON
        i_give_way = crossing_angle > 0
    return Situation.CROSSING_GIVE_WAY if i_give_way else Situation.CROSSING_STAND_ON


def is_overtaking(situation: Situation) -> bool:
    """Return whether a situation is one side of Rule 13."""
    return situation in (Situation.OVERTAKING, Situation.OVERTAKEN)
