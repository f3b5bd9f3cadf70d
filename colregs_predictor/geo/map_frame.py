"""The map frame of REP-105: the plane tangent to the Earth at a datum, x east and y north."""

import math

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.geodesy import project

_REACH_M = 5_000_000.0
"""Well short of the Earth's limb, beyond which the plane has no place for a position."""


class MapFrame:
    """Converts between WGS 84 and the map frame. Points are complex: x + iy, in metres.

    Away from the datum, true east is turned against the x axis: by 0.9 degrees 100 km east of a
    datum at 45 N. So directions are converted too, at the place where they apply.
    """

    def __init__(self, datum: Position) -> None:
        self.datum = datum
        self._plane = pyproj.Proj(proj="ortho", lat_0=datum.lat, lon_0=datum.lon, ellps="WGS84")

    def reaches(self, position: Position) -> bool:
        """Return whether a position is near enough to the datum to be given in this frame."""
        return math.hypot(*self._plane(position.lon, position.lat)) <= _REACH_M

    def points(self, lat: ArrayLike, lon: ArrayLike) -> Points:
        """Return latitudes and longitudes in degrees as points of the map."""
        x, y = project(self._plane, lon, lat)
        return np.asarray(x + 1j * y, dtype=np.complex128)

    def geographic(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """Return the latitudes and longitudes of points in degrees; not finite off the Earth."""
        points = np.asarray(points, dtype=np.complex128)
        lon, lat = project(self._plane, points.real, points.imag, inverse=True)
        return lat, lon

    def position(self, point: complex) -> Position:
        """Return one point as a position, which is not `on_earth` if the point is off the Earth."""
        return Position(*map(float, self.geographic(point)))

    def map_angles(self, lat: ArrayLike, lon: ArrayLike, true_rad: ArrayLike) -> Floats:
        """Return angles from true east as angles from the x axis (radians, counter-clockwise)."""
        east, north = self._axes(lat, lon)
        return np.asarray(np.angle(east * np.cos(true_rad) + north * np.sin(true_rad)))

    def true_angles(self, lat: ArrayLike, lon: ArrayLike, map_rad: ArrayLike) -> Floats:
        """Return angles from the x axis as angles from true east: the inverse of `map_angles`."""
        east, north = self._axes(lat, lon)
        back = np.exp(-1j * np.asarray(map_rad))
        return np.asarray(np.arctan2(-(east * back).imag, (north * back).imag))

    def _axes(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Points, Points]:
        """Return the unit vectors of true east and north at each place, projected on the plane."""
        lat, datum_lat = np.radians(lat), math.radians(self.datum.lat)
        apart = np.radians(np.asarray(lon) - self.datum.lon)
        east = np.cos(apart) + 1j * math.sin(datum_lat) * np.sin(apart)
        north = 1j * (np.sin(lat) * math.sin(datum_lat) * np.cos(apart))
        north += 1j * np.cos(lat) * math.cos(datum_lat) - np.sin(lat) * np.sin(apart)
        return east, north
