"""Where vessels are likely to be when own ship could get there, as a grid of costs."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Cycle, Method
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.map_hypotheses import Future, chance_within, futures_of

LETHAL = 100
_LETHAL_CHANCE = 0.25
_LEAST_CHANCE = 0.01
"""Below this the water is left free, or wide radii would put a cost on all of it."""

_LEAST_SPEED_MPS = 2.0
"""A ship that lies stopped plans for getting under way."""

_SLACK_S, _SLACK_SHARE = 10.0, 0.1
"""Own ship may come early or late by this time, plus this share of her run."""

_SAMPLES_PER_SIGMA = 1.5
_STRIDES = 1, 3, 9
"""Where the error is wide, one sample serves this many cells each way."""


class Mask(NamedTuple):
    """Costs from 0 to LETHAL, in rows from south to north. `corner` is the south-west one."""

    corner: complex
    cell_m: float
    costs: NDArray[np.int8]


class _Own(NamedTuple):
    """Own ship, placed from the mask's corner. Without one, every cell is reached at once."""

    place: complex
    pace_s_per_m: float
    length_m: float


def free_mask(centre: complex, size_m: float, cell_m: float) -> Mask:
    """A mask without costs. It moves by whole cells, so what lies still does not flicker."""
    cells = round(size_m / cell_m)
    column, row = (math.floor(along / cell_m) - cells // 2 for along in (centre.real, centre.imag))
    return Mask(complex(column, row) * cell_m, cell_m, np.zeros((cells, cells), np.int8))


def keepout_mask(
    cycle: Cycle, frame: MapFrame, size_m: float, cell_m: float, speed_mps: float = 0.0
) -> Mask:
    """The mask round own ship, who sails straight to each cell at `speed_mps` or else her own.

    Without own ship it lies round the datum, and shows the vessels where they are now.
    """
    mask, own = free_mask(0j, size_m, cell_m), _Own(0j, 0.0, 0.0)
    if cycle.own and (mine := futures_of([cycle.own], frame)[0]):
        place = complex(mine[0].points[0])
        speed_mps = speed_mps or max(float(cycle.own.hypotheses[0].speed_mps[0]), _LEAST_SPEED_MPS)
        mask = free_mask(place, size_m, cell_m)
        own = _Own(place - mask.corner, 1 / speed_mps, mine[0].hull.length_m)
    chances = np.zeros(mask.costs.shape, np.float32)
    for vessel, futures in zip(
        cycle.predictions, futures_of(cycle.predictions, frame), strict=True
    ):
        for future in futures:
            here = future._replace(
                times=future.times - cycle.time, points=future.points - mask.corner
            )
            _add(chances, cell_m, here, own, stays=vessel.method is Method.STATIONARY)
    chances[chances < _LEAST_CHANCE] = 0
    mask.costs[:] = np.minimum(chances / _LETHAL_CHANCE, 1) * LETHAL
    if own.length_m:
        # A planner refuses to start from a lethal cell, and she moves on before the next mask.
        middles_m = cell_m * (np.arange(len(chances)) + 0.5)
        x, y = middles_m - own.place.real, middles_m - own.place.imag
        mask.costs[x**2 + y[:, None] ** 2 <= (own.length_m / 2 + 1.5 * cell_m) ** 2] = 0
    return mask


def _add(
    chances: NDArray[np.float32], cell_m: float, future: Future, own: _Own, *, stays: bool
) -> None:
    """Add the chance that, when own ship gets to a cell, this hypothesis has the vessel in her way.

    The vessel is a line along her keel, drawn out by her run in own ship's slack. Own ship may
    cross it at any angle, so its width is the vessel's beam and own ship's length.
    """
    half_width_m = max((future.hull.beam_m + own.length_m) / 2, cell_m)
    step_s = future.times[1] - future.times[0]
    runs_m = np.abs(np.diff(future.points, append=2 * future.points[-1] - future.points[-2]))
    half_keels_m = future.hull.length_m / 2 + runs_m / step_s * (
        _SLACK_S + _SLACK_SHARE * np.maximum(future.times, 0)
    )
    # How far from the keel this hypothesis is worth a tenth of the least chance, by a normal tail.
    peaks = future.probability * np.minimum(0.8 * half_width_m / future.sigmas_m, 1)
    tails = np.sqrt(2 * np.log(np.maximum(peaks / (_LEAST_CHANCE / 10), 1)))
    reaches_m = half_keels_m + half_width_m + runs_m + tails * future.sigmas_m
    early_s = np.abs(future.points - own.place) * own.pace_s_per_m - future.times
    met = (np.abs(early_s) <= reaches_m * own.pace_s_per_m + step_s) & (tails > 0)
    met[-1] |= stays and early_s[-1] > 0
    if not met.any():
        return

    def chance_at(cells: Points) -> Floats:
        arrivals_s = np.abs(cells - own.place) * own.pace_s_per_m
        steps = ((arrivals_s - future.times[0]) / step_s + 0.5).astype(int)
        apart = cells - np.interp(arrivals_s, future.times, future.points)
        aboard = apart * future.bows.take(steps, mode="clip").conj()
        beyond_m = np.maximum(np.abs(aboard.real) - half_keels_m.take(steps, mode="clip"), 0)
        sigmas_m = np.interp(arrivals_s, future.times, future.sigmas_m)
        found = chance_within(half_width_m, np.hypot(beyond_m, aboard.imag), sigmas_m)
        return future.probability * found * (stays or arrivals_s <= future.times[-1])

    strides = future.sigmas_m[met] / (_SAMPLES_PER_SIGMA * cell_m)
    _paint(chances, cell_m, chance_at, future.points[met], reaches_m[met], strides)


def _paint(
    chances: NDArray[np.float32],
    cell_m: float,
    chance_at: Callable[[Points], Floats],
    middles: Points,
    reaches_m: Floats,
    strides: Floats,
) -> None:
    """Add a function within reach of the middles: coarsely, then again finely where it is sharp."""
    levels = np.searchsorted(_STRIDES[1:], strides)
    before = None
    for level in np.unique(levels)[::-1]:
        stride, part = _STRIDES[level], levels <= level
        columns = _span(middles.real[part], reaches_m[part], cell_m, len(chances))
        rows = _span(middles.imag[part], reaches_m[part], cell_m, len(chances))
        if not (patch := chances[rows, columns]).size:
            return
        if before is None:
            before, top, left = patch.copy(), rows.start, columns.start
        x, y = (cell_m * (np.arange(s.start, s.stop, stride) + stride / 2) for s in (columns, rows))
        found = (
            chance_at(x + 1j * y[:, None]).astype(np.float32).repeat(stride, 1).repeat(stride, 0)
        )
        height, width = patch.shape
        under = before[rows.start - top :, columns.start - left :]
        np.add(under[:height, :width], found[:height, :width], out=patch)


def _span(middles_m: Floats, reaches_m: Floats, cell_m: float, cells: int) -> slice:
    """The cells along one axis that are within reach of any of the middles."""
    low, high = (middles_m - reaches_m).min() / cell_m, (middles_m + reaches_m).max() / cell_m
    return slice(min(max(int(low), 0), cells), min(max(int(high) + 1, 0), cells))
