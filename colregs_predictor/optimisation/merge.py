"""Putting a manoeuvre among a vessel's hypotheses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.colregs.encounters import LocalEncounter
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalHypothesis, LocalPrediction

_NOTICEABLE_M = 5.0
_MOST = 3
_WIDER = 1.25
"""When a hypothesis makes room for another, the radii grow by this to hold as much as before."""


def with_manoeuvre(
    prediction: LocalPrediction, path: Points, encounters: Sequence[LocalEncounter], owes_own: bool
) -> LocalPrediction:
    """The manoeuvre takes the place of her first path, or goes beside it if she may hold on."""
    first, *others = prediction.hypotheses
    duties = [encounter for encounter in encounters if encounter.gives_way and encounter.situation]
    noticeable = np.abs(path - first.path).max() > _NOTICEABLE_M
    intent = first.intent
    if duties and (noticeable or owes_own):
        intent = Intent.GIVE_WAY
    elif noticeable:
        intent = Intent.AVOID
    elif not duties and any(encounter.situation for encounter in encounters):
        intent = Intent.STAND_ON
    hypotheses = [replace(first, intent=intent, path=path), *others]
    if intent is Intent.GIVE_WAY:
        holds_on = first.probability * max(encounter.holds_on for encounter in duties)
        if owes_own or len(hypotheses) < _MOST or holds_on > others[-1].probability:
            gives = replace(hypotheses[0], probability=first.probability - holds_on)
            is_valid = replace(first, intent=Intent.NOT_GIVE_WAY, probability=holds_on)
            hypotheses = _beside(sorted([gives, is_valid], key=lambda b: -b.probability), others)
    return replace(prediction, method=Method.OPTIMISED, hypotheses=tuple(hypotheses))


def _beside(
    twins: Sequence[LocalHypothesis], others: Sequence[LocalHypothesis]
) -> list[LocalHypothesis]:
    """The twins and the likeliest other, which does not outrank the path that they share."""
    kept = [
        *twins,
        *(replace(b, probability=min(b.probability, twins[0].probability)) for b in others[:1]),
    ]
    total = sum(hypothesis.probability for hypothesis in kept)
    wider = _WIDER if len(others) > 1 else 1.0
    kept = [
        replace(b, probability=b.probability / total, radius_m=b.radius_m * wider) for b in kept
    ]
    return sorted(kept, key=lambda hypothesis: -hypothesis.probability)
