"""The water round own ship: the plane in which she is planned for, and the shore in it."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from colregs_predictor.chart.area import Area, draught_of
from colregs_predictor.chart.clearance import AFLOAT_M, Grid, clearance
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.geometry import unit
from colregs_predictor.core.jit import inlined
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.planning.boat import Boat

_MOST_ZOOM = 4.0  # The grid is made at most this many times finer for a small boat.


class Plane(LocalFrame):
    """The working area's plane, with the methods by which predictions are put into a map frame."""

    def points(self, lat: ArrayLike, lon: ArrayLike) -> Points:
        """Return latitudes and longitudes in degrees as points."""
        return self.to_local(lat, lon)

    def map_angles(self, lat: ArrayLike, lon: ArrayLike, true_rad: ArrayLike) -> Floats:
        """Return angles from true east as angles from the x axis."""
        return np.asarray(np.angle(self.true_east(self.to_local(lat, lon))) + np.asarray(true_rad))

    def east_at(self, point: complex) -> complex:
        """Return the unit vector of true east at a point."""
        return unit(complex(self.true_east(np.array([point]))[0]))


class Sea(NamedTuple):
    """What the compiled code knows of the water."""

    grid: Grid
    zoom: float
    """The grid is of the land enlarged by this factor."""
    current: complex


@inlined
def room_at(sea: Sea, point: complex) -> float:
    """Return the distance in metres from a point to the shore."""
    return clearance(sea.grid, point * sea.zoom) / sea.zoom


class OwnWaters:
    """The water of one working area that is deep enough for own ship."""

    def __init__(self, area: Area, boat: Boat) -> None:
        self.area, self.plane = area, Plane(area.frame.centre)
        self.charted = area.waters(draught_of(boat.draught_m, boat.length_m))
        # The chart's grid is too coarse for a boat that can sail a few metres from a bank.
        self._zoom = min(max(2 * AFLOAT_M // boat.swing_m, 1.0), _MOST_ZOOM)
        self._near, self._middle = self.charted, complex(np.inf)

    def sea(self, here: complex, reach_m: float, current: complex) -> Sea:
        """Return the sea, with the grid filled within `reach_m` of a point."""
        zoom, land = self._zoom, self.charted.land
        if zoom > 1 and abs(here - self._middle) > reach_m / 2 and not land.is_empty:
            low, high = here - 2 * reach_m * (1 + 1j), here + 2 * reach_m * (1 + 1j)
            near = shapely.clip_by_rect(land, low.real, low.imag, high.real, high.imag)
            self._near, self._middle = Waters(shapely.transform(near, lambda xy: xy * zoom)), here
        self._near.cover(here * zoom, reach_m * zoom)
        return Sea(self._near.grid, zoom, current)

    def mark_crossed(self, path: Points) -> bool:
        """Mark on the grid the shore that a path crosses. Return whether the grid changed."""
        return self._near.mark_crossed(path * self._zoom)

    def count_afloat(self, path: Points) -> int:
        """Return how many points of a path come before it runs onto land, by the exact shore.

        A path may begin on land, since a chart is often wrong by a few metres at a quay.
        """
        if not self.charted.length_ashore(path):
            return len(path)
        land = self.charted.land
        grounds = shapely.intersects(land, legs_of(path))
        grounds &= ~shapely.contains_xy(land, path.real, path.imag)[:-1]
        return int(grounds.argmax()) + 1 if grounds.any() else len(path)

    def are_clear(self, path: Points, room_m: float) -> np.ndarray:
        """Return whether each leg of a path (n,) keeps `room_m` from the exact shore."""
        return np.asarray(~shapely.dwithin(self.charted.land, legs_of(path), room_m))

    def is_ashore(self, position: Position) -> bool:
        """Return whether a position is on land, or in water that is too shallow."""
        point = self.plane.point(position)
        return bool(shapely.contains_xy(self.charted.land, point.real, point.imag))


def legs_of(path: Points) -> np.ndarray:
    """Return a line for each leg of a path (n,)."""
    ends = np.stack([path[:-1], path[1:]], axis=1)
    return np.asarray(shapely.linestrings(ends.real, ends.imag))
