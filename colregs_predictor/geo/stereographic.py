"""The inverse of the ellipsoidal stereographic projection, compiled.

A busy cycle converts 300,000 points, and PROJ iterates for each. This closed form is ten times as
fast, and a test holds it to PROJ's result. The formulas are in Snyder, "Map Projections: A Working
Manual" (1987), chapter 21, with the series from conformal to geodetic latitude.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from colregs_predictor.core.jit import compilable, compiled, inlined
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.geodesy import GEOD

_Points = TypeVar("_Points", complex, Points)

_SMALL_TANGENT = 0.05  # Up to this, five terms of the series for atan are exact to rounding.
_N = GEOD.f / (2 - GEOD.f)
_SIN_2 = 2 * _N - 2 / 3 * _N**2 - 2 * _N**3 + 116 / 45 * _N**4
_SIN_4 = 7 / 3 * _N**2 - 8 / 5 * _N**3 - 227 / 45 * _N**4
_SIN_6 = 56 / 15 * _N**3 - 136 / 35 * _N**4
_SIN_8 = 4279 / 630 * _N**4


class ConformalSphere(NamedTuple):
    """The sphere that a plane touches, and the conformal latitude and longitude where it does."""

    diameter_m: float
    sin_lat: float
    cos_lat: float
    lat_rad: float
    lon_deg: float


def sphere_at(centre: Position) -> ConformalSphere:
    """Return the sphere of the plane whose scale is true at `centre`."""
    sin, cos = math.sin(math.radians(centre.lat)), math.cos(math.radians(centre.lat))
    shift = math.sqrt(GEOD.es) * math.atanh(math.sqrt(GEOD.es) * sin)
    scale = math.cosh(shift) - sin * math.sinh(shift)
    sin_lat, cos_lat = (sin * math.cosh(shift) - math.sinh(shift)) / scale, cos / scale
    return ConformalSphere(
        diameter_m=2 * GEOD.a * scale / math.sqrt(1 - GEOD.es * sin**2),
        sin_lat=sin_lat,
        cos_lat=cos_lat,
        lat_rad=math.atan2(sin_lat, cos_lat),
        lon_deg=float(centre.lon),
    )


@inlined
def _angle(y: float, x: float) -> float:
    """Return atan2(y, x). Near the plane's centre a series gives it as exactly, and sooner."""
    if not abs(y) < _SMALL_TANGENT * x:
        return math.atan2(y, x)
    t = y / x
    return t * (1 - t * t * (1 / 3 - t * t * (1 / 5 - t * t * (1 / 7 - t * t * (1 / 9)))))


@inlined
def position_of(sphere: ConformalSphere, point: complex) -> tuple[float, float]:
    """Return the latitude and longitude, in degrees, of a point of the plane."""
    x, y = point.real * (1 / sphere.diameter_m), point.imag * (1 / sphere.diameter_m)
    share = 2 / (1 + x * x + y * y)
    east, north, up = share * x, share * y, share - 1
    sin = up * sphere.sin_lat + north * sphere.cos_lat
    outward = up * sphere.cos_lat - north * sphere.sin_lat
    cos = math.sqrt(east * east + outward * outward)
    c = 2 - 4 * sin * sin
    series = _SIN_2 + _SIN_4 * c + _SIN_6 * (c * c - 1) + _SIN_8 * c * (c * c - 2)
    beyond = complex(cos, sin) * complex(sphere.cos_lat, -sphere.sin_lat)
    lat = math.degrees(sphere.lat_rad + _angle(beyond.imag, beyond.real) + 2 * sin * cos * series)
    lon = sphere.lon_deg + math.degrees(_angle(east, outward))
    return lat, lon + 360.0 * ((lon < -180.0) - (lon > 180.0))


@compiled
def unprojected(sphere: ConformalSphere, points: Points) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes (n,), in degrees, of points (n,) of the plane."""
    lat, lon = np.empty(len(points)), np.empty(len(points))
    for k, point in enumerate(points):
        lat[k], lon[k] = position_of(sphere, point)
    return lat, lon


@compilable
def east_at(sphere: ConformalSphere, points: _Points) -> _Points:
    """Return a vector, not of unit length, that points to true east at each point of the plane."""
    scaled = points * (1 / sphere.diameter_m)
    return sphere.cos_lat + scaled * (sphere.cos_lat * scaled + 2j * sphere.sin_lat)
