"""Naming what a hypothesis supposes, by its shape and by the candidates that it is made of."""

from typing import NamedTuple

import numpy as np

from colregs_predictor.core.geometry import norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion
from colregs_predictor.hypotheses.paths import CandidatePaths, PathKind

_JUDGED_STEP = 60
"""A hypothesis is judged on its first ten minutes, whatever the horizon."""


class Shape(NamedTuple):
    """What a hypothesis does, and the share that each origin has in it."""

    pace: float
    """Her speed at the end, over her present speed."""
    off_course: float
    """Her greatest distance off her present course, over her run at her present speed."""
    destination: float
    traffic: float
    own_track: float
    water: float
    """Of routes along the fairway and round land."""


@compiled
def shape_of(path: Points, weights: Floats, paths: CandidatePaths, motion: Motion) -> Shape:
    """Return the shape of a path, with a point every STEP_S, that has these candidates' weights."""
    stride_m, level = max(motion.speed_mps, 1.0) * STEP_S, towards(-motion.course_rad)
    shares = weights[: len(paths.kinds)]
    passages = shares * (paths.kinds == PathKind.PASSAGE.value)
    by_water = (paths.kinds == PathKind.FAIRWAY.value) | (paths.kinds == PathKind.ROUND_LAND.value)
    sideways_m = np.abs(((path[: _JUDGED_STEP + 1] - motion.position) * level).imag)
    return Shape(
        norm(path[_JUDGED_STEP] - path[_JUDGED_STEP - 3]) / (3 * motion.speed_mps * STEP_S),
        sideways_m.max() / (stride_m * _JUDGED_STEP),
        (shares * (paths.kinds == PathKind.DESTINATION.value)).sum(),
        passages.sum(),
        (passages * paths.origins["own"]).sum(),
        (shares * by_water).sum(),
    )


def intent_of(shape: Shape, earlier: Intent | None) -> Intent:
    """Return the first intent that a shape bears out, or the earlier one while it still does."""
    plainly, roughly = _borne_out(shape, 0.0), _borne_out(shape, 1.0)
    intent = next((intent for intent, true in plainly.items() if true), Intent.CARRY_ON)
    if earlier and roughly.get(earlier) and intent not in (Intent.TO_DESTINATION, Intent.STOP):
        return earlier
    return intent


def _borne_out(shape: Shape, leeway: float) -> dict[Intent, bool]:
    """Return whether each intent is true of a shape, in order of precedence. `leeway` is 0 or 1."""
    turns = shape.off_course > 0.12 - 0.06 * leeway
    return {
        Intent.TO_DESTINATION: shape.destination > 0.4 - 0.2 * leeway,
        Intent.STOP: shape.pace < 0.12 + 0.18 * leeway,
        Intent.REPEAT_OWN_TRACK: shape.own_track > 0.4 - 0.25 * leeway,
        Intent.FOLLOW_TRAFFIC: shape.traffic > 0.5 - 0.3 * leeway,
        Intent.FOLLOW_FAIRWAY: turns and shape.water > 0.4 - 0.2 * leeway,
        Intent.TURN: turns,
        Intent.SLOW_DOWN: shape.pace < 0.7 + 0.2 * leeway,
        Intent.SPEED_UP: shape.pace > 1.25 - 0.15 * leeway,
        Intent.CARRY_ON: shape.off_course < 0.2 and 0.55 < shape.pace < 1.5,
    }
