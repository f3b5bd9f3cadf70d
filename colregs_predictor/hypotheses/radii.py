"""Calibrating the network's radii for a water that it has not seen."""

import numpy as np

from colregs_predictor.core.units import Floats
from colregs_predictor.hypotheses.knots import KNOTS_S

_JUDGED_S = 600.0

_SCALE, _KNEE_M, _COMPRESSION = 1.4, 500.0, 0.35
"""In a new water the network is too sure of most ships. docs/model.md describes the fit."""


def calibrated_radii(log_radius: Floats) -> Floats:
    """Return radii in metres, shape (vessels, knots), from the network's logarithms.

    At ten minutes a radius r becomes scale * r * (r / knee)^-compression above the knee, and
    scale * r below it. The change grows with time up to then.
    """
    above = np.maximum(log_radius[:, list(KNOTS_S).index(_JUDGED_S)] - np.log(_KNEE_M), 0.0)
    change = np.log(_SCALE) - _COMPRESSION * above
    return np.asarray(np.exp(log_radius + change[:, None] * np.minimum(KNOTS_S / _JUDGED_S, 1.0)))
