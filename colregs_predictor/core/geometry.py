"""Plane geometry on complex numbers (east is real, north imaginary), for compiled code."""

import math

import numpy as np

from colregs_predictor.core.jit import compiled, inlined
from colregs_predictor.core.units import Points


@inlined
def norm(z: complex) -> float:
    """Length; several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@inlined
def dot(a: complex, b: complex) -> float:
    """Scalar product."""
    return a.real * b.real + a.imag * b.imag


@inlined
def unit(z: complex) -> complex:
    """Direction; east where there is none."""
    length = norm(z)
    return z * (1.0 / length) if length > 1e-12 else 1.0 + 0j


@inlined
def towards(angle_rad: float) -> complex:
    """The unit vector at an angle."""
    return complex(math.cos(angle_rad), math.sin(angle_rad))


@compiled
def turn_between(a: complex, b: complex) -> float:
    """The angle from direction a to direction b, positive to port."""
    return math.atan2(a.real * b.imag - a.imag * b.real, dot(a, b))


@inlined
def clamp(value: float, low: float, high: float) -> float:
    """The nearest value within limits."""
    return min(max(value, low), high)


@inlined
def nearest_fraction(a: complex, b: complex, point: complex) -> float:
    """How far along the segment from a to b, from 0 to 1, it comes nearest to a point."""
    return clamp(dot(point - a, b - a) / max(dot(b - a, b - a), 1e-12), 0.0, 1.0)


@inlined
def interpolate(points: Points, index: float) -> complex:
    """The point at a fractional index, carrying straight on beyond either end."""
    k = min(max(int(index), 0), len(points) - 2)
    return complex(points[k] + (points[k + 1] - points[k]) * (index - k))


@compiled
def shifted(path: Points, steps: float) -> Points:
    """The same path from a fractional number of steps later."""
    later = np.empty_like(path)
    for k in range(len(path)):
        later[k] = interpolate(path, k + steps)
    return later
