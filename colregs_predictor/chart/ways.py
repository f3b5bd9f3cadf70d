"""Charted fairways, recommended tracks and traffic lanes, as a grid in the working area's frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from colregs_predictor.chart.chart import WayKind
from colregs_predictor.core.geometry import dot, towards
from colregs_predictor.core.jit import inlined

WAY_CELL_M = 30.0  # The side of a cell in the grid of fairways and lanes.

NO_WAY = 0  # The code of a cell outside all fairways and lanes.
TWO_WAY = 1  # The code of a cell in a way that is sailed in both directions.
SEPARATION_ZONE = 2  # The code of a cell between traffic lanes.
ONE_WAY = 1000  # A one-way fairway's code is this plus its degrees counter-clockwise from east.
LANE = 2000  # A traffic lane's code is this plus its degrees counter-clockwise from east.

# A vessel follows a way if the cosine of her angle to it is above this.
_ALONG = math.cos(math.radians(30.0))
_AGAINST = -0.35  # A vessel goes against a lane if the cosine of her angle to it is below this.
# The extra cost of a metre off the ways. The costs here are not fitted. They only rank what the
# rules ask for.
_OFF_WAY_COST = 0.25
_IN_ZONE_COST = 0.6  # The extra cost of a metre in a separation zone.
# The extra cost of a metre across a lane grows by this times the cosine of the angle to the lane,
# so that a right angle is cheapest.
_OBLIQUE_COST = 1.0
_AGAINST_COST = 3.0  # The extra cost of a metre against a lane's direction.


class WayGrid(NamedTuple):
    """Cell [row, column] begins at `origin + WAY_CELL_M * (column + 1j * row)`."""

    cells: NDArray[np.uint16]
    origin: complex
    keeps_to_fairways: bool
    """Whether the vessel needs fairways and tracks. If not, only traffic lanes count."""
    has_lanes: bool


# The grid of a chart that has no fairways or lanes.
NO_WAYS = WayGrid(np.zeros((0, 0), np.uint16), 0j, keeps_to_fairways=False, has_lanes=False)


class LocalWay(NamedTuple):
    """A way in the working area's frame. `direction_rad` is None if it is sailed both ways."""

    kind: WayKind
    area: shapely.Geometry
    direction_rad: float | None


def way_grid(ways: Sequence[LocalWay]) -> WayGrid:
    """Return the grid of ways. Lanes are drawn over fairways, and those over tracks."""
    ways = [way for way in ways if not way.area.is_empty]
    if not ways:
        return NO_WAYS
    west, south, east, north = shapely.total_bounds([way.area for way in ways])
    shape = math.ceil((north - south) / WAY_CELL_M) + 1, math.ceil((east - west) / WAY_CELL_M) + 1
    cells = np.zeros(shape, np.uint16)
    order = WayKind.TRACK, WayKind.FAIRWAY, WayKind.SEPARATION_ZONE, WayKind.LANE
    for way in sorted(ways, key=lambda way: order.index(way.kind)):
        left, bottom, right, top = (np.array(way.area.bounds) - (west, south) * 2) / WAY_CELL_M
        rows, columns = np.ogrid[int(bottom) : int(top) + 1, int(left) : int(right) + 1]
        x, y = west + WAY_CELL_M * (columns + 0.5), south + WAY_CELL_M * (rows + 0.5)
        patch = cells[int(bottom) : int(top) + 1, int(left) : int(right) + 1]
        patch[shapely.intersects_xy(way.area, x, y)] = _code(way)
    has_lanes = any(way.kind is WayKind.LANE for way in ways)
    return WayGrid(cells, complex(west, south), keeps_to_fairways=True, has_lanes=has_lanes)


def _code(way: LocalWay) -> int:
    if way.kind is WayKind.SEPARATION_ZONE:
        return SEPARATION_ZONE
    if way.direction_rad is None:
        return TWO_WAY
    first = LANE if way.kind is WayKind.LANE else ONE_WAY
    return first + round(math.degrees(way.direction_rad)) % 360


@inlined
def way_at(ways: WayGrid, point: complex) -> int:
    """Return the code of the way at a point, among those that the vessel heeds."""
    x, y = (
        (point.real - ways.origin.real) / WAY_CELL_M,
        (point.imag - ways.origin.imag) / WAY_CELL_M,
    )
    if not (0 <= y < ways.cells.shape[0] and 0 <= x < ways.cells.shape[1]):
        return NO_WAY
    code = int(ways.cells[int(y), int(x)])
    return code if ways.keeps_to_fairways or code >= LANE or code == SEPARATION_ZONE else NO_WAY


@inlined
def direction_of(code: int) -> complex:
    """Return the direction of a one-way code, as a unit vector."""
    return towards(math.radians(code % ONE_WAY))


@inlined
def follows(code: int, direction: complex) -> bool:
    """Return whether a vessel on this unit direction is using the way with this code."""
    return code == TWO_WAY or (code >= ONE_WAY and dot(direction_of(code), direction) > _ALONG)


@inlined
def way_cost(ways: WayGrid, point: complex, direction: complex) -> float:
    """Return what a metre on a unit direction costs on top of 1: nothing along a way (Rule 10)."""
    if not ways.cells.size:
        return 0.0
    code = way_at(ways, point)
    if follows(code, direction):
        return 0.0
    if code >= LANE:
        along = dot(direction_of(code), direction)
        return _AGAINST_COST if along < _AGAINST else _OFF_WAY_COST + _OBLIQUE_COST * abs(along)
    return _IN_ZONE_COST if code == SEPARATION_ZONE else _OFF_WAY_COST
