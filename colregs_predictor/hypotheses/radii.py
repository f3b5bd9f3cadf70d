"""From the network's radius to each hypothesis's, in a water that the network has not seen."""

import numpy as np

from colregs_predictor.core.geometry import clamp, norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import SIGMAS_PER_RADIUS, Floats, Points
from colregs_predictor.hypotheses.knots import KNOTS_S

_FIRST_SHARE = 1.25  # The first hypothesis gets this multiple of the network's radius.
_OTHER_SHARE = 0.62  # Each other hypothesis gets this multiple of the network's radius.
# In these first steps (three minutes), a hypothesis that has parted from the first one gets the
# whole radius.
_STEERED_STEPS = 18

# In a new water the network is too sure of most ships. docs/internals/training.md has the fit.
_JUDGED_S = 600.0  # The correction is whole at this time.
_SCALE = 1.4  # The correction multiplies a radius below _KNEE_M by this.
_KNEE_M = 500.0  # Above this radius the correction falls off.
_COMPRESSION = 0.35  # The exponent with which the correction falls off above _KNEE_M.


def calibrated_radii(log_radius: Floats) -> Floats:
    """Return radii in metres, shape (vessels, knots), from the network's logarithms.

    At ten minutes a radius r becomes scale * r * (r / knee)^-compression above the knee, and
    scale * r below it. The change grows with time up to then.
    """
    above = np.maximum(log_radius[:, list(KNOTS_S).index(_JUDGED_S)] - np.log(_KNEE_M), 0.0)
    change = np.log(_SCALE) - _COMPRESSION * above
    return np.asarray(np.exp(log_radius + change[:, None] * np.minimum(KNOTS_S / _JUDGED_S, 1.0)))


@compiled
def radii_by_hypothesis(paths: Points, radius_m: Floats, accuracy_m: float) -> Floats:
    """Return radii (hypotheses, steps) for paths of that shape, from one radius for each step.

    Three equal discs that overlap waste sea. So the first is made larger, and the others smaller.
    On held-out training waters they then hold her as often in less area.
    No disc is smaller than the error of her position, whose standard deviation is `accuracy_m`.
    """
    radii_m = np.empty(paths.shape)
    for row in range(len(paths)):
        largest_m = SIGMAS_PER_RADIUS * accuracy_m
        for k in range(paths.shape[1]):
            share = _OTHER_SHARE if row else _FIRST_SHARE
            if row and k <= _STEERED_STEPS:
                apart = norm(paths[row, k] - paths[0, k]) / radius_m[k]
                share = clamp(apart**4, _OTHER_SHARE, 1.0)
            radii_m[row, k] = largest_m = max(share * radius_m[k], largest_m)
    return radii_m
