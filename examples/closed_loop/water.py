"""The land in the node's map frame, and a way round it. Points are complex: east + j north."""

from pathlib import Path

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from colregs_predictor import api

SHORE_M = 15.0
"""A ship this near the land is aground."""

_BERTH_M, _CELL_M, _ROOM_M = 70.0, 30.0, 1000.0


class Water:
    """A GeoJSON chart round a datum."""

    def __init__(self, chart: Path, lat: float, lon: float) -> None:
        self.chart, self.datum = chart, f"{lat}, {lon}"
        # The orthographic projection is the tangent plane that the node uses.
        self._project = pyproj.Proj(proj="ortho", ellps="WGS84", lat_0=lat, lon_0=lon)
        try:
            in_degrees = shapely.from_geojson(chart.read_bytes())
        except (shapely.errors.ShapelyError, UnicodeError) as error:
            raise api.InputError(f"{chart} is not a GeoJSON chart: {error}") from None
        self.for_predictor = api.read_chart(chart)
        land = shapely.transform(
            in_degrees, lambda lon_lat: np.column_stack(self._project(*lon_lat.T))
        )
        parts = shapely.make_valid(shapely.get_parts(land))
        self.land = shapely.union_all(parts)
        self._shore, self._inshore = (self.land.buffer(m, 2) for m in (SHORE_M, _BERTH_M))
        shapely.prepare([self._shore, self._inshore])

    def points(self, lat: ArrayLike, lon: ArrayLike) -> np.ndarray:
        """Degrees as points of the map frame."""
        east, north = self._project(lon, lat)
        return np.asarray(east) + 1j * np.asarray(north)

    def degrees(self, points: np.ndarray | complex) -> tuple[np.ndarray, np.ndarray]:
        """Points of the map frame as latitudes and longitudes."""
        lon, lat = self._project(points.real, points.imag, inverse=True)
        return lat, lon

    def east_rad(self, points: np.ndarray | complex) -> np.ndarray:
        """The direction of true east in the map frame, which turns away from the datum."""
        lat, lon = self.degrees(points)
        return np.angle(self.points(lat, lon + 1e-4) - points)

    def aground(self, points: np.ndarray) -> np.ndarray:
        """Which points are on or against the land."""
        return shapely.contains_xy(self._shore, points.real, points.imag)

    def route(self, start: complex, goal: complex) -> shapely.LineString:
        """A short way in straight legs, which gives the land a berth where there is room."""
        way = self._grid_way(start, goal)
        legs, at = [way[0]], 0
        while at < len(way) - 1:
            lines = shapely.linestrings([[way[at], to] for to in way[at + 1 :]])
            at += 1 + max(np.flatnonzero(~shapely.intersects(self._inshore, lines)), default=0)
            legs.append(way[at])
        return shapely.LineString(legs).simplify(_CELL_M / 2)

    def _grid_way(self, start: complex, goal: complex) -> list[tuple[float, float]]:
        east, north = (
            np.arange(min(ends) - _ROOM_M, max(ends) + _ROOM_M, _CELL_M)
            for ends in ((start.real, goal.real), (start.imag, goal.imag))
        )
        cells = (east + 1j * north[:, None]).ravel()
        toll = 1 + 4 * shapely.contains_xy(self._inshore, cells.real, cells.imag)
        toll += 1000 * self.aground(cells)
        inner = np.arange(len(cells)).reshape(len(north), len(east))[:-1, 1:-1].ravel()
        tails = np.tile(inner, 4)
        heads = tails + np.repeat([1, len(east) - 1, len(east), len(east) + 1], len(inner))
        costs = abs(cells[heads] - cells[tails]) * (toll[heads] + toll[tails])
        graph = coo_array((costs, (tails.astype("i"), heads.astype("i"))), (len(cells),) * 2)
        cell, last = (int(abs(cells - end).argmin()) for end in (start, goal))
        _, onward = dijkstra(graph, directed=False, indices=last, return_predecessors=True)
        way = [start]
        while (cell := onward[cell]) not in (last, -9999):
            way.append(cells[cell])
        return [(point.real, point.imag) for point in (*way, goal)]
