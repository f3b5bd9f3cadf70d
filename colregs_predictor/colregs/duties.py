"""What own ship owes one vessel by a ruling: the side on which to pass her, and when to act.

It is judged as if the other vessel held on, since own ship must never count on her to act. The
planner and the keepout mask take the `Duty` as it is.
"""

import cmath
import math
from dataclasses import replace
from typing import NamedTuple

from colregs_predictor.colregs.classification import is_overtaking
from colregs_predictor.colregs.cpa import Pair, reckoned_cpa
from colregs_predictor.colregs.meeting import Finding
from colregs_predictor.colregs.rules import PORT, STARBOARD, rule_6_safe_speed
from colregs_predictor.colregs.ruling import Part
from colregs_predictor.core.context import OwnPromise
from colregs_predictor.core.prediction import Cycle, Duty, Situation
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import USUAL_HELM, LocalPrediction, hull_of

_WIDE = 1.5  # A pass of this many distances on the other side is left as it is.
_CHOSEN = 0.5  # In overtaking she has chosen a side once her plan is so many distances off.
_GAINS_MPS = 0.5  # A plan that gains less on the other only follows her.
# Own ship crosses to the lawful side if a turn of this size is enough.
_CROSSING_TURN_RAD = math.radians(40.0)
# Own ship gives up the lawful side if a turn of this size is not enough.
_UTMOST_TURN_RAD = math.radians(80.0)
_REACTION_S = 15.0  # A turn begins after this long.
_HOLDS_ON_UNTIL_S = 180.0  # Rule 17: standing on, own ship acts at least this long before the CPA.
# Standing on, own ship acts while she has at least this many passing distances left to run.
_HOLDS_ON_DISTANCES = 6.0
_SLOWEST_MPS = 2.0  # Own ship is taken to have this speed at hand.


class OwnPass(NamedTuple):
    """Own ship and a vessel that she meets."""

    own: LocalPrediction
    other: LocalPrediction
    routes: Pair
    """The pass of their routes. Own ship's route is her plan, if she has one."""
    finding: Finding
    clearance_m: float
    """The distance between their centres at which their hulls are just clear."""
    distance_m: float
    """That and the margin."""


def with_limits(cycle: Cycle, settings: Settings, *, restricted_visibility: bool) -> Cycle:
    """Return a cycle with own ship's margin and safe speed, which hold whomever she meets."""
    safe_mps = math.inf
    if restricted_visibility:
        hull = hull_of(cycle.own.particulars.length_m if cycle.own else None, None)
        safe_mps = rule_6_safe_speed(settings.visibility_m, USUAL_HELM * hull.acceleration_mps2)
    return limited(cycle, settings.margin_m, safe_mps)


def limited(cycle: Cycle, margin_m: float, safe_speed_mps: float) -> Cycle:
    """Return a cycle with this margin and safe speed. Each of its duties has the speed too."""
    duties = tuple(replace(duty, safe_speed_mps=safe_speed_mps) for duty in cycle.duties)
    return replace(cycle, duties=duties, margin_m=margin_m, safe_speed_mps=safe_speed_mps)


def duty_of(meeting: OwnPass, part: Part) -> tuple[Duty, OwnPromise]:
    """Return own ship's duty, and what she is held to in the next cycle.

    The duty's course is in the working area's frame.
    """
    finding = meeting.finding
    earlier = finding.state.promise if finding.state else None
    velocity = earlier.velocity if earlier else meeting.own.vessel.motion.velocity
    if earlier is None or earlier.gives_way != part.gives_way:  # A new status changes the roles.
        earlier = OwnPromise(velocity, part.gives_way, side=0, acts=False)
    side, tcpa_s = _side(meeting, part, earlier.side), finding.judged.cpa.tcpa_s
    run_s = _HOLDS_ON_DISTANCES * meeting.distance_m / max(abs(velocity), _SLOWEST_MPS)
    # Rule 17: once the other vessel has given way, own ship stands on until they have passed.
    stands_on_s = tcpa_s - max(_HOLDS_ON_UNTIL_S, run_s) * finding.at_risk
    acts = earlier.acts or part.gives_way or stands_on_s <= 0
    duty = Duty(
        other=meeting.other.vessel.id,
        situation=part.situation,
        gives_way=part.gives_way,
        rule=part.rule,
        side=side,
        not_to_port=part.barred_turn == PORT,
        not_to_starboard=part.barred_turn == STARBOARD,
        course_rad=cmath.phase(velocity),
        act_in_s=0.0 if acts else stands_on_s,
        tcpa_s=tcpa_s,
    )
    return duty, earlier._replace(side=side, acts=acts)


def _side(meeting: OwnPass, part: Part, promised: int) -> int:
    """Return the side that own ship is held to. One is never exchanged for the other."""
    if is_overtaking(part.situation):
        overtakes = part.situation is Situation.OVERTAKING and part.gives_way
        return promised or overtakes * _side_of_her_plan(meeting)
    if promised:
        return promised * _can_pass(meeting, promised, _UTMOST_TURN_RAD, meeting.clearance_m)
    if not (part.acts_first or (part.gives_way and part.situation is Situation.HEAD_ON)):
        return 0
    lawful_side, cpa = meeting.finding.ruling.side, meeting.finding.judged.cpa
    near = lawful_side * cpa.side * cpa.dcpa_m > -_WIDE * meeting.distance_m
    can_cross = near and _can_pass(meeting, lawful_side, _CROSSING_TURN_RAD, meeting.distance_m)
    return lawful_side * can_cross


def _side_of_her_plan(meeting: OwnPass) -> int:
    """Return the side on which own ship's plan plainly overtakes the other vessel, or 0."""
    routes, cpa = meeting.routes, meeting.routes.cpa
    fastest_mps = max(abs(routes.first_velocity), abs(routes.second_velocity))
    gains = fastest_mps - meeting.other.vessel.motion.speed_mps > _GAINS_MPS
    chosen = meeting.own.committed and cpa.dcpa_m > _CHOSEN * meeting.distance_m
    return cpa.side if gains and chosen and cpa.tcpa_s else 0


def _can_pass(meeting: OwnPass, side: int, turn_rad: float, by_m: float) -> bool:
    """Return whether own ship can still pass on `side`.

    If she is now clear on the other side, a turn of `turn_rad` must take her `by_m` past on this
    one.
    """
    own, other = meeting.own.vessel.motion, meeting.other.vessel.motion
    offset, hers = other.reckoned(0.0) - own.reckoned(0.0), other.velocity
    mine = cmath.rect(max(own.speed_mps, _SLOWEST_MPS), own.course_rad)
    present = reckoned_cpa(offset, hers - mine)
    if side * present.side * present.dcpa_m > -meeting.clearance_m:
        return True
    turned = mine * cmath.rect(1.0, -side * turn_rad)
    after = reckoned_cpa(offset + (hers - mine) * _REACTION_S, hers - turned)
    return after.tcpa_s == 0 or side * after.side * after.dcpa_m >= by_m
