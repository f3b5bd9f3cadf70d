"""Local custom: on which side past tracks in opposite directions pass each other at a place."""

import math

import numpy as np

from colregs_predictor.core.geometry import norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.history.index import TRACK_CELL_M, IndexArrays, bucket

_ALONG_M = 200.0  # Track points count within this distance of the place, along the fairway.
_ACROSS_M = 400.0  # Track points count within this distance of the place, across the fairway.
# A step counts if the cosine of its angle to the fairway is above this.
_ALIGNED = math.cos(math.radians(25.0))
_MOST_IN_CELL = 200  # At most this many points are read in each cell, newest first.
_HALF_TRUSTED_M = 600.0
"""This length of track in the less used direction, about one and a half passages, counts half."""
_CLEAR_OFFSET_M = 50.0  # The two directions keep clearly to their sides if they lie this far apart.


@compiled
def local_custom(arrays: IndexArrays, place: complex, direction: complex) -> tuple[float, float]:
    """Return the customary side from -1 to 1, and how much traffic shows it, from 0 to 1.

    The side is positive where the two directions keep port to port. `direction` is a unit vector
    along the fairway, either way.
    """
    lengths_m, moments = np.zeros(2), np.zeros(2)  # With the direction, and against it.
    for east, north in np.ndindex(3, 3):
        point = arrays.newest_moving[bucket(place, TRACK_CELL_M, east - 1, north - 1)]
        for _ in range(_MOST_IN_CELL):
            if not point:
                break
            offset = (arrays.place[point] - place) * direction.conjugate()
            step = (
                arrays.place[point] - arrays.place[arrays.before[point]]
            ) * direction.conjugate()
            near = abs(offset.real) < _ALONG_M and abs(offset.imag) < _ACROSS_M
            if near and abs(step.real) > _ALIGNED * norm(step):
                sense = int(step.real < 0)
                lengths_m[sense] += norm(step)
                moments[sense] += norm(step) * offset.imag
            point = arrays.older_in_cell[point]
    if lengths_m.min() == 0:
        return 0.0, 0.0
    use = lengths_m.min() / (lengths_m.min() + _HALF_TRUSTED_M)
    to_port_m = moments / lengths_m
    return use * math.tanh((to_port_m[1] - to_port_m[0]) / _CLEAR_OFFSET_M), use
