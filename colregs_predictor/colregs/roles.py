"""Which of two vessels opens the distance, when, and how much of it she can (Rules 16 and 17)."""

from colregs_predictor.colregs.category import Category, category_of
from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.local_encounter import Role
from colregs_predictor.colregs.ruling import Part
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.vessel import LocalPrediction

PLAINLY_HOLDS_ON = 0.5  # Above this chance a give-way vessel holds on, and the other acts.

_SIDESTEP = 0.2  # The share of her run that a vessel can readily turn into distance off her route.
_REACTION_S = 10.0  # No vessel begins a manoeuvre sooner.
_KEPT_OF_RANGE = 0.97  # Two vessels that are too near already are asked to keep this share.
_LATEST_S = 90.0  # A stand-on vessel acts at least this long before the CPA.
# A stand-on vessel acts in time to open the distance with this share of her run.
_LATE_SIDESTEP = 0.18
# The categories of vessels that cannot manoeuvre freely.
_HAMPERED = (Category.RESTRICTED, Category.ADRIFT, Category.UNABLE)


def can_move(prediction: LocalPrediction) -> bool:
    """Return whether a manoeuvre may be added to a vessel's route, however that was found."""
    vessel = prediction.vessel
    free = not (prediction.committed or vessel.stationary)
    return free and category_of(vessel) is not Category.UNABLE


def able_to_act(
    first: LocalPrediction,
    second: LocalPrediction,
    duties: tuple[Part, Part] | None,
) -> tuple[bool, bool]:
    """Return which of two vessels may manoeuvre for the other.

    A hampered vessel does so only if it is her duty, or if the other is hampered too (Rule 2).
    """
    hampered = [category_of(one.vessel) in _HAMPERED for one in (first, second)]
    mine, hers = (
        can_move(one) and (not hampered[k] or (duties[k].gives_way if duties else all(hampered)))
        for k, one in enumerate((first, second))
    )
    if all(hampered) and not (mine or hers):
        return can_move(first), can_move(second)
    return mine, hers


def attainable_m(
    first: LocalPrediction, second: LocalPrediction, pair: Pair, side: int, able: tuple[bool, bool]
) -> float:
    """Return the widest pass on a side that there is time for. It is no wider than their range."""
    distance_m = side * pair.cpa.side * pair.cpa.dcpa_m
    movers = (first.vessel, pair.first_velocity), (second.vessel, pair.second_velocity)
    for (vessel, velocity), moves in zip(movers, able, strict=True):
        # She may have begun since her last report.
        time_s = max(pair.cpa.tcpa_s + vessel.motion.age_s - _REACTION_S, 0.0)
        share = min(_SIDESTEP, vessel.hull.turn_rate_radps * time_s / 8)
        distance_m += moves * share * abs(velocity) * time_s
    return float(min(distance_m, widest_m(first, second)))


def widest_m(first: LocalPrediction, second: LocalPrediction) -> float:
    """Return the most distance that can be asked of two vessels: a little under their range."""
    return float(_KEPT_OF_RANGE * abs(second.path[0] - first.path[0]))


def roles_of(
    predictions: tuple[LocalPrediction, LocalPrediction],
    pair: Pair,
    duties: tuple[Part, Part] | None,
    able: tuple[bool, bool],
    holds_on: float,
    distance_m: float,
    lead_s: float,
) -> tuple[Role, Role]:
    """Return the roles of two vessels under way. Without `duties` they share the manoeuvre.

    A give-way vessel begins at least `lead_s` before the CPA.
    """
    indices = pair.first, pair.second
    obliged = [duty.acts_first for duty in duties] if duties else [True, True]
    if holds_on > PLAINLY_HOLDS_ON and all(able) and not all(obliged):
        able = not obliged[0], not obliged[1]
    acting = [can and must for can, must in zip(able, obliged, strict=True)]
    left_to_stand_on = any(obliged) and not any(acting)
    acting = acting if any(acting) else list(able)
    roles = []
    for k, prediction in enumerate(predictions):
        duty, waits_s = duties[k] if duties else None, 0.0
        if acting[k]:
            latest_s = _LATEST_S if left_to_stand_on else lead_s
            waits_s = _spare_s(prediction, pair.cpa.tcpa_s, distance_m, latest_s)
        # Head-on, the side says which way she turns. Real ships do not always take the lawful one.
        by_side = duty is None or (duty.situation is Situation.HEAD_ON and duty.rule != 19)
        barred_turn = duty.barred_turn if duty and not by_side else 0
        share = acting[k] / max(sum(acting), 1)
        roles.append(Role(indices[k], duty, share, able[k], waits_s, barred_turn))
    return roles[0], roles[1]


def _spare_s(prediction: LocalPrediction, tcpa_s: float, distance_m: float, lead_s: float) -> float:
    """Return how long a vessel can hold on, and still get clear by herself with `lead_s` left."""
    vessel = prediction.vessel
    aside_mps = _LATE_SIDESTEP * max(vessel.motion.speed_mps, 1.0)
    needed_s = distance_m / aside_mps + 0.5 / vessel.hull.turn_rate_radps
    return max(tcpa_s - max(lead_s, needed_s), 0.0)
