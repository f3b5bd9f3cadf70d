"""Naming what a hypothesis supposes."""

import cmath

import numpy as np

from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion
from colregs_predictor.hypotheses.features import JUDGED
from colregs_predictor.hypotheses.generator import CandidateSet
from colregs_predictor.hypotheses.paths import OWN, PathKind

_STOPPED, _SLOWER, _FASTER = 0.15, 0.8, 1.15
"""Of her present speed."""

_OFF_COURSE = 0.1
"""Of her run."""


def intent_of(path: Points, shares: Floats, options: CandidateSet, motion: Motion) -> Intent:
    """By how the path ends, and by the kind of way that has the largest share in it."""
    stride_m = motion.speed_mps * STEP_S
    pace = abs(path[JUDGED] - path[JUDGED - 1]) / stride_m
    ways = options.candidates.ways
    kinds = options.ways.kinds[ways]
    by_kind = np.bincount(kinds, shares, len(PathKind))
    if by_kind[PathKind.DESTINATION] > 0.3:
        return Intent.TO_DESTINATION
    if pace < _STOPPED:
        return Intent.STOP
    if by_kind[PathKind.PASSAGE] > 0.4:
        own = shares @ (options.ways.facts[ways, OWN] * (kinds == PathKind.PASSAGE))
        return (
            Intent.REPEAT_OWN_TRACK
            if own > by_kind[PathKind.PASSAGE] / 2
            else Intent.FOLLOW_TRAFFIC
        )
    sideways = ((path[: JUDGED + 1] - motion.position) * cmath.rect(1.0, -motion.course_rad)).imag
    if np.abs(sideways).max() > _OFF_COURSE * stride_m * JUDGED:
        by_water = by_kind[PathKind.FAIRWAY] + by_kind[PathKind.ROUND_LAND] > 0.4
        return Intent.FOLLOW_FAIRWAY if by_water else Intent.TURN
    if pace < _SLOWER:
        return Intent.SLOW_DOWN
    return Intent.SPEED_UP if pace > _FASTER else Intent.CARRY_ON
