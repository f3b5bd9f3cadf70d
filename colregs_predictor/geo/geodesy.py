"""Distances and directions on the WGS 84 ellipsoid."""

import cmath
from collections.abc import Sequence

import numpy as np
import pyproj

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, from_compass, to_compass

GEOD = pyproj.Geod(ellps="WGS84")


def on_sphere(positions: Sequence[Position]) -> Floats:
    """Rows of unit vectors, in which the antimeridian and the poles are nothing special."""
    lat, lon = np.radians(positions).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def middle_of(positions: Sequence[Position]) -> Position:
    """The position nearest the median of them all, across the antimeridian too."""
    sphere = on_sphere(positions)
    return positions[int(np.square(sphere - np.median(sphere, axis=0)).sum(axis=1).argmin())]


def offset_between(a: Position, b: Position) -> complex:
    """Metres east and north from a to b."""
    azimuth, _, distance = GEOD.inv(a.lon, a.lat, b.lon, b.lat)
    return cmath.rect(distance, from_compass(azimuth))


def moved(position: Position, offset: complex) -> Position:
    """The position so many metres east and north of another."""
    lon, lat, _ = GEOD.fwd(position.lon, position.lat, to_compass(cmath.phase(offset)), abs(offset))
    return Position(lat, lon)
