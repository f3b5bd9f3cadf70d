"""The compact forms that `assets/packing.js` reads back."""

import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_UNITS_PER_DEGREE = 100_000
"""About a metre."""


def line(rows: ArrayLike) -> list[int]:
    """Encode (latitude, longitude) rows as integers, each the step from the point before."""
    lat, lon = np.asarray(rows, float).reshape(-1, 2).T
    units = np.rint(np.c_[lat, np.unwrap(lon, period=360)] * _UNITS_PER_DEGREE).astype(int)
    return list(np.diff(units, axis=0, prepend=0).ravel().tolist())


def pack(value: Any) -> bytes:
    """Encode a value as deflated JSON."""
    return zlib.compress(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())


def unpack(packed: bytes) -> Any:
    """Decode the result of `pack`."""
    return json.loads(zlib.decompress(packed))
