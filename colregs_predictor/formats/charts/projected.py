"""Land in any coordinate system, brought to longitude and latitude a part at a time."""

from collections.abc import Callable, Sequence

import numpy as np
import pyproj
import shapely

from colregs_predictor.chart.chart import Bounds, Features, polygons_of
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.units import Floats

Box = tuple[float, float, float, float]
"""Least x and y, then greatest, in a file's own coordinates."""

_PIECES = 200
"""An edge that is straight in the file is not in degrees; one across the window is cut so often."""

_MARGIN = 0.01  # A box is widened by this share of its shorter side.
_ROUNDING_DEG = 1e-3  # Coordinates in degrees may overstep their range by this much.


class ProjectedChart:
    """A chart whose `shapes` gives the land that reaches into a box of its own coordinates."""

    def __init__(
        self, name: str, crs: str, extent: Box, shapes: Callable[[Box], Sequence[shapely.Geometry]]
    ) -> None:
        self._name, self._extent, self._shapes = name, extent, shapes
        try:
            system = pyproj.CRS(crs)
            self._to_degrees = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
            west, south, east, north = self._to_degrees.transform_bounds(*extent)
        except (pyproj.exceptions.ProjError, UnicodeError):
            raise InputError(
                f"{name}: the coordinate system {crs[:60]!r} is unknown, or not tied to the Earth"
            ) from None
        self._geographic = system.is_geographic
        like_degrees = (np.abs(extent) <= np.array([360, 90, 360, 90]) + _ROUNDING_DEG).all()
        possible = like_degrees if self._geographic else system.is_projected and not like_degrees
        if not (possible and np.isfinite([west, south, east, north]).all()):
            span = "({:.7g}, {:.7g}) to ({:.7g}, {:.7g})".format(*extent)
            raise InputError(
                f"{name}: coordinates from {span} cannot be in {system.name}, "
                "which the file names as its coordinate system"
            )
        south, north, east = max(south, -90.0), min(north, 90.0), east + 360 * (east < west)
        turned = ((max(west + turn, -180.0), min(east + turn, 180.0)) for turn in (-360, 0, 360))
        self._parts = [Bounds(w, south, e, north) for w, e in turned if w < e]
        if not self._parts:
            raise InputError(f"{name}: holds no polygon")
        self.bounds = Bounds(self._parts[0].west, south, self._parts[-1].east, north)

    def within(self, bounds: Bounds) -> Features:
        """The land in `bounds`, cut at its edge."""
        land = []
        for part in self._parts:
            # Beyond the land's extent a projection may have no meaning.
            near = shapely.box(*_widened(part)).intersection(shapely.box(*bounds))
            if near.area > 0:
                try:
                    land += self._land(Bounds(*near.bounds))
                except (shapely.errors.GEOSException, pyproj.exceptions.ProjError) as error:
                    raise InputError(f"{self._name}: has impossible shapes: {error}") from error
        return Features(land)

    def _land(self, bounds: Bounds) -> list[shapely.Geometry]:
        middle = (bounds.west + bounds.east) / 2

        def in_degrees(points: Floats) -> Floats:
            lon, lat = self._to_degrees.transform(points[:, 0], points[:, 1], errcheck=True)
            turns = np.where(abs(lon - middle) > 180 + _ROUNDING_DEG, (lon - middle) / 360, 0)
            return np.column_stack([lon - 360 * np.round(turns), lat])

        land = []
        for window in self._windows(bounds):
            cut = polygons_of(shapely.clip_by_rect(polygons_of(self._shapes(window)), *window))
            longest = max(window[2] - window[0], window[3] - window[1]) / _PIECES
            land += polygons_of(shapely.transform(shapely.segmentize(cut, longest), in_degrees))
        return polygons_of(shapely.clip_by_rect(land, *bounds))

    def _windows(self, bounds: Bounds) -> list[Box]:
        """The boxes of the file that hold `bounds`. Its longitudes may run from 0 to 360."""
        left, low, right, high = self._to_degrees.transform_bounds(*bounds, direction="INVERSE")
        if not np.isfinite([left, low, right, high]).all():
            return [self._extent]
        right += 360 * (right < left)
        turns = (-360, 0, 360) if self._geographic else (0,)
        windows = [_widened((left + turn, low, right + turn, high)) for turn in turns]
        return [w for w in windows if w[0] < self._extent[2] and w[2] > self._extent[0]]


def _widened(box: Box) -> Box:
    left, low, right, high = box
    margin = _MARGIN * min(right - left, high - low)
    return left - margin, low - margin, right + margin, high + margin
