"""Conversions for the edges. Inside, all is SI, east-north and counter-clockwise."""

import math
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Points: TypeAlias = NDArray[np.complex128]
"""Positions or velocities in a local frame: east is the real part and north the imaginary."""

_Angle = TypeVar("_Angle", float, Floats)

KNOT_MPS = 1852 / 3600
DAY_S = 86_400.0
SIGMAS_PER_RADIUS = math.sqrt(2 * math.log(10))
"""A round normal error lies within this many standard deviations nine times in ten."""


def wrap(angle_rad: _Angle) -> _Angle:
    """The same angle in [-pi, pi)."""
    return (angle_rad + math.pi) % math.tau - math.pi


def angle_of(vector: complex) -> float:
    """Return a vector's angle in radians. Not `cmath.phase`, which raises on underflow."""
    return math.atan2(vector.imag, vector.real)


def from_compass(degrees: float) -> float:
    """Degrees clockwise from north as radians counter-clockwise from east."""
    return wrap(math.radians(90.0 - degrees))


def to_compass(angle_rad: _Angle) -> _Angle:
    """Radians counter-clockwise from east as degrees clockwise from north."""
    return (90.0 - angle_rad * (180.0 / math.pi)) % 360.0
