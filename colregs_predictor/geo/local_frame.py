"""The plane in which the predictor works. Points are complex: east + i north, in metres."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.geodesy import project


class LocalFrame:
    """A stereographic plane: angles are true, and lengths within 0.007% out to 100 km."""

    def __init__(self, centre: Position) -> None:
        self.centre = centre
        self._plane = pyproj.Transformer.from_pipeline(
            f"+proj=stere +lat_0={centre.lat:.9f} +lon_0={centre.lon:.9f} +ellps=WGS84"
        )

    def to_local(self, lat: ArrayLike, lon: ArrayLike) -> Points:
        """Return latitudes and longitudes in degrees as points; finite even at the antipode."""
        x, y = project(self._plane.transform, lon, lat)
        return np.asarray(np.clip(x, -1e12, 1e12) + 1j * np.clip(y, -1e12, 1e12))

    def point(self, position: Position) -> complex:
        """Return one position as a point of the plane."""
        return complex(*self._plane.transform(position.lon, position.lat))

    def to_geographic(self, points: Points) -> tuple[Floats, Floats]:
        """Return the latitudes and the longitudes of points, in degrees and in the same shape."""
        lon, lat = project(self._plane.transform, points.real, points.imag, direction="INVERSE")
        return lat, np.clip(lon, -180.0, 180.0)  # PROJ can overshoot by a rounding error.

    def position(self, point: complex) -> Position:
        """Return one point of the plane as a position."""
        lon, lat = self._plane.transform(point.real, point.imag, direction="INVERSE")
        return Position(lat, min(max(lon, -180.0), 180.0))

    def true_east(self, lat: Floats, lon: Floats) -> Floats:
        """Return the angle from the real axis to true east at each position (in degrees).

        This is the meridians' convergence, in radians counter-clockwise.
        """
        here, centre = np.radians(lat), np.radians(self.centre.lat)
        half = np.tan(np.radians(lon - self.centre.lon) / 2)
        return np.asarray(
            2 * np.arctan2(half * np.sin((here + centre) / 2), np.cos((here - centre) / 2))
        )

    def shape(self, geographic: shapely.Geometry) -> shapely.Geometry:
        """Return a shape in longitude and latitude projected on the plane."""
        return shapely.transform(
            geographic, lambda rows: np.column_stack(project(self._plane.transform, *rows.T))
        )
