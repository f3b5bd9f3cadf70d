"""The closest point of approach (CPA) of vessels along their paths, and the side they pass on.

A side is +1 if each vessel's bearing from the other draws to the left, and -1 if to the right.
Port to port is +1, and so is passing astern of a ship that crosses from starboard.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from colregs_predictor.core.geometry import interpolate, nearest_fraction, norm, unit
from colregs_predictor.core.jit import compiled, compiled_leaf, inlined
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S

_APPROACH_S = 120.0
"""A vessel's velocity of approach is her mean over this long before the CPA."""


class Cpa(NamedTuple):
    """When and how near two paths pass, and on which side."""

    tcpa_s: float
    dcpa_m: float
    side: int
    abeam: complex
    """The direction from the first vessel to the second at the CPA, if they pass on side +1."""


class Pair(NamedTuple):
    """Two vessels by index, their CPA, and the position and velocity of approach of each there."""

    first: int
    second: int
    cpa: Cpa
    first_position: complex
    second_position: complex
    first_velocity: complex
    second_velocity: complex


@inlined
def _span(vector: complex) -> float:
    return max(abs(vector.real), abs(vector.imag))


@compiled_leaf
def closest_approach(first: Points, second: Points) -> Cpa:
    """Return the CPA of two paths with a point every STEP_S, exact between the points too."""
    index, least, step, offset = 0.0, math.inf, 0, 0j
    for k in range(len(first) - 1):
        before, after = second[k] - first[k], second[k + 1] - first[k + 1]
        if _span(before) - _span(after - before) > least:
            continue  # This step cannot come nearer.
        fraction = nearest_fraction(before, after, 0j)
        nearest = before + (after - before) * fraction
        if norm(nearest) < least - 1e-6:
            index, least, step, offset = k + fraction, norm(nearest), k, nearest
    abeam = -1j * unit(second[step + 1] - second[step] - first[step + 1] + first[step])
    return Cpa(index * STEP_S, least, 1 if (offset * abeam.conjugate()).real >= 0 else -1, abeam)


def reckoned_cpa(offset: complex, closing: complex) -> Cpa:
    """Return the CPA at constant velocity, from the second vessel's motion less the first's."""
    along = closing / abs(closing) if closing else 1 + 0j
    tcpa_s = max(-(offset / closing).real, 0.0) if closing else 0.0
    nearest = offset + closing * tcpa_s
    return Cpa(tcpa_s, abs(nearest), 1 if (nearest / along).imag <= 0 else -1, -1j * along)


@compiled_leaf
def _approach_velocity(path: Points, tcpa_s: float) -> complex:
    start_s, end_s = max(tcpa_s - _APPROACH_S, 0.0), max(tcpa_s, STEP_S)
    run = interpolate(path, end_s / STEP_S) - interpolate(path, start_s / STEP_S)
    return run * (1 / (end_s - start_s))


_PAIR = np.dtype(
    [
        *((name, np.int64) for name in ("first", "second", "side")),
        *((name, np.float64) for name in ("tcpa_s", "dcpa_m")),
        *((name, np.complex128) for name in ("abeam", *Pair._fields[3:])),
    ]
)


@compiled
def _measure(paths: Points, pairs: NDArray[Any]) -> None:
    """Fill in _PAIR records of which only `first` and `second` are set."""
    for pair in pairs:
        first, second = paths[pair["first"]], paths[pair["second"]]
        tcpa_s, pair["dcpa_m"], pair["side"], pair["abeam"] = closest_approach(first, second)
        pair["tcpa_s"] = tcpa_s
        pair["first_position"] = interpolate(first, tcpa_s / STEP_S)
        pair["second_position"] = interpolate(second, tcpa_s / STEP_S)
        pair["first_velocity"] = _approach_velocity(first, tcpa_s)
        pair["second_velocity"] = _approach_velocity(second, tcpa_s)


def close_pairs(paths: Points, moving: NDArray[np.bool_], within_m: Floats) -> list[Pair]:
    """Return every pair, once, that passes within the sum of the two vessels' `within_m`.

    `paths` has shape (vessels, steps). The first vessel of each pair is `moving`.
    """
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
    return measured_pairs(paths, first[once], second[once], within_m)


def measured_pairs(
    paths: Points, first: ArrayLike, second: ArrayLike, within_m: Floats | None = None
) -> list[Pair]:
    """Return the pairs with these indices, or those that pass within the sum of `within_m`."""
    pairs = np.zeros(np.size(first), _PAIR)
    pairs["first"], pairs["second"] = first, second
    _measure(paths, pairs)
    if within_m is not None:
        pairs = pairs[pairs["dcpa_m"] < within_m[pairs["first"]] + within_m[pairs["second"]]]
    return [
        Pair(i, j, Cpa(tcpa_s, dcpa_m, side, abeam), *motion)
        for i, j, side, tcpa_s, dcpa_m, abeam, *motion in pairs.tolist()
    ]
