"""A grid of clearance: the distance in metres to the nearest shore, negative on land."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import nearest_fraction, norm, unit
from colregs_predictor.core.jit import compiled, compiled_leaf, inlined
from colregs_predictor.core.units import Floats, Points

CELL_M = 16.0
"""The distance between neighbouring cells."""
OPEN_WATER_M = 510.0
"""Clearance is known up to here; anything more reads as this."""

AFLOAT_M = 6.0
"""The least clearance that counts as water, so that a thin breakwater is not stepped over."""

CHART_WRONG_M = 40.0
"""A vessel under way this far inland is in water that the chart lacks."""

_LEVEL_M = 2.5
"""The clearance that one unit of a cell's byte stands for."""
_ALL_ROUND = np.exp(1j * math.tau * np.arange(20) / 20)


class Grid(NamedTuple):
    """Cell [row, column] lies at `origin + CELL_M * (column + 1j * row)`.

    It stores OPEN_WATER_M less the clearance, in units of _LEVEL_M, so that memory which was never
    written reads as open water.
    """

    cells: NDArray[np.uint8]
    origin: complex
    inset_m: float = 0.0
    """Clearance reads less by this, so that a wide hull is not routed through a narrow gap."""


@inlined
def cell_clearance(grid: Grid, column: int, row: int) -> float:
    """Return the clearance in metres at one cell; OPEN_WATER_M outside the grid."""
    rows, columns = grid.cells.shape
    if 0 <= row < rows and 0 <= column < columns:
        return float(OPEN_WATER_M - grid.inset_m - _LEVEL_M * grid.cells[row, column])
    return OPEN_WATER_M


@inlined
def clearance(grid: Grid, point: complex) -> float:
    """Return the clearance in metres at a point, interpolated; OPEN_WATER_M outside the grid."""
    x, y = (point.real - grid.origin.real) / CELL_M, (point.imag - grid.origin.imag) / CELL_M
    cells = grid.cells
    if not (0 <= y < cells.shape[0] - 1 and 0 <= x < cells.shape[1] - 1):
        return OPEN_WATER_M
    column, row = int(x), int(y)
    x, y = x - column, y - row
    south = cells[row, column] * (1 - x) + cells[row, column + 1] * x
    north = cells[row + 1, column] * (1 - x) + cells[row + 1, column + 1] * x
    return float(OPEN_WATER_M - grid.inset_m - _LEVEL_M * (south * (1 - y) + north * y))


@compiled
def clearances(grid: Grid, points: Points) -> Floats:
    """Return the clearance in metres (n,) at each of the points (n,)."""
    return np.array([clearance(grid, point) for point in points])


@compiled_leaf
def seaward(grid: Grid, point: complex) -> complex:
    """Return the unit vector in which clearance grows fastest; east where it is level."""
    east = clearance(grid, point + CELL_M) - clearance(grid, point - CELL_M)
    north = clearance(grid, point + 1j * CELL_M) - clearance(grid, point - 1j * CELL_M)
    return unit(complex(east, north))


@compiled_leaf
def sea_room(grid: Grid, point: complex) -> float:
    """Return half the fairway's width at a point: the most clearance found by heading seaward."""
    room = clearance(grid, point)
    out = seaward(grid, point)
    while 0 < room < clearance(grid, point + 2 * CELL_M * out) - CELL_M / 2:
        point += 2 * CELL_M * out
        room = clearance(grid, point)
    return room


@compiled_leaf
def free_run(grid: Grid, start: complex, direction: complex, most_m: float) -> float:
    """Return the metres that can be sailed along a unit `direction` before land, up to `most_m`.

    A run may start nearer the shore than AFLOAT_M, provided that it gets no nearer.
    """
    least = min(AFLOAT_M, clearance(grid, start) - _LEVEL_M)
    run = 0.0
    while run < most_m:
        room = clearance(grid, start + direction * run)
        if room < least:
            return max(run - CELL_M / 2, 0.0)
        least = max(least, min(AFLOAT_M, room - _LEVEL_M))
        run += max(room - AFLOAT_M, CELL_M / 4)
    return most_m


@compiled_leaf
def nearest_water(grid: Grid, point: complex, room_m: float, within_m: float) -> complex:
    """Return roughly the nearest point that has a clearance of `room_m`.

    If there is none within `within_m`, return the point itself.
    """
    tried = point
    for _ in range(3):
        shortfall = room_m - clearance(grid, tried)
        if shortfall <= 0 and norm(tried - point) <= within_m:
            return tried
        tried += seaward(grid, tried) * (shortfall + 1.0)
    # The slope leads nowhere far inland, or into a creek that is too narrow: look all round.
    radius = CELL_M
    while radius <= within_m:
        best, most = point, -math.inf
        for direction in _ALL_ROUND:
            room = clearance(grid, point + radius * direction)
            if room > most:
                best, most = point + radius * direction, room
        if most >= room_m:
            return best
        radius += max(CELL_M, radius / 5)
    return point


@compiled
def fill(grid: Grid, column: int, row: int, size: int, edges: Points) -> None:
    """Compute `size` by `size` cells of the grid in place, north and east from a column and row.

    `edges` (n, 2) are the ends of edges of closed rings. They must include all that come near the
    square, and all to the west of it: a cell is land if an odd number lie to its west.
    """
    corner = grid.origin + CELL_M * complex(column, row)
    distance = np.full((size, size), OPEN_WATER_M)
    crossings = np.zeros((size, size + 1), np.int32)
    reach = OPEN_WATER_M / CELL_M
    for k in range(len(edges)):
        a, b = (edges[k, 0] - corner) * (1 / CELL_M), (edges[k, 1] - corner) * (1 / CELL_M)
        low, high = min(a.imag, b.imag), max(a.imag, b.imag)
        for j in range(max(math.ceil(low), 0), min(math.ceil(high), size)):
            x = a.real + (j - a.imag) * (b.real - a.real) / (b.imag - a.imag)
            crossings[j, min(max(math.ceil(x), 0), size)] += 1
        west, east = int(min(a.real, b.real) - reach), int(max(a.real, b.real) + reach) + 1
        for j in range(max(int(low - reach), 0), min(int(high + reach) + 1, size)):
            for i in range(max(west, 0), min(east, size)):
                cell = complex(i, j)
                apart = norm(a + (b - a) * nearest_fraction(a, b, cell) - cell) * CELL_M
                distance[j, i] = min(distance[j, i], apart)
    for j in range(size):
        crossed = 0
        for i in range(size):
            crossed += crossings[j, i]
            signed = -distance[j, i] if crossed % 2 else distance[j, i]
            grid.cells[row + j, column + i] = min(round((OPEN_WATER_M - signed) / _LEVEL_M), 255)


def mark_shore(grid: Grid, points: Points) -> bool:
    """Make land of the cell nearest to each point, and return whether that changed any."""
    offsets = (points - grid.origin) / CELL_M
    cells = np.rint(offsets.imag).astype(int), np.rint(offsets.real).astype(int)
    before = grid.cells[cells]
    grid.cells[cells] = np.maximum(before, round((OPEN_WATER_M + AFLOAT_M) / _LEVEL_M))
    return bool((grid.cells[cells] != before).any())
