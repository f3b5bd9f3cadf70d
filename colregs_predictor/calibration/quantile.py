"""The scale at which the discs would have held nine in ten of some scores."""

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.units import Floats

LEAST_SCALE = 0.5  # Whatever the input, no radius shrinks more than this.
MOST_SCALE = 2.5  # Whatever the input, no radius grows more than this.

_MISS_RATE = 0.1  # The discs may miss her this often.
_MOST_OF_THE_MISSES = 0.5  # One vessel can use up only this share of the misses that are allowed.

_SCALES = np.geomspace(LEAST_SCALE, MOST_SCALE, 33)  # The scales that are tried, 5% apart.
# For a normal error in the plane whose discs are right at scale 1.
_PRIOR_MISS_RATES = _MISS_RATE ** (_SCALES**2)


def fitting_scale(
    needed_scales: Floats, weights_s: Floats, vessels: NDArray[np.intp], prior_s: float
) -> float:
    """Return the weighted 0.9 quantile of the needed scales and the prior, within the bounds.

    The arrays have one element for each score. `vessels` numbers the vessels from 0. The belief
    that scale 1 is right weighs as much as `prior_s` of sailing.
    """
    if not len(vessels):
        return 1.0
    bins = len(_SCALES) + 1
    cells = vessels * bins + np.searchsorted(_SCALES, needed_scales)
    histograms = np.bincount(cells, weights_s, (vessels.max() + 1) * bins).reshape(-1, bins)
    # For each vessel and each scale that is tried: the weight of her scores that need more.
    missed_s = np.cumsum(histograms[:, :0:-1], axis=1)[:, ::-1]
    allowed_s = _MISS_RATE * (weights_s.sum() + prior_s)
    counted_s = np.minimum(missed_s, _MOST_OF_THE_MISSES * allowed_s).sum(axis=0)
    counted_s += prior_s * _PRIOR_MISS_RATES
    return float(np.interp(-allowed_s, -counted_s, _SCALES))
