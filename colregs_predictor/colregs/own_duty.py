"""What own ship owes one vessel: the side on which to pass her, and when to act.

It is judged as if the other vessel held on, since own ship must never count on her to act.
"""

import cmath
import math

from colregs_predictor.colregs.cpa import Pair, reckoned_cpa
from colregs_predictor.colregs.responsibility import PORT, STARBOARD, Responsibility, is_overtaking
from colregs_predictor.core.context import OwnPromise
from colregs_predictor.core.prediction import Duty, Situation
from colregs_predictor.core.vessel import LocalVessel

_WIDE = 1.5  # A pass of this many distances on the other side is left as it is.
_CHOSEN = 0.5  # In overtaking she has chosen a side once her plan is so many distances off.
_GAINS_MPS = 0.5  # A plan that gains less on the other only follows her.
# Own ship crosses to the lawful side if a turn of this size is enough.
_CROSSING_TURN_RAD = math.radians(40.0)
# Own ship gives up the lawful side if a turn of this size is not enough.
_UTMOST_TURN_RAD = math.radians(80.0)
_REACTION_S = 15.0  # A turn begins after this long.
_MARGIN_M = 100.0  # The water between two hulls by which the side and the time to act are judged.
_HOLDS_ON_UNTIL_S = 180.0  # Rule 17: standing on, own ship acts at least this long before the CPA.
# Standing on, own ship acts while she has at least this many passing distances left to run.
_HOLDS_ON_DISTANCES = 6.0
_SLOWEST_MPS = 2.0  # Own ship is taken to have this speed at hand.


def own_promise(
    own: LocalVessel,
    other: LocalVessel,
    part: Responsibility,
    lawful_side: int,
    passes: tuple[Pair, Pair],
    clearance_m: float,
    earlier: OwnPromise | None,
    *,
    planned: bool,
) -> OwnPromise:
    """Return what own ship is held to. A side is never exchanged for the other one.

    `passes` are the pass that her duty is judged by, and that of the two vessels' routes. Own
    ship's route is her plan if it is `planned`, and otherwise an estimate.
    """
    judged, intended = (one.cpa for one in passes)
    distance_m = clearance_m + _MARGIN_M
    promise = earlier or OwnPromise(own.motion.velocity, part.gives_way, side=0, acts=False)
    if promise.gives_way != part.gives_way:  # A new status or type has changed the roles.
        promise = OwnPromise(promise.velocity, part.gives_way, side=0, acts=False)
    side = promise.side
    if is_overtaking(part.situation):
        speeds = abs(passes[1].first_velocity), abs(passes[1].second_velocity)
        gains_mps = max(speeds) - other.motion.speed_mps
        chosen = intended.dcpa_m > (_CHOSEN if planned else 1.0) * distance_m
        if not side and part.gives_way and chosen and intended.tcpa_s and gains_mps > _GAINS_MPS:
            side = intended.side
    elif side:
        side *= _can_pass(own, other, side, _UTMOST_TURN_RAD, clearance_m, clearance_m)
    elif part.acts_first or (part.gives_way and part.situation is Situation.HEAD_ON):
        near = lawful_side * judged.side * judged.dcpa_m > -_WIDE * distance_m
        if near and _can_pass(own, other, lawful_side, _CROSSING_TURN_RAD, clearance_m, distance_m):
            side = lawful_side
    acts = promise.acts or part.gives_way or judged.tcpa_s <= _acts_from_s(promise, clearance_m)
    return promise._replace(side=side, acts=acts)


def duty_of(
    other: LocalVessel, part: Responsibility, promise: OwnPromise, judged: Pair, clearance_m: float
) -> Duty:
    """Return the duty to publish. Its course is in the working area's frame."""
    tcpa_s = judged.cpa.tcpa_s
    return Duty(
        other=other.id,
        situation=part.situation,
        gives_way=part.gives_way,
        rule=part.rule,
        side=promise.side,
        not_to_port=part.barred_turn == PORT,
        not_to_starboard=part.barred_turn == STARBOARD,
        course_rad=cmath.phase(promise.velocity),
        act_in_s=0.0 if promise.acts else tcpa_s - _acts_from_s(promise, clearance_m),
        tcpa_s=tcpa_s,
    )


def _acts_from_s(promise: OwnPromise, clearance_m: float) -> float:
    """Return how long before the CPA own ship stops standing on."""
    run_m = _HOLDS_ON_DISTANCES * (clearance_m + _MARGIN_M)
    return max(_HOLDS_ON_UNTIL_S, run_m / max(abs(promise.velocity), _SLOWEST_MPS))


def _can_pass(
    own: LocalVessel, other: LocalVessel, side: int, turn_rad: float, clear_m: float, by_m: float
) -> bool:
    """Return whether own ship is not clear on the other side, or a turn gains `by_m` on this."""
    offset, hers = other.motion.reckoned(0.0) - own.motion.reckoned(0.0), other.motion.velocity
    mine = cmath.rect(max(own.motion.speed_mps, _SLOWEST_MPS), own.motion.course_rad)
    present = reckoned_cpa(offset, hers - mine)
    if side * present.side * present.dcpa_m > -clear_m:
        return True
    turned = mine * cmath.rect(1.0, -side * turn_rad)
    after = reckoned_cpa(offset + (hers - mine) * _REACTION_S, hers - turned)
    return after.tcpa_s == 0 or side * after.side * after.dcpa_m >= by_m
