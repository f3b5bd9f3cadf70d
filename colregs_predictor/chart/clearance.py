"""A grid of the distance to the nearest shore, negative ashore."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import nearest_fraction, norm, unit
from colregs_predictor.core.jit import compiled, inlined
from colregs_predictor.core.units import Floats, Points

CELL_M = 16.0
OPEN_WATER_M = 510.0
"""Clearance is known up to here; anything more reads as this."""

AFLOAT_M = 6.0
"""The least clearance that counts as water, so that a thin breakwater is not stepped over."""

CHART_WRONG_M = 40.0
"""A vessel under way this far inland is in water that the chart lacks."""

_LEVEL_M = 2.5
_ALL_ROUND = np.exp(1j * math.tau * np.arange(20) / 20)


class Grid(NamedTuple):
    """Cell [row, column] lies at `origin + CELL_M * (column + 1j * row)`.

    It holds the shortfall from open water, so that memory which was never written reads as sea.
    """

    cells: NDArray[np.uint8]
    origin: complex


@inlined
def cell_clearance(grid: Grid, column: int, row: int) -> float:
    """Clearance at one cell."""
    rows, columns = grid.cells.shape
    if 0 <= row < rows and 0 <= column < columns:
        return float(OPEN_WATER_M - _LEVEL_M * grid.cells[row, column])
    return OPEN_WATER_M


@inlined
def clearance(grid: Grid, point: complex) -> float:
    """Clearance at a point, interpolated."""
    x, y = (point.real - grid.origin.real) / CELL_M, (point.imag - grid.origin.imag) / CELL_M
    cells = grid.cells
    if not (0 <= y < cells.shape[0] - 1 and 0 <= x < cells.shape[1] - 1):
        return OPEN_WATER_M
    column, row = int(x), int(y)
    x, y = x - column, y - row
    south = cells[row, column] * (1 - x) + cells[row, column + 1] * x
    north = cells[row + 1, column] * (1 - x) + cells[row + 1, column + 1] * x
    return float(OPEN_WATER_M - _LEVEL_M * (south * (1 - y) + north * y))


@compiled
def clearances(grid: Grid, points: Points) -> Floats:
    """Clearance at each point."""
    return np.array([clearance(grid, point) for point in points])


@compiled
def seaward(grid: Grid, point: complex) -> complex:
    """The direction in which clearance grows."""
    east = clearance(grid, point + CELL_M) - clearance(grid, point - CELL_M)
    north = clearance(grid, point + 1j * CELL_M) - clearance(grid, point - 1j * CELL_M)
    return unit(complex(east, north))


@compiled
def sea_room(grid: Grid, point: complex) -> float:
    """Half the width of the fairway at a point: the most clearance to be had by heading out."""
    room = clearance(grid, point)
    out = seaward(grid, point)
    while 0 < room < clearance(grid, point + 2 * CELL_M * out) - CELL_M / 2:
        point += 2 * CELL_M * out
        room = clearance(grid, point)
    return room


@compiled
def free_run(grid: Grid, start: complex, direction: complex, most_m: float) -> float:
    """How far one can sail straight, up to `most_m`. Leaving a shore is no obstacle."""
    least = min(AFLOAT_M, clearance(grid, start) - _LEVEL_M)
    run = 0.0
    while run < most_m:
        room = clearance(grid, start + direction * run)
        if room < least:
            return max(run - CELL_M / 2, 0.0)
        least = max(least, min(AFLOAT_M, room - _LEVEL_M))
        run += max(room - AFLOAT_M, CELL_M / 4)
    return most_m


@compiled
def nearest_water(grid: Grid, point: complex, room_m: float, within_m: float) -> complex:
    """About the nearest point with this much clearance; the point itself if there is none."""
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
    """Work out a square of cells from the edges of closed rings, given as rows of two ends.

    `edges` must hold all that come near the square, and all to the west of it.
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
