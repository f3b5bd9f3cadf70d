"""Land and shallows in geographic coordinates, as a reader hands them over."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np
import shapely

from colregs_predictor.core.report import Position
from colregs_predictor.geo.flat_earth import degrees_around


class Bounds(NamedTuple):
    """A box in WGS 84 degrees that does not cross the antimeridian."""

    west: float
    south: float
    east: float
    north: float


class Shallow(NamedTuple):
    """Water, or an obstruction, that is about `depth_m` deep at chart datum."""

    depth_m: float
    area: shapely.Geometry


class WayKind(Enum):
    """What a charted way is."""

    FAIRWAY = "a fairway, or a deep-water or recommended route"
    TRACK = "the water along a recommended track"
    LANE = "a lane of a traffic separation scheme"
    SEPARATION_ZONE = "the zone between such lanes"


class Way(NamedTuple):
    """Water that ships keep to. `bearing_deg` is from true north; None if it is two-way."""

    kind: WayKind
    area: shapely.Geometry
    bearing_deg: float | None = None


@dataclass(frozen=True)
class Features:
    """Valid polygons in longitude and latitude."""

    land: Sequence[shapely.Geometry] = ()
    shallows: Sequence[Shallow] = ()
    ways: Sequence[Way] = ()


class Chart(Protocol):
    """A chart of any size, read a part at a time."""

    @property
    def bounds(self) -> Bounds:
        """The box that the chart covers. Outside it is open water."""
        ...

    def within(self, bounds: Bounds) -> Features:
        """Return the features that reach into `bounds`, which may or may not be cut at its edge."""
        ...


def boxes_around(centre: Position, radius_m: float) -> list[Bounds]:
    """Return the bounds of a square round a centre, in two parts across the antimeridian."""
    half, rise = degrees_around(centre.lat, radius_m)
    south, north = max(centre.lat - rise, -90.0), min(centre.lat + rise, 90.0)
    parts = (
        (max(centre.lon - half + turn, -180.0), min(centre.lon + half + turn, 180.0))
        for turn in (-360, 0, 360)
    )
    return [Bounds(west, south, east, north) for west, east in parts if west < east]


def polygons_of(shapes: Sequence[shapely.Geometry | None]) -> list[shapely.Geometry]:
    """Return the shapes as valid single polygons, without any that have no area.

    Parts are repaired one by one, or their overlaps would become water.
    """
    parts = shapely.get_parts(shapely.get_parts(np.array(shapes, object)))
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(parts)))
    return list(parts[shapely.area(parts) > 0])


class LoadedChart:
    """A chart that is wholly in memory."""

    def __init__(self, features: Features, bounds: Bounds | None = None) -> None:
        self._features = features
        shapes = [*features.land, *(shallow.area for shallow in features.shallows)]
        self.bounds = bounds or Bounds(*(shapely.total_bounds(shapes) if shapes else (0, 0, 0, 0)))

    def within(self, bounds: Bounds) -> Features:
        """Return the features that reach into `bounds`, uncut."""
        box = shapely.box(*bounds)
        return Features(
            [land for land in self._features.land if box.intersects(land)],
            [shallow for shallow in self._features.shallows if box.intersects(shallow.area)],
            [way for way in self._features.ways if box.intersects(way.area)],
        )
