"""The plane in which the predictor works. Points are complex: east + i north, in metres."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.geodesy import project
from colregs_predictor.geo.stereographic import east_at, sphere_at, unprojected


class LocalFrame:
    """A stereographic plane: angles are true, and lengths within 0.007% out to 100 km."""

    def __init__(self, centre: Position) -> None:
        self.centre = centre
        self.sphere = sphere_at(centre)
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
        lat, lon = unprojected(self.sphere, np.array(points, complex).ravel())
        return lat.reshape(points.shape), lon.reshape(points.shape)

    def position(self, point: complex) -> Position:
        """Return one point of the plane as a position."""
        lon, lat = self._plane.transform(point.real, point.imag, direction="INVERSE")
        return Position(lat, min(max(lon, -180.0), 180.0))

    def true_east(self, points: Points) -> Points:
        """Return a vector, not of unit length, that points to true east at each point."""
        return np.asarray(east_at(self.sphere, points))

    def shape(self, geographic: shapely.Geometry) -> shapely.Geometry:
        """Return a shape in longitude and latitude projected on the plane."""
        return shapely.transform(
            geographic, lambda rows: np.column_stack(project(self._plane.transform, *rows.T))
        )
