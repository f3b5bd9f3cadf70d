"""Putting a vessel's manoeuvre, and its alternatives, among her hypotheses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.roles import can_move
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.vessel import LocalHypothesis, LocalPrediction
from colregs_predictor.optimisation.separation import Separation

_MOST = 3
NOTICEABLE_M = 15.0
"""A smaller manoeuvre does not change her intent."""
_MOST_DOUBT = 0.49
"""An alternative never outranks the path by which the pair was settled."""
_REAL_CHANCE = 0.25
"""From this probability on, a pass on the other side is a hypothesis."""
_AGAINST_THE_PLAN = 0.4
"""The chance that she turns as the rules say, though own ship means to pass on the other side."""
_DISTINCT = 0.5
"""Two paths that part by less than this share of the radius need only one hypothesis."""


def with_manoeuvre(
    index: int,
    predictions: Sequence[LocalPrediction],
    encounters: Sequence[LocalEncounter],
    separation: Separation,
    *,
    verified: bool,
) -> LocalPrediction:
    """Return vessel `index`'s prediction with her settled path first.

    That she holds on, and that she passes on the other side, go beside it where they matter.
    """
    prediction, path = predictions[index], separation.paths[index]
    if not can_move(prediction):
        return prediction
    route, *others = prediction.hypotheses
    duties = [(one, duty) for one in encounters if (duty := one.roles(index)[0].duty)]
    owed = [one for one, duty in duties if duty.acts_first]
    owes_own = any(predictions[one.roles(index)[1].index].vessel.own for one in owed)
    moved = path is not route.path and np.abs(path - route.path).max() > NOTICEABLE_M
    first = LocalHypothesis(route.probability, route.intent, path, route.radius_m)
    required: list[LocalHypothesis] = []
    optional: list[LocalHypothesis] = []
    if ignored := [one for one in owed if not one.roles(index)[0].able]:
        encounter = max(ignored, key=lambda one: one.risk)
        role = encounter.roles(index)[0]._replace(share=1.0)
        gives = separation.alternative(encounter, role, encounter.side or encounter.cpa.side)
        first.intent = Intent.NOT_GIVE_WAY
        chance = route.probability * (1 - encounter.holds_on)
        required.append(LocalHypothesis(chance, Intent.GIVE_WAY, gives, route.radius_m))
    elif owed and moved:
        first.intent = Intent.GIVE_WAY
        chance = route.probability * min(max(one.holds_on for one in owed), _MOST_DOUBT)
        holds_on = LocalHypothesis(chance, Intent.NOT_GIVE_WAY, route.path, route.radius_m)
        if owes_own or len(others) + 1 < _MOST:
            required.append(holds_on)
        elif (np.abs(path - route.path) > _DISTINCT * route.radius_m).any():
            optional.append(holds_on)
    elif moved or (duties and not any(duty.gives_way for _, duty in duties)):
        first.intent = Intent.AVOID if moved else Intent.STAND_ON
    if unseen := [one for one in encounters if one.owed_side]:
        lawful = separation.lawful_turn(unseen[0], unseen[0].roles(index)[0])
        chance = route.probability * _AGAINST_THE_PLAN
        required.insert(0, LocalHypothesis(chance, Intent.GIVE_WAY, lawful, route.radius_m))
    elif other_side := _other_side(index, prediction, encounters, separation):
        required.append(other_side)
    method = Method.OPTIMISED if verified else prediction.method
    return replace(prediction, method=method, hypotheses=_ranked(first, required, optional, others))


def _other_side(
    index: int,
    prediction: LocalPrediction,
    encounters: Sequence[LocalEncounter],
    separation: Separation,
) -> LocalHypothesis | None:
    """Return her part in her riskiest pass on the other side, unless a hypothesis has her there."""
    open_ones = [
        one
        for one in encounters
        if one.at_risk and one.other_side_probability >= _REAL_CHANCE and one.roles(index)[0].share
    ]
    if not open_ones:
        return None
    encounter = max(open_ones, key=lambda one: one.risk)
    (role, other), (route, *others) = encounter.roles(index), prediction.hypotheses
    for hypothesis in others:
        cpa = closest_approach(hypothesis.path, separation.paths[other.index])
        if cpa.side != encounter.side and cpa.dcpa_m > encounter.clearance_m:
            return None
    chance = route.probability * encounter.other_side_probability
    path = separation.alternative(encounter, role, -encounter.side)
    return LocalHypothesis(chance, Intent.AVOID, path, route.radius_m)


def _ranked(
    first: LocalHypothesis,
    required: Sequence[LocalHypothesis],
    optional: Sequence[LocalHypothesis],
    others: Sequence[LocalHypothesis],
) -> tuple[LocalHypothesis, ...]:
    """Return `first` and the likeliest of the rest, none of which outranks it.

    The `required` and `optional` alternatives take their probability from the first's.
    """
    if not (required or optional):
        return (first, *others)
    rest = [*required, *sorted([*others, *optional], key=lambda one: -one.probability)][: _MOST - 1]
    left = first.probability
    for alternative in (one for one in rest if one not in others):
        left *= 1 - alternative.probability / first.probability
    rest.sort(key=lambda one: -one.probability)
    chances = [left, *(min(one.probability, left) for one in rest)]
    return tuple(
        LocalHypothesis(chance / sum(chances), one.intent, one.path, one.radius_m)
        for one, chance in zip([first, *rest], chances, strict=True)
    )
