"""Putting a manoeuvre among a vessel's hypotheses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.model.prediction import Intent, Method
from colregs_predictor.model.units import Points
from colregs_predictor.model.vessel import Branch, Forecast

_NOTICEABLE_M = 5.0
_MOST = 3
_WIDER = 1.25
"""When a hypothesis makes room for another, the radii grow by this to hold as much as before."""


def with_manoeuvre(
    forecast: Forecast, path: Points, meetings: Sequence[Meeting], owes_own: bool
) -> Forecast:
    """The manoeuvre takes the place of her first path, or goes beside it if she may hold on."""
    first, *others = forecast.branches
    duties = [meeting for meeting in meetings if meeting.gives_way and meeting.situation]
    noticeable = np.abs(path - first.path).max() > _NOTICEABLE_M
    intent = first.intent
    if duties and (noticeable or owes_own):
        intent = Intent.GIVE_WAY
    elif noticeable:
        intent = Intent.AVOID
    elif not duties and any(meeting.situation for meeting in meetings):
        intent = Intent.STAND_ON
    branches = [replace(first, intent=intent, path=path), *others]
    if intent is Intent.GIVE_WAY:
        holds_on = first.probability * max(meeting.holds_on for meeting in duties)
        if owes_own or len(branches) < _MOST or holds_on > others[-1].probability:
            gives = replace(branches[0], probability=first.probability - holds_on)
            holds = replace(first, intent=Intent.NOT_GIVE_WAY, probability=holds_on)
            branches = _beside(sorted([gives, holds], key=lambda b: -b.probability), others)
    return replace(forecast, method=Method.OPTIMISED, branches=tuple(branches))


def _beside(twins: Sequence[Branch], others: Sequence[Branch]) -> list[Branch]:
    """The twins and the likeliest other, which does not outrank the path that they share."""
    kept = [
        *twins,
        *(replace(b, probability=min(b.probability, twins[0].probability)) for b in others[:1]),
    ]
    total = sum(branch.probability for branch in kept)
    wider = _WIDER if len(others) > 1 else 1.0
    kept = [
        replace(b, probability=b.probability / total, radius_m=b.radius_m * wider) for b in kept
    ]
    return sorted(kept, key=lambda branch: -branch.probability)
