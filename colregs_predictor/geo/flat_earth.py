"""The flat-earth approximation, for distances of up to a few kilometres.

Within 5 km and 80 degrees of latitude it is good to 0.5%. Compiled code can call these functions.
"""

import math

import numpy as np

from colregs_predictor.core.jit import compilable
from colregs_predictor.core.units import Floats, Points

_EQUATOR_M = 6_378_137.0  # The equatorial radius of WGS 84.
_ECCENTRICITY_SQUARED = 0.00669438  # The squared eccentricity of the WGS 84 ellipsoid.


@compilable
def metres_per_degree(lat: float) -> tuple[float, float]:
    """Return the length of a degree of longitude and of latitude, on WGS 84 at a latitude."""
    stretch = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(lat)) ** 2
    across_m = math.radians(_EQUATOR_M) / math.sqrt(stretch)
    return across_m * math.cos(math.radians(lat)), across_m * (1 - _ECCENTRICITY_SQUARED) / stretch


@compilable
def flat_offset(from_lat: float, from_lon: float, to_lat: float, to_lon: float) -> complex:
    """Return the metres east (real) and north (imaginary) from one position to another."""
    east_m, north_m = metres_per_degree(from_lat)
    return complex(((to_lon - from_lon + 180) % 360 - 180) * east_m, (to_lat - from_lat) * north_m)


def flat_offsets(from_lat: float, from_lon: float, lat: Floats, lon: Floats) -> Points:
    """Return `flat_offset` to each of many positions. This one is not for compiled code."""
    east_m, north_m = metres_per_degree(from_lat)
    east_deg = (lon - from_lon + 180) % 360 - 180
    return np.asarray(east_m * east_deg + 1j * north_m * (lat - from_lat))


def flat_moved(lat: float, lon: float, offset: complex) -> tuple[float, float]:
    """Return the latitude and longitude that lie so many metres east and north of a position."""
    east_m, north_m = metres_per_degree(lat)
    lon += offset.real / max(east_m, 1.0)
    lon = lon if abs(lon) <= 180 else (lon + 180) % 360 - 180
    return min(max(lat + offset.imag / north_m, -90.0), 90.0), lon


def degrees_around(lat: float, radius_m: float) -> tuple[float, float]:
    """Return half the width and height, in degrees, of a box round a circle of any size."""
    half_height = radius_m / metres_per_degree(0.0)[1]
    narrowest_m = metres_per_degree(min(abs(lat) + half_height, 90.0))[0]
    return min(radius_m / max(narrowest_m, 1e-6), 180.0), half_height
