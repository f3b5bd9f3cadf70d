"""Straight lines through a vessel's recent positions, each with a longer memory than the last.

They assume nothing about the noise, so the network can hold the filter's velocity against them.
Each is a least-squares fit with weights that fade exponentially, kept as running sums.
"""

import math

import numpy as np

from colregs_predictor.core.jit import compiled, compiled_leaf
from colregs_predictor.core.past import FIT_MEMORIES_S
from colregs_predictor.core.units import Points

_W = 0  # The column of the sum of the weights.
_T = 1  # The column of the weighted sum of t, the time from the last position.
_TT = 2  # The column of the weighted sum of t².
_P = 3  # The column of the weighted sum of p, the offset from the last position.
_TP = 4  # The column of the weighted sum of t·p.
_PP = 5  # The column of the weighted sum of |p|².

# The sums before any position is known.
NO_FITS: Points = np.zeros((len(FIT_MEMORIES_S), 6), complex)

_GUESS_WEIGHT_S2PM2 = 0.04  # Where positions say little, a fit stays near the filter's velocity.


@compiled
def with_position(sums: Points, elapsed_s: float, step: complex, weight: float) -> Points:
    """Return the sums with one more position, which is `step` on from the last."""
    new = np.empty(sums.shape, np.complex128)
    for k in range(len(sums)):
        fade = math.exp(-elapsed_s / FIT_MEMORIES_S[k])
        w, t, p = sums[k, _W] * fade, sums[k, _T] * fade, sums[k, _P] * fade
        new[k, _W], new[k, _T], new[k, _P] = w + weight, t - elapsed_s * w, p - step * w
        new[k, _TT] = sums[k, _TT] * fade - elapsed_s * (t + new[k, _T])
        new[k, _TP] = sums[k, _TP] * fade - elapsed_s * p - step * new[k, _T]
        new[k, _PP] = sums[k, _PP] * fade - (step.conjugate() * (p + new[k, _P])).real
    return new


@compiled_leaf
def fitted(sums: Points, k: int, guess: complex) -> tuple[complex, complex, float]:
    """Return one fit's offset from the last position, its velocity, and its RMS residual."""
    w, t, p = sums[k, _W].real, sums[k, _T].real, sums[k, _P]
    spread, cross = sums[k, _TT].real - t * t / w, sums[k, _TP] - p * (t / w)
    velocity = (cross + _GUESS_WEIGHT_S2PM2 * guess) * (1 / (spread + _GUESS_WEIGHT_S2PM2))
    squares = sums[k, _PP].real - (p * p.conjugate()).real / w
    squares += ((spread * velocity - 2 * cross) * velocity.conjugate()).real
    return (p - velocity * t) * (1 / w), velocity, math.sqrt(max(squares / w, 0.0))
