"""Compiling the loops that cannot be vectorised, and the plane geometry that they share."""

import hashlib
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from colregs_predictor.model.units import Points

_Function = TypeVar("_Function", bound=Callable[..., Any])

_CONSTANTS = "vessel.py", "memory.py"
"""Files without compiled functions, whose records and constants are compiled in."""


@cache
def _core_stamp() -> str:
    """A digest of all the source that compiled code is made from."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].glob("*/*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or b"@inlined" in source or path.name in _CONSTANTS:
            digest.update(source)
    return digest.hexdigest()


def _jit(function: _Function, *, inline: bool) -> _Function:
    dispatcher: Any = numba.njit(cache=True, error_model="numpy", forceinline=inline)(function)
    # numba looks only at a function's own file, so after an upgrade it would go on running the old
    # code of whatever that function calls. It has no public way to widen the check.
    with suppress(AttributeError):
        dispatcher._cache._cache_file._source_stamp = _core_stamp()
    return cast(_Function, dispatcher)


def compiled(function: _Function) -> _Function:
    """Compile on first use, and keep the result on disk for the next start."""
    return _jit(function, inline=False)


def inlined(function: _Function) -> _Function:
    """The same for a small function in inner loops, where a call would cost more than its body."""
    return _jit(function, inline=True)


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
def between(points: Points, index: float) -> complex:
    """The point at a fractional index, carrying straight on beyond either end."""
    k = min(max(int(index), 0), len(points) - 2)
    return complex(points[k] + (points[k + 1] - points[k]) * (index - k))


@compiled
def shifted(path: Points, steps: float) -> Points:
    """The same path from a fractional number of steps later."""
    later = np.empty_like(path)
    for k in range(len(path)):
        later[k] = between(path, k + steps)
    return later
