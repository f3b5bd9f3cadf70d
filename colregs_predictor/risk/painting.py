"""Adding a function of position to the cells of a grid that are near some points."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.units import Floats, Points

_STRIDES = 1, 3, 9
"""Where the function is smooth, one sample serves this many cells each way."""


def paint(
    grid: NDArray[np.float32],
    cell_m: float,
    value_at: Callable[[Points], Floats],
    middles: Points,
    reaches_m: Floats,
    strides: Floats,
) -> None:
    """Add `value_at` to the cells that are within `reaches_m` of the points `middles`.

    `strides` is the coarsest sampling, in cells, that each point allows. The whole patch is sampled
    coarsely first, and then the parts that need it are overwritten with finer samples.
    """
    levels = np.searchsorted(_STRIDES[1:], strides)
    before = None
    for level in np.unique(levels)[::-1]:
        stride, part = _STRIDES[level], levels <= level
        columns = _span(middles.real[part], reaches_m[part], cell_m, len(grid))
        rows = _span(middles.imag[part], reaches_m[part], cell_m, len(grid))
        if not (patch := grid[rows, columns]).size:
            return
        if before is None:
            before, top, left = patch.copy(), rows.start, columns.start
        x, y = (cell_m * (np.arange(s.start, s.stop, stride) + stride / 2) for s in (columns, rows))
        found = value_at(x + 1j * y[:, None]).astype(np.float32).repeat(stride, 1).repeat(stride, 0)
        height, width = patch.shape
        under = before[rows.start - top :, columns.start - left :]
        np.add(under[:height, :width], found[:height, :width], out=patch)


def _span(middles_m: Floats, reaches_m: Floats, cell_m: float, cells: int) -> slice:
    """Return the cells along one axis that cover every middle and its reach."""
    low, high = (middles_m - reaches_m).min() / cell_m, (middles_m + reaches_m).max() / cell_m
    return slice(min(max(int(low), 0), cells), min(max(int(high) + 1, 0), cells))
