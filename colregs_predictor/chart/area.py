"""The working area: the part of the world, and of the chart, in which vessels are planned for."""

import bisect
import logging
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from colregs_predictor.chart.chart import (
    Bounds,
    Chart,
    Features,
    LoadedChart,
    Shallow,
    Way,
    boxes_around,
    polygons_of,
)
from colregs_predictor.chart.shore import Shore, shore_of
from colregs_predictor.chart.waters import Waters
from colregs_predictor.chart.ways import LocalWay, way_grid
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import from_compass
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.geo.local_frame import LocalFrame

RADIUS_M = 110_000.0
"""Vessels farther than this from the centre are dead reckoned."""

MOST_CORNERS = 3_000_000
"""The most vertices of land and shallows that an area accepts."""

DRAUGHTS_M = 0.5, 2.0, 4.0, 6.0, 8.0, 11.0, 14.0, 18.0
"""A draught is rounded down to one of these, which bounds the number of grids."""

# An unknown draught is guessed as the length divided by this. The guess is on the shallow side, so
# that it bars no usable water.
_LENGTHS_PER_DRAUGHT = 25.0
_DEEPEST_GUESS_M = 11.0  # A guessed draught is at most this.

_LOG = logging.getLogger(__name__)

_DRIFT_M = 40_000.0
"""The area moves when what it follows is this far from its centre."""

_SIMPLIFIED_M = 2.0
"""The tolerance to which the chart's shapes are simplified."""
_LONGEST_EDGE_DEG = 0.05
"""Longer edges are divided before projection, which would bend them."""


class Area:
    """A local frame, and the chart within RADIUS_M of its centre, for each class of draught."""

    def __init__(self, centre: Position, chart: Chart | None) -> None:
        self.frame = LocalFrame(centre)
        self.open_water = Waters(shapely.Polygon(), draught_m=-1.0)
        self.charted = complex(-RADIUS_M, -RADIUS_M), complex(RADIUS_M, RADIUS_M)
        """South-west and north-east corners of a box that the chart covers."""
        land: list[shapely.Geometry] = []
        shallows: list[Shallow] = []
        ways: list[LocalWay] = []
        self._read: list[Features] = []
        for box in boxes_around(centre, RADIUS_M) if chart else ():
            assert chart is not None
            features = chart.within(box)
            shoals = [s for s in features.shallows if s.depth_m < DRAUGHTS_M[-1]]
            _check_size([*features.land, *(s.area for s in shoals)], box)
            self._read.append(Features(features.land, shoals, features.ways))
            land += [self._local(shape, box) for shape in features.land]
            shallows += [Shallow(depth_m, self._local(shape, box)) for depth_m, shape in shoals]
            ways += [self._local_way(way, box) for way in features.ways]
        self.ways = way_grid(ways)
        if chart and fits(chart):
            west, south, east, north = chart.bounds
            sw, se, nw, ne = self.frame.to_local([south, south, north, north], [west, east] * 2)
            self.charted = (
                complex(max(sw.real, nw.real), max(sw.imag, se.imag)),
                complex(min(se.real, ne.real), min(nw.imag, ne.imag)),
            )
        self._waters = [Waters(_merged(land)) if land else self.open_water]
        self._from_draught_m = [-math.inf]
        for draught_m in DRAUGHTS_M:
            last_m = self._from_draught_m[-1]
            if barred := [s.area for s in shallows if last_m <= s.depth_m < draught_m]:
                closed = _closed(_merged([self._waters[-1].land, *barred]))
                self._waters.append(Waters(closed, draught_m))
                self._from_draught_m.append(draught_m)

    @cached_property
    def shore(self) -> Shore:
        """The edge of the land, without the shallows."""
        return shore_of(self.frame.centre, self._waters[0].land)

    def prepare(self) -> None:
        """Fill the grids of every draught now, if they are small enough."""
        for waters in self._waters:
            waters.prepare()

    def waters(self, draught_m: float = 0.0) -> Waters:
        """Return the waters open to a vessel of this draught; by default, all but the land."""
        return self.waters_up_to(draught_m)[-1]

    def waters_up_to(self, draught_m: float) -> list[Waters]:
        """Return the waters of each class of draught up to this one's, shallowest draught first."""
        return self._waters[: bisect.bisect_right(self._from_draught_m, draught_m)]

    def as_read(self) -> Chart:
        """Return the part of the chart that this area was made from."""
        land = [shape for features in self._read for shape in features.land]
        shallows = [shallow for features in self._read for shallow in features.shallows]
        return LoadedChart(Features(land, shallows, [w for f in self._read for w in f.ways]))

    def suits(self, focus: Position) -> bool:
        """Return whether a position is near enough to the centre that the area need not move."""
        return abs(self.frame.point(focus)) < _DRIFT_M

    def _local_way(self, way: Way, box: Bounds) -> LocalWay:
        area = self._local(way.area, box)
        if way.bearing_deg is None or area.is_empty:
            return LocalWay(way.kind, area, None)
        east = self.frame.true_east(np.array(complex(area.centroid.x, area.centroid.y)))
        return LocalWay(way.kind, area, from_compass(way.bearing_deg) + float(np.angle(east)))

    def _local(self, shape: shapely.Geometry, box: Bounds) -> shapely.Geometry:
        """Return a geographic shape cut to the box, projected on the local frame and simplified."""
        cut = shapely.segmentize(shapely.clip_by_rect(shape, *box), _LONGEST_EDGE_DEG)
        return shapely.make_valid(shapely.simplify(self.frame.shape(cut), _SIMPLIFIED_M))


