"""Distances and directions on the WGS 84 ellipsoid."""

import cmath
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, from_compass, to_compass

GEOD = pyproj.Geod(ellps="WGS84")


def project(
    transform: Callable[..., Any], x: ArrayLike, y: ArrayLike, **options: Any
) -> tuple[Floats, Floats]:
    """Call a pyproj transform on two arrays of one shape, and return two of that shape.

    With numpy 1, pyproj takes an array of one element for a scalar, warns, and loses its shape.
    """
    x, y = np.asarray(x, float), np.asarray(y, float)
    if x.size == 1:
        u, v = transform(x.item(), y.item(), **options)
        return np.full(x.shape, u), np.full(x.shape, v)
    u, v = transform(x, y, **options)
    return u, v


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
