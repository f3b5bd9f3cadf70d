"""Plane geometry on complex numbers (east is real, north imaginary), for compiled code."""

import math

import numpy as np

from colregs_predictor.core.jit import compiled, compiled_leaf, inlined
from colregs_predictor.core.units import Floats, Points


@inlined
def norm(z: complex) -> float:
    """Return a vector's length; several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@inlined
def dot(a: complex, b: complex) -> float:
    """Return the scalar product of two vectors."""
    return a.real * b.real + a.imag * b.imag


@inlined
def unit(z: complex) -> complex:
    """Return a vector scaled to length 1, or east if it has no length."""
    length = norm(z)
    return z * (1.0 / length) if length > 1e-12 else 1.0 + 0j


@inlined
def towards(angle_rad: float) -> complex:
    """Return the unit vector at an angle counter-clockwise from east."""
    return complex(math.cos(angle_rad), math.sin(angle_rad))


@compiled
def turn_between(a: complex, b: complex) -> float:
    """Return the angle in radians from direction a to direction b, positive to port."""
    return math.atan2(a.real * b.imag - a.imag * b.real, dot(a, b))


@inlined
def clamp(value: float, low: float, high: float) -> float:
    """Return the value, limited to the range from `low` to `high`."""
    return min(max(value, low), high)


@inlined
def nearest_fraction(a: complex, b: complex, point: complex) -> float:
    """Return where the segment from a to b is nearest to a point: 0 at a, 1 at b."""
    return clamp(dot(point - a, b - a) / max(dot(b - a, b - a), 1e-12), 0.0, 1.0)


@inlined
def interpolate(points: Points, index: float) -> complex:
    """Return the point at a fractional index into two or more points, extrapolating at the ends."""
    k = min(max(int(index), 0), len(points) - 2)
    return complex(points[k] + (points[k + 1] - points[k]) * (index - k))


@compiled
def shifted(path: Points, steps: float) -> Points:
    """Return a path (n,) advanced by a fractional number of steps, extrapolated at its end."""
    later = np.empty_like(path)
    for k in range(len(path)):
        later[k] = interpolate(path, k + steps)
    return later


@compiled_leaf
def copy_into(target: Points, points: Points) -> None:
    """Do `target[: len(points)] = points`, which would take numba seconds to compile."""
    for k in range(len(points)):
        target[k] = points[k]


@compiled_leaf
def direction_at(path: Points, index: float) -> complex:
    """Return a path's direction about a fractional index; where it has stopped, from its start."""
    run = interpolate(path, index + 2) - interpolate(path, index - 2)
    return unit(run if norm(run) > 1.0 else interpolate(path, index) - path[0])


def distances_along(points: Points) -> Floats:
    """Return the length of a line from its first point to each of its points. Not compiled."""
    return np.append(0.0, np.abs(np.diff(points)).cumsum())
