"""Label a hypothesis with the Intent that best describes it."""

import cmath

import numpy as np

from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion
from colregs_predictor.hypotheses.features import JUDGED
from colregs_predictor.hypotheses.generator import CandidateSet
from colregs_predictor.hypotheses.paths import PathKind

_STOPPED, _SLOWER, _FASTER = 0.15, 0.8, 1.15
"""Thresholds on her final speed, as a fraction of her present speed."""

_OFF_COURSE = 0.1
"""She turns if she leaves her course line by this fraction of her run at her present speed."""

_DESTINATION_SHARE, _PASSAGE_SHARE, _FAIRWAY_SHARE = 0.3, 0.4, 0.4
"""The share in a hypothesis above which paths of that kind give it its name."""


def intent_of(path: Points, shares: Floats, candidate_set: CandidateSet, motion: Motion) -> Intent:
    """Return the intent of a hypothesis, from its first ten minutes and the paths it is made of.

    `path`, shape (steps,), is its positions every STEP_S. `shares`, shape (candidates,), is each
    candidate's share in it.
    """
    stride_m = motion.speed_mps * STEP_S
    speed_ratio = abs(path[JUDGED] - path[JUDGED - 1]) / stride_m
    rows = candidate_set.candidates.path_rows
    kinds = candidate_set.paths.kinds[rows]
    by_kind = np.bincount(kinds, shares, len(PathKind))
    if by_kind[PathKind.DESTINATION] > _DESTINATION_SHARE:
        return Intent.TO_DESTINATION
    if speed_ratio < _STOPPED:
        return Intent.STOP
    if by_kind[PathKind.PASSAGE] > _PASSAGE_SHARE:
        is_own = candidate_set.paths.features["own_track_or_berth"][rows]
        own = shares @ (is_own * (kinds == PathKind.PASSAGE))
        return (
            Intent.REPEAT_OWN_TRACK
            if own > by_kind[PathKind.PASSAGE] / 2
            else Intent.FOLLOW_TRAFFIC
        )
    sideways = ((path[: JUDGED + 1] - motion.position) * cmath.rect(1.0, -motion.course_rad)).imag
    if np.abs(sideways).max() > _OFF_COURSE * stride_m * JUDGED:
        by_water = by_kind[PathKind.FAIRWAY] + by_kind[PathKind.ROUND_LAND] > _FAIRWAY_SHARE
        return Intent.FOLLOW_FAIRWAY if by_water else Intent.TURN
    if speed_ratio < _SLOWER:
        return Intent.SLOW_DOWN
    return Intent.SPEED_UP if speed_ratio > _FASTER else Intent.CARRY_ON
