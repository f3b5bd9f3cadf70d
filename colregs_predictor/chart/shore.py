"""The shoreline alone, light enough to send to the node, at which dead reckoning stops."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.polygon import orient

from colregs_predictor.core.jit import compiled
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats

_BLOCK = 64
"""Edges are tested this many at a time, if their box lies on her course."""


class Shore(NamedTuple):
    """Rings with the land on their left, in the frame centred on `centre`."""

    centre: Position
    corners: NDArray[np.complex64]
    """(n,): all rings one after another, each followed by NaN."""
    boxes: Floats
    """(blocks, 4): west, south, east and north of each _BLOCK of edges."""

    def run_m(self, start: complex, course_rad: float, most_m: float) -> float:
        """Return the run straight on to the land; infinite if that is more than `most_m`.

        One who starts on the chart's land is not stopped by leaving it.
        """
        return _run_m(self.corners, self.boxes, start, cmath.rect(1.0, course_rad), float(most_m))


def shore_of(centre: Position, land: shapely.Geometry) -> Shore:
    """Return the shore of land that is in the frame centred on `centre`."""
    polygons = [orient(part) for part in shapely.get_parts(land) if not part.is_empty]
    rows, ring = shapely.get_coordinates(shapely.get_rings(polygons or [None]), return_index=True)
    corners = np.insert(rows[:, 0] + 1j * rows[:, 1], np.flatnonzero(np.diff(ring)) + 1, math.nan)
    firsts, boxes = np.arange(0, len(corners) - 1, _BLOCK), []
    for extreme in np.fmin, np.fmax:
        for along in corners.real, corners.imag:
            known = np.where(np.isnan(corners), math.nan, along)
            boxes.append(extreme.reduceat(extreme(known[:-1], known[1:]), firsts))
    return Shore(centre, corners.astype(np.complex64), np.column_stack(boxes))


@compiled
def _run_m(
    corners: NDArray[np.complex64], boxes: Floats, start: complex, ahead: complex, most_m: float
) -> float:
    end, least_m = start + ahead * most_m, math.inf
    for block, (west, south, east, north) in enumerate(boxes):
        if max(start.real, end.real) < west or min(start.real, end.real) > east:
            continue
        if max(start.imag, end.imag) < south or min(start.imag, end.imag) > north:
            continue
        for k in range(block * _BLOCK, min((block + 1) * _BLOCK, len(corners) - 1)):
            a = (corners[k] - start) * ahead.conjugate()
            b = (corners[k + 1] - start) * ahead.conjugate()
            if a.imag > 0 >= b.imag:  # From her port side to starboard, so the land lies beyond.
                run_m = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
                least_m = min(least_m, run_m) if 0 <= run_m <= most_m else least_m
    return least_m
