"""What a vessel of one draught must keep off, in the working area's frame."""

import math

import numpy as np
import shapely

from colregs_predictor.chart.clearance import CELL_M, OPEN_WATER_M, Grid, fill, mark_shore
from colregs_predictor.core.units import Points

_TILE_CELLS = 128
"""The grid is filled in square tiles of this many cells a side."""
_TILE_M = _TILE_CELLS * CELL_M
_MOST_TILES_AHEAD = 1024
"""A grid up to this size (65 km square) is filled before it is needed."""
_MOST_REMEMBERED = 20_000  # Blocks of tiles that are known to be filled.
_TOUCHING_M = 1.0  # A path that comes this near to the shore counts as crossing it.


class Waters:
    """The land and shallows that bar one draught: as a shape, as edges and as a clearance grid.

    The grid reads as open water until `cover` or `prepare` has filled the part in question.
    """

    def __init__(self, land: shapely.Geometry, draught_m: float = 0.0) -> None:
        self.land = land
        self.draught_m = draught_m
        """The least draught to which this land applies; negative if the chart is ignored."""
        shapely.prepare(land)
        corners, ring = shapely.get_coordinates(
            shapely.get_rings(shapely.get_parts(land)), return_index=True
        )
        ends = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
        self._edges: Points = ends[..., 0] + 1j * ends[..., 1]
        self._tree = shapely.STRtree(shapely.linestrings(ends) if len(ends) else [])
        west, south, east, north = land.bounds if len(ends) else (0.0, 0.0, 0.0, 0.0)
        first = np.floor((np.array([south, west]) - OPEN_WATER_M) / _TILE_M)
        tiles = (np.ceil((np.array([north, east]) + OPEN_WATER_M) / _TILE_M) - first).astype(int)
        self.grid = Grid(
            np.zeros(tiles * _TILE_CELLS, np.uint8), complex(first[1], first[0]) * _TILE_M
        )
        self._filled = np.full(tiles, not len(ends))
        self._complete = not len(ends)
        self._covered: set[tuple[int, ...]] = set()
        """The blocks of tiles that `cover` has been asked for lately."""

    def prepare(self) -> None:
        """Fill the whole grid now, if it is small enough."""
        if self._filled.size <= _MOST_TILES_AHEAD:
            self.cover(self.grid.origin, _TILE_M * max(self._filled.shape))

    def cover(self, centre: complex, radius_m: float) -> None:
        """Fill the grid within `radius_m` of a point, where it is not yet filled."""
        if self._complete:
            return
        offset = centre - self.grid.origin
        x, y, reach = offset.real / _TILE_M, offset.imag / _TILE_M, radius_m / _TILE_M
        tiles = tuple(map(math.floor, (y - reach, y + reach + 1, x - reach, x + reach + 1)))
        if tiles in self._covered:
            return
        south, north, west, east = (max(tile, 0) for tile in tiles)
        rows, columns = slice(south, north), slice(west, east)
        filled = self._filled[rows, columns]
        for row, column in np.argwhere(~filled) + np.array([rows.start, columns.start]):
            corner = self.grid.origin + _TILE_M * complex(column, row)
            far = corner + (_TILE_M + OPEN_WATER_M) * (1 + 1j)
            strip = shapely.box(
                self.grid.origin.real, corner.imag - OPEN_WATER_M, far.real, far.imag
            )
            edges = self._edges[self._tree.query(strip)]
            if len(edges):
                fill(self.grid, column * _TILE_CELLS, row * _TILE_CELLS, _TILE_CELLS, edges)
        filled[:] = True
        if len(self._covered) >= _MOST_REMEMBERED:
            self._covered.clear()
        self._covered.add(tiles)
        self._complete = bool(self._filled.all())

    def edges_near(self, path: Points, within_m: float) -> Points:
        """Return the two ends (edges, 2) of each edge of the shore within reach of a path (n,)."""
        found = self._tree.query(_line(path), predicate="dwithin", distance=within_m)
        return self._edges.take(np.sort(found), axis=0)

    def mark_crossed(self, path: Points) -> bool:
        """Mark on the grid the shore that a path (n,) crosses. Return whether the grid changed.

        A jetty that lies between two rows of cells can otherwise read as narrow water.
        """
        edges = self.edges_near(path, _TOUCHING_M).tolist()
        along = [np.linspace(a, b, math.ceil(4 * abs(b - a) / CELL_M) + 1) for a, b in edges]
        return bool(along) and mark_shore(self.grid, np.concatenate(along))

    def length_ashore(self, path: Points) -> float:
        """Return how many metres of a path (n,) lie on land, by its exact shape, not the grid."""
        line = _line(path)
        if not self.land.intersects(line):
            return 0.0
        near = shapely.clip_by_rect(self.land, *line.buffer(CELL_M, quad_segs=1).bounds)
        return float(shapely.make_valid(near).intersection(line).length)


def _line(path: Points) -> shapely.Geometry:
    return shapely.linestrings(path.real, path.imag)
