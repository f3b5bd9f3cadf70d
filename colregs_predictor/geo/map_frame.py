"""The map frame of REP-105: the plane tangent to the Earth at a datum, x east and y north."""

import cmath
import math
from types import ModuleType
from typing import Any

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.geodesy import project

_REACH_M = 5_000_000.0
"""Well short of the Earth's limb, beyond which the plane has no place for a position."""

_SURELY_IN_REACH_DEG = 40.0
"""No degree is longer than 112 km, so this many of latitude plus longitude are within reach."""


class MapFrame:
    """Converts between WGS 84 and the map frame. Points are complex: x + iy, in metres.

    Away from the datum, true east is turned against the x axis: by 0.9 degrees 100 km east of a
    datum at 45 N. So directions are converted too, at the place where they apply.
    """

    def __init__(self, datum: Position) -> None:
        self.datum = datum
        self._sin_datum = math.sin(math.radians(datum.lat))
        self._cos_datum = math.cos(math.radians(datum.lat))
        self._plane = pyproj.Proj(proj="ortho", lat_0=datum.lat, lon_0=datum.lon, ellps="WGS84")

    def reaches(self, position: Position) -> bool:
        """Return whether a position is near enough to the datum to be given in this frame."""
        apart_deg = abs(position.lat - self.datum.lat) + abs(position.lon - self.datum.lon)
        if apart_deg < _SURELY_IN_REACH_DEG and position.on_earth():
            return True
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
        lon, lat = self._plane(float(point.real), float(point.imag), inverse=True)
        return Position(lat, lon)

    def map_angles(self, lat: ArrayLike, lon: ArrayLike, true_rad: ArrayLike) -> Floats:
        """Return angles from true east as angles from the x axis (radians, counter-clockwise)."""
        east, north = self._axes(lat, lon)
        return np.asarray(np.angle(east * np.cos(true_rad) + north * np.sin(true_rad)))

    def true_angles(self, lat: ArrayLike, lon: ArrayLike, map_rad: ArrayLike) -> Floats:
        """Return angles from the x axis as angles from true east: the inverse of `map_angles`."""
        east, north = self._axes(lat, lon)
        back = np.exp(-1j * np.asarray(map_rad))
        return np.asarray(np.arctan2(-(east * back).imag, (north * back).imag))

    def true_angle(self, position: Position, map_rad: float) -> float:
        """Return `true_angles` for one finite angle. Without numpy it is many times quicker."""
        east, north = self._axes(position.lat, position.lon, math)
        back = cmath.rect(1.0, -map_rad)
        return math.atan2(-(east * back).imag, (north * back).imag)

    def _axes(self, lat: Any, lon: Any, maths: ModuleType = np) -> tuple[Any, Any]:
        """Return the unit vectors of true east and north at each place, projected on the plane.

        `maths` is numpy for arrays, or `math` for one place.
        """
        lat, apart = maths.radians(lat), maths.radians(lon) - math.radians(self.datum.lon)
        sin_lat, sin_apart, cos_apart = maths.sin(lat), maths.sin(apart), maths.cos(apart)
        east = cos_apart + 1j * self._sin_datum * sin_apart
        north_y = sin_lat * self._sin_datum * cos_apart + maths.cos(lat) * self._cos_datum
        return east, 1j * north_y - sin_lat * sin_apart
