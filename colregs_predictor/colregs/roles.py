"""Which of two vessels opens the distance, when, and how much of it she can (Rules 16 and 17)."""

from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.local_encounter import Role
from colregs_predictor.colregs.responsibility import Duty, can_manoeuvre
from colregs_predictor.core.prediction import Method, Situation
from colregs_predictor.core.vessel import LocalPrediction

PLAINLY_HOLDS_ON = 0.5
"""Above this probability the give-way vessel is predicted to hold on, and the other to act."""

SIDESTEP = 0.2
"""How much of her run a vessel can readily turn into distance off her route."""

_REACTION_S = 10.0  # No vessel begins a manoeuvre sooner.
_KEPT_OF_RANGE = 0.97  # Two vessels that are too near already are asked to keep this share.
_LATEST_S = 90.0  # A stand-on vessel acts at least this long before the CPA.
_LATE_SIDESTEP = 0.18  # And in time to open the distance with this share of her run.
_USUAL_LEAD_S = 180.0
"""Between estimated routes, a give-way vessel begins at least this long before the CPA. Real ships
seldom show anything earlier that their routes lack. Chosen on dense training waters."""


def can_move(prediction: LocalPrediction) -> bool:
    """Return whether a manoeuvre may be added to her route."""
    free = prediction.method is Method.ROUTE and not prediction.committed
    return free and can_manoeuvre(prediction.vessel)


def attainable_m(first: LocalPrediction, second: LocalPrediction, pair: Pair, side: int) -> float:
    """Return the widest pass on a side that there is time for. It is no wider than their range."""
    distance_m = side * pair.cpa.side * pair.cpa.dcpa_m
    movers = [
        (prediction.vessel, velocity)
        for prediction, velocity in ((first, pair.first_velocity), (second, pair.second_velocity))
        if can_move(prediction) or _in_extremis(first, second)
    ]
    for vessel, velocity in movers:
        # She may have begun since her last report.
        time_s = max(pair.cpa.tcpa_s + vessel.motion.age_s - _REACTION_S, 0.0)
        share = min(SIDESTEP, vessel.hull.turn_rate_radps * time_s / 8)
        distance_m += share * abs(velocity) * time_s
    return float(min(distance_m, _KEPT_OF_RANGE * abs(second.path[0] - first.path[0])))


def roles_of(
    first: LocalPrediction,
    second: LocalPrediction,
    pair: Pair,
    duties: tuple[Duty, Duty] | None,
    holds_on: float,
    distance_m: float,
    *,
    is_full: bool,
) -> tuple[Role, Role]:
    """Return the roles of two vessels under way. Without `duties` they share the manoeuvre.

    Where the full distance is kept, a give-way vessel acts at once (Rule 16).
    """
    predictions, indices = (first, second), (pair.first, pair.second)
    able = [can_move(one) or _in_extremis(first, second) for one in predictions]
    obliged = [duty.gives_way for duty in duties] if duties else [True, True]
    if holds_on > PLAINLY_HOLDS_ON and all(able) and not all(obliged):
        able = [not gives_way for gives_way in obliged]
    acting = [can and must for can, must in zip(able, obliged, strict=True)]
    left_to_stand_on = any(obliged) and not any(acting)
    acting = acting if any(acting) else able
    roles = []
    for k, prediction in enumerate(predictions):
        duty = duties[k] if duties else None
        role = Role(indices[k], duty, share=acting[k] / max(sum(acting), 1), able=able[k])
        if duty and duty.rule == 15 and duty.situation is Situation.CROSSING_STAND_ON:
            role = role._replace(not_to_port=True)
        if acting[k] and (left_to_stand_on or not is_full):
            lead_s = _LATEST_S if left_to_stand_on else _USUAL_LEAD_S
            role = role._replace(waits_s=_spare_s(prediction, pair.cpa.tcpa_s, distance_m, lead_s))
        roles.append(role)
    return roles[0], roles[1]


def _in_extremis(first: LocalPrediction, second: LocalPrediction) -> bool:
    """Return whether both are hampered ships, which then do what they can (Rule 2)."""
    return all(
        one.method is Method.ROUTE and not (one.committed or can_manoeuvre(one.vessel))
        for one in (first, second)
    )


def _spare_s(prediction: LocalPrediction, tcpa_s: float, distance_m: float, lead_s: float) -> float:
    """Return how long a vessel can hold on, and still get clear by herself with `lead_s` left."""
    vessel = prediction.vessel
    aside_mps = _LATE_SIDESTEP * max(vessel.motion.speed_mps, 1.0)
    needed_s = distance_m / aside_mps + 0.5 / vessel.hull.turn_rate_radps
    return max(tcpa_s - max(lead_s, needed_s), 0.0)
