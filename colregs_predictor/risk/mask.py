"""The keepout mask: a grid that costs each cell by the chance of meeting a vessel there."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.map_hypotheses import MapHypothesis, chance_within, map_hypotheses_of

LETHAL = 100
_LETHAL_CHANCE = 0.25
"""The chance of contact at which a cell's cost reaches LETHAL. Below it, cost is in proportion."""

_LEAST_CHANCE = 0.01
"""Below this the water is left free, or wide radii would put a cost on all of it."""

_LEAST_SPEED_MPS = 2.0
"""Own ship is taken to make at least this speed, so that at rest she still reaches every cell."""

_SLACK_S, _SLACK_SHARE = 10.0, 0.1
"""Own ship may come early or late by this time, plus this share of her run."""

_SAMPLES_PER_SIGMA = 1.5
_STRIDES = 1, 3, 9
"""Where the error is wide, one sample serves this many cells each way."""

_PEAK_DENSITY = 0.8
"""About 2 / sqrt(2 pi): the chance at the keel is at most this times half width over sigma."""

_FREE_CELLS = 1.5
"""The margin round own ship that is always left free, in cells."""


class Mask(NamedTuple):
    """A square grid of costs from 0 to LETHAL, indexed [north, east].

    `corner` is its south-west corner in the map frame, in metres.
    """

    corner: complex
    cell_m: float
    costs: NDArray[np.int8]


class _Own(NamedTuple):
    """Own ship, with `place` measured from the mask's corner.

    Without an own ship all the fields are 0, so that every cell is reached at once.
    """

    place: complex
    seconds_per_m: float
    length_m: float


def free_mask(centre: complex, size_m: float, cell_m: float) -> Mask:
    """Return a mask of zeros round `centre`, aligned to whole cells so costs do not flicker."""
    cells = round(size_m / cell_m)
    column, row = (math.floor(along / cell_m) - cells // 2 for along in (centre.real, centre.imag))
    return Mask(complex(column, row) * cell_m, cell_m, np.zeros((cells, cells), np.int8))


def keepout_mask(
    cycle: Cycle, frame: MapFrame, size_m: float, cell_m: float, speed_mps: float = 0.0
) -> Mask:
    """Return the mask round own ship, `size_m` across, for one cycle's predictions.

    Each cell is judged at the time when own ship would reach it, sailing straight there at
    `speed_mps`, or at her present speed if that is 0. Without own ship the mask lies round the
    datum, and shows the vessels where they are now.
    """
    mask, own = free_mask(0j, size_m, cell_m), _Own(0j, 0.0, 0.0)
    if cycle.own and (mine := map_hypotheses_of([cycle.own], frame)[0]):
        place = complex(mine[0].points[0])
        speed_mps = speed_mps or max(float(cycle.own.hypotheses[0].speed_mps[0]), _LEAST_SPEED_MPS)
        mask = free_mask(place, size_m, cell_m)
        own = _Own(place - mask.corner, 1 / speed_mps, mine[0].hull.length_m)
    chances = np.zeros(mask.costs.shape, np.float32)
    for hypotheses in map_hypotheses_of(cycle.predictions, frame):
        for hypothesis in hypotheses:
            here = hypothesis._replace(
                times=hypothesis.times - cycle.time, points=hypothesis.points - mask.corner
            )
            _add_hypothesis(chances, cell_m, here, own)
    chances[chances < _LEAST_CHANCE] = 0
    mask.costs[:] = np.minimum(chances / _LETHAL_CHANCE, 1) * LETHAL
    if own.length_m:
        # A planner refuses to start from a lethal cell, and own ship moves between masks.
        middles_m = cell_m * (np.arange(len(chances)) + 0.5)
        x, y = middles_m - own.place.real, middles_m - own.place.imag
        mask.costs[x**2 + y[:, None] ** 2 <= (own.length_m / 2 + _FREE_CELLS * cell_m) ** 2] = 0
    return mask


def _add_hypothesis(
    chances: NDArray[np.float32],
    cell_m: float,
    hypothesis: MapHypothesis,
    own: _Own,
) -> None:
    """Add to each cell the chance that one hypothesis has its vessel there when own ship arrives.

    The hypothesis's times count from the cycle's, and its points from the mask's corner.

    The vessel is a line along her keel, lengthened by her run while own ship may be early or late.
    Own ship may cross it at any angle, so its width is the vessel's beam plus own ship's length.
    """
    half_width_m = max((hypothesis.hull.beam_m + own.length_m) / 2, cell_m)
    step_s = hypothesis.times[1] - hypothesis.times[0]
    runs_m = np.abs(
        np.diff(hypothesis.points, append=2 * hypothesis.points[-1] - hypothesis.points[-2])
    )
    half_keels_m = hypothesis.hull.length_m / 2 + runs_m / step_s * (
        _SLACK_S + _SLACK_SHARE * np.maximum(hypothesis.times, 0)
    )
    # `tails` is how many sigmas from the keel the chance falls to a tenth of _LEAST_CHANCE.
    peaks = hypothesis.probability * np.minimum(
        _PEAK_DENSITY * half_width_m / hypothesis.sigmas_m, 1
    )
    tails = np.sqrt(2 * np.log(np.maximum(peaks / (_LEAST_CHANCE / 10), 1)))
    reaches_m = half_keels_m + half_width_m + runs_m + tails * hypothesis.sigmas_m
    early_s = np.abs(hypothesis.points - own.place) * own.seconds_per_m - hypothesis.times
    met = (np.abs(early_s) <= reaches_m * own.seconds_per_m + step_s) & (tails > 0)
    met[-1] |= hypothesis.stays and early_s[-1] > 0
    if not met.any():
        return

    def chance_at(cells: Points) -> Floats:
        arrivals_s = np.abs(cells - own.place) * own.seconds_per_m
        steps = ((arrivals_s - hypothesis.times[0]) / step_s + 0.5).astype(int)
        apart = cells - np.interp(arrivals_s, hypothesis.times, hypothesis.points)
        aboard = apart * hypothesis.bows.take(steps, mode="clip").conj()
        beyond_m = np.maximum(np.abs(aboard.real) - half_keels_m.take(steps, mode="clip"), 0)
        sigmas_m = np.interp(arrivals_s, hypothesis.times, hypothesis.sigmas_m)
        found = chance_within(half_width_m, np.hypot(beyond_m, aboard.imag), sigmas_m)
        return (
            hypothesis.probability
            * found
            * (hypothesis.stays or arrivals_s <= hypothesis.times[-1])
        )

    strides = hypothesis.sigmas_m[met] / (_SAMPLES_PER_SIGMA * cell_m)
    _paint(chances, cell_m, chance_at, hypothesis.points[met], reaches_m[met], strides)


def _paint(
    chances: NDArray[np.float32],
    cell_m: float,
    chance_at: Callable[[Points], Floats],
    middles: Points,
    reaches_m: Floats,
    strides: Floats,
) -> None:
    """Add `chance_at` to the cells that are within `reaches_m` of the points `middles`.

    `strides` is the coarsest sampling, in cells, that each point allows. The whole patch is sampled
    coarsely first, and then the parts that need it are overwritten with finer samples.
    """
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
    """Return the cells along one axis that cover every middle and its reach."""
    low, high = (middles_m - reaches_m).min() / cell_m, (middles_m + reaches_m).max() / cell_m
    return slice(min(max(int(low), 0), cells), min(max(int(high) + 1, 0), cells))
