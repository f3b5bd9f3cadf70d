"""The times at which the network predicts, and the smooth curve through its values."""

from functools import lru_cache

import numpy as np

from colregs_predictor.core.units import Floats
from colregs_predictor.core.vessel import STEP_S

KNOTS_S = np.array([20.0, 40, 60, 90, 120, 160, 200, 250, 300, 360, 420, 480, 540, 600, 660, 720])
"""Seconds after her report. Each is a multiple of STEP_S."""

PREDICTED_STEPS: int = round(KNOTS_S[-1] / STEP_S) + 1


@lru_cache(maxsize=64)
def spline_basis(steps: int) -> Floats:
    """Return the matrix (knots, steps) from values at the knots to values every STEP_S from 0.

    The curve is a cubic Hermite spline that starts level at 0, and is straight after the last knot.
    """
    knots, times = np.append(0.0, KNOTS_S), STEP_S * np.arange(steps)
    values = np.eye(len(knots))[:, 1:]
    slopes = np.gradient(values, knots, axis=0)
    slopes[0] = 0.0
    k = np.minimum(np.searchsorted(knots, times, "right") - 1, len(knots) - 2)
    span = (knots[k + 1] - knots[k])[:, None]
    s = np.minimum((times - knots[k])[:, None] / span, 1.0)
    basis = values[k] + s * s * (3 - 2 * s) * (values[k + 1] - values[k])
    basis += span * s * (1 - s) * ((1 - s) * slopes[k] - s * slopes[k + 1])
    basis += np.maximum(times - knots[-1], 0.0)[:, None] * slopes[-1]
    return np.ascontiguousarray(basis.T)
