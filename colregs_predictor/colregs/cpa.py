"""Step 3: the closest point of approach (CPA) of vessels along their paths."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from colregs_predictor.core.geometry import nearest_fraction, norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction


class Approaches(NamedTuple):
    """Pairs of vessels, as indices with the first under way, and when and how near they pass."""

    first: NDArray[np.intp]
    second: NDArray[np.intp]
    tcpa_s: Floats
    dcpa_m: Floats


@compiled
def closest_approach(a: Points, b: Points) -> tuple[float, float]:
    """Time and distance at the CPA, exact for straight runs between the points."""
    when, least = 0.0, math.inf
    for k in range(len(a) - 1):
        before, after = b[k] - a[k], b[k + 1] - a[k + 1]
        fraction = nearest_fraction(before, after, 0j)
        apart = norm(before + (after - before) * fraction)
        if apart < least - 1e-6:
            when, least = (k + fraction) * STEP_S, apart
    return when, least


@compiled
def _closest_approaches(paths: Points, first: NDArray[np.intp], second: NDArray[np.intp]) -> Floats:
    found = np.empty((2, len(first)))
    for k in range(len(first)):
        found[0, k], found[1, k] = closest_approach(paths[first[k]], paths[second[k]])
    return found


def approaches(predictions: Sequence[LocalPrediction], within_m: Floats) -> Approaches:
    """Every pair, once, that passes within the sum of their two distances."""
    paths = np.array([prediction.path for prediction in predictions])
    moving = np.array([not prediction.vessel.stationary for prediction in predictions])
    boxes = shapely.box(
        paths.real.min(axis=1) - within_m,
        paths.imag.min(axis=1) - within_m,
        paths.real.max(axis=1) + within_m,
        paths.imag.max(axis=1) + within_m,
    )
    asked, second = shapely.STRtree(boxes).query(boxes[moving])
    first = np.flatnonzero(moving)[asked]
    once = np.flatnonzero((first < second) | ~moving[second])
    once = once[np.lexsort((second[once], first[once]))]
    first, second = first[once], second[once]
    tcpa_s, dcpa_m = _closest_approaches(paths, first, second)
    near = dcpa_m < within_m[first] + within_m[second]
    return Approaches(first[near], second[near], tcpa_s[near], dcpa_m[near])