def next_area(centre: Position, chart: Chart | None, last: Area | None) -> Area:
    """Return the area round a centre, with the last area's chart if the chart fails there.

    The error is raised only if this is the first area and the whole chart fits in it.
    """
    try:
        return Area(centre, chart)
    except (InputError, shapely.errors.GEOSException) as error:
        if chart and not last and fits(chart):
            raise  # none of this chart can ever be used
        _LOG.warning("no new chart round %.3f, %.3f: %s", centre.lat, centre.lon, error)
        return Area(centre, last.as_read() if last else None)


def draught_of(reported_m: float | None, length_m: float) -> float:
    """Return the reported draught, or else a guess from the length; at least DRAUGHTS_M[0]."""
    guess_m = min(length_m / _LENGTHS_PER_DRAUGHT, _DEEPEST_GUESS_M)
    return max(reported_m or guess_m, DRAUGHTS_M[0])


def fits(chart: Chart) -> bool:
    """Return whether the whole chart fits in one area."""
    west, south, east, north = chart.bounds
    return east - west < 90 and bool(GEOD.inv(west, south, east, north)[2] < 2 * RADIUS_M)


def centre_for(chart: Chart | None, focus: Position | None) -> Position | None:
    """Return where to centre the area, given the position that it is to follow (`focus`).

    That is the chart's middle if the chart fits and the focus is near it or None, and otherwise the
    focus.
    """
    if chart and fits(chart):
        west, south, east, north = chart.bounds
        middle = Position((south + north) / 2, (west + east) / 2)
        if not focus or GEOD.inv(middle.lon, middle.lat, focus.lon, focus.lat)[2] < RADIUS_M / 2:
            return middle
    return focus


def _check_size(shapes: Sequence[shapely.Geometry], box: Bounds) -> None:
    corners = (
        int(shapely.get_num_coordinates(shapely.clip_by_rect(shapes, *box)).sum()) if shapes else 0
    )
    if corners > MOST_CORNERS:
        raise InputError(
            f"the chart has {corners:,} vertices within {RADIUS_M / 1000:.0f} km, and the limit is "
            f"{MOST_CORNERS:,}; simplify it to a few metres"
        )


def _closed(shape: shapely.Geometry) -> shapely.Geometry:
    """Return a shape without the thin gaps that simplifying leaves, which would read as shore."""
    wider = shape.buffer(_SIMPLIFIED_M, join_style="mitre")
    closed = wider.buffer(-_SIMPLIFIED_M, join_style="mitre")
    return closed if closed.is_valid else _merged(polygons_of([closed]))


def _merged(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """Return the union of the shapes' polygons, without any lines or points."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return shapely.union_all(parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON])
