"""Each hypothesis's radius of uncertainty in metres, at every step.

It is the spread of the candidates round the hypothesis, scaled by a network that was trained so
that the radii together hold the vessel nine times in ten.
"""

import math

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Motion
from colregs_predictor.hypotheses.network import Scorer

RADIUS_CLUES = ("time", "probability", "first", "own_spread", "whole_spread", "distance_from_first")
_CLUES = len(RADIUS_CLUES)

_KNOTS = np.array([0, 3, 6, 12, 21, 33, 45, 60, 90, 135, 200, 280, 360])
"""The steps at which radii are worked out."""

_FITTED_S = 700.0
_LEAST_SPREAD_M = 5.0
_LEAST_RADIUS_M = 8.0


def knots_of(steps: int) -> NDArray[np.int64]:
    """The knots of a path with this many points."""
    return np.append(_KNOTS[: np.searchsorted(_KNOTS, steps - 1)], steps - 1)


@compiled
def radius_clues(
    hypotheses: Points, members: Floats, paths: Points, knots: NDArray[np.int64], motion: Motion
) -> tuple[Floats, Floats]:
    """By hypothesis and knot: RADIUS_CLUES, and the spread in metres that the radius scales."""
    clues = np.zeros((len(hypotheses), len(knots), _CLUES))
    spreads = np.zeros((len(hypotheses), len(knots)))
    for i, step in enumerate(knots):
        since_s = abs(motion.age_s) + step * STEP_S + 10
        run_m, whole_m = since_s * motion.speed_mps + 50, _LEAST_SPREAD_M
        for row, k in np.ndindex(members.shape):
            if members[row, k] > 0:
                spreads[row, i] += members[row, k] * norm(paths[k, step] - hypotheses[row, step])
        whole_m += spreads[:, i].sum()
        for row in range(len(hypotheses)):
            probability = members[row].sum()
            spreads[row, i] = (spreads[row, i] / probability + _LEAST_SPREAD_M + whole_m) / 2
            clues[row, i] = (
                math.log(min(since_s, _FITTED_S) / 200),
                math.log(3 * probability),
                1.0 * (row == 0),
                math.log(spreads[row, i] / whole_m),
                math.log(10 * whole_m / run_m),
                math.log1p(norm(hypotheses[row, step] - hypotheses[0, step]) / whole_m),
            )
    return clues, spreads


def radii_of(
    scorer: Scorer,
    hypotheses: Points,
    members: Floats,
    paths: Points,
    situation: Floats,
    motion: Motion,
) -> list[Floats]:
    """Each hypothesis's radius at each step. It never shrinks."""
    steps = hypotheses.shape[1]
    knots = knots_of(steps)
    clues, spreads = radius_clues(hypotheses, members, paths, knots, motion)
    radii = spreads * np.exp(scorer(clues.reshape(-1, _CLUES), situation).reshape(spreads.shape))
    radii = np.maximum.accumulate(np.maximum(radii, _LEAST_RADIUS_M), axis=1)
    return [np.interp(np.arange(steps), knots, row) for row in radii]
