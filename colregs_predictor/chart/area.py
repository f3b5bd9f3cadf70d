"""The working area: the part of the world, and of the chart, in which vessels are planned for."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from colregs_predictor.chart.chart import Bounds, Chart, Shallow
from colregs_predictor.chart.frame import GEOD, LocalFrame
from colregs_predictor.chart.waters import Waters
from colregs_predictor.model.errors import InputError
from colregs_predictor.model.report import Position

RADIUS_M = 110_000.0
"""Vessels farther than this from the centre are dead reckoned."""

MOST_CORNERS = 3_000_000

_DRIFT_M = 40_000.0
"""The area moves when what it follows is this far from its centre."""

_SIMPLIFIED_M = 2.0
_LONGEST_EDGE_DEG = 0.05
_METRES_PER_DEGREE = 110_500.0


class Area:
    """A frame, and the chart within RADIUS_M of its centre."""

    def __init__(self, centre: Position, chart: Chart | None) -> None:
        self.frame = LocalFrame(centre)
        self.open_water = Waters(shapely.Polygon())
        self.charted = complex(-RADIUS_M, -RADIUS_M), complex(RADIUS_M, RADIUS_M)
        """South-west and north-east corners of a box that the chart covers."""
        land: list[shapely.Geometry] = []
        self._shallows: list[Shallow] = []
        for box in _boxes(centre) if chart else ():
            assert chart is not None
            features = chart.within(box)
            _check_size([*features.land, *(s.area for s in features.shallows)], box)
            land += [self._local(shape, box) for shape in features.land]
            self._shallows += [
                Shallow(depth_m, self._local(shape, box)) for depth_m, shape in features.shallows
            ]
        if chart and fits(chart):
            west, south, east, north = chart.bounds
            sw, se, nw, ne = self.frame.to_local([south, south, north, north], [west, east] * 2)
            self.charted = (
                complex(max(sw.real, nw.real), max(sw.imag, se.imag)),
                complex(min(se.real, ne.real), min(nw.imag, ne.imag)),
            )
        self._depths = sorted({shallow.depth_m for shallow in self._shallows})
        self._waters = {0: Waters(_merged(land)) if land else self.open_water}

    def waters(self, draught_m: float = 0.0) -> Waters:
        """The waters open to a vessel of this draught."""
        barred = int(np.searchsorted(self._depths, draught_m))
        if barred not in self._waters:
            shoals = [shape for depth_m, shape in self._shallows if depth_m < draught_m]
            self._waters[barred] = Waters(_merged([self._waters[0].land, *shoals]))
        return self._waters[barred]

    def suits(self, focus: Position) -> bool:
        """Whether a place is near enough to the centre for the area to stay."""
        return abs(self.frame.point(focus)) < _DRIFT_M

    def _local(self, shape: shapely.Geometry, box: Bounds) -> shapely.Geometry:
        cut = shapely.segmentize(shapely.clip_by_rect(shape, *box), _LONGEST_EDGE_DEG)
        return shapely.make_valid(shapely.simplify(self.frame.shape(cut), _SIMPLIFIED_M))


def fits(chart: Chart) -> bool:
    """Whether one area can hold the whole chart."""
    west, south, east, north = chart.bounds
    return east - west < 90 and bool(GEOD.inv(west, south, east, north)[2] < 2 * RADIUS_M)


def centre_for(chart: Chart | None, focus: Position | None) -> Position | None:
    """The chart's middle if it fits and the focus is in reach, and otherwise the focus."""
    if chart and fits(chart):
        west, south, east, north = chart.bounds
        middle = Position((south + north) / 2, (west + east) / 2)
        if not focus or GEOD.inv(middle.lon, middle.lat, focus.lon, focus.lat)[2] < 0.8 * RADIUS_M:
            return middle
    return focus


def middle_of(positions: Sequence[Position]) -> Position:
    """The position nearest the median of them all, across the antimeridian too."""
    lat, lon = np.radians(positions).T
    sphere = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    return positions[int(np.square(sphere - np.median(sphere, axis=0)).sum(axis=1).argmin())]


def _boxes(centre: Position) -> list[Bounds]:
    """The area's bounds, in two parts where it spans the antimeridian."""
    rise = RADIUS_M / _METRES_PER_DEGREE
    south, north = max(centre.lat - rise, -90.0), min(centre.lat + rise, 90.0)
    half = min(rise / max(math.cos(math.radians(max(-south, north))), 1e-6), 180.0)
    parts = (
        (max(centre.lon - half + turn, -180.0), min(centre.lon + half + turn, 180.0))
        for turn in (-360, 0, 360)
    )
    return [Bounds(west, south, east, north) for west, east in parts if west < east]


def _check_size(shapes: Sequence[shapely.Geometry], box: Bounds) -> None:
    corners = (
        int(shapely.get_num_coordinates(shapely.clip_by_rect(shapes, *box)).sum()) if shapes else 0
    )
    if corners > MOST_CORNERS:
        raise InputError(
            f"the chart has {corners:,} vertices within {RADIUS_M / 1000:.0f} km, and the limit is "
            f"{MOST_CORNERS:,}; simplify it to a few metres"
        )


def _merged(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.union_all(parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON])
