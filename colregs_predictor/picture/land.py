"""The part of the chart that lies round the traffic, and whom to credit for it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from colregs_predictor.chart.chart import Bounds, Chart, polygons_of
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.charts.files import Kind, Source
from colregs_predictor.formats.document import read_document
from colregs_predictor.picture.packing import line

_MARGIN_DEG = 0.2  # The map reaches this far beyond the vessels' positions.
_MOST_REACH_DEG = 2.0  # The map reaches at most this far from the median position.
_SHALLOW_M = 5.0  # Water that is less deep than this is drawn as shallow.
_MOST_POINTS = 200_000  # Outlines are simplified until they have at most this many points.
_TOLERANCES_DEG = 1e-5 * 2.0 ** np.arange(8)  # The tolerances of simplification, tried in turn.
# The GeoJSON members that may say where a chart came from.
_CREDITS = "attribution", "source", "copyright", "license"
_MOST_CREDITED_BYTES = 50_000_000  # A larger chart file is not searched for its credit.


def surroundings(chart: Chart | None, positions: Floats) -> dict[str, Any]:
    """Land and shallows round these rows of latitude and longitude, and the boxes they fill."""
    lat, lon = positions.T
    middle_lon = float(np.degrees(np.angle(np.exp(1j * np.radians(lon)).sum())))
    places = np.c_[middle_lon + (lon - middle_lon + 180) % 360 - 180, lat]
    # A stray position must not bring in a continent.
    middle = np.median(places, axis=0)
    west, south = np.maximum(places.min(axis=0) - _MARGIN_DEG, middle - _MOST_REACH_DEG)
    east, north = np.minimum(places.max(axis=0) + _MARGIN_DEG, middle + _MOST_REACH_DEG)
    land: list[shapely.Geometry] = []
    shallows: list[shapely.Geometry] = []
    boxes = []
    for turn in -360, 0, 360:
        wanted = shapely.box(west + turn, south, east + turn, north)
        if chart and (box := wanted & shapely.box(*chart.bounds)).area > 0:
            features = chart.within(Bounds(*box.bounds))
            land += [box & shape for shape in features.land]
            shallows += [box & s.area for s in features.shallows if s.depth_m < _SHALLOW_M]
            boxes.append(box)
    return {
        "middle_lon": float(middle[0]),
        "land": _outlines(land),
        "shallows": _outlines(shallows),
        "boxes": _outlines(boxes),
    }


def credit(chart_file: str | None) -> str:
    """What a GeoJSON chart says of its origin; empty if it says nothing."""
    if not chart_file or not Path(chart_file).is_file():
        return ""
    source = Source(Path(chart_file), chart_file)
    if source.kind() is not Kind.GEOJSON or source.larger_than(_MOST_CREDITED_BYTES):
        return ""
    root = read_document(chart_file)
    return "; ".join(text for name in _CREDITS if isinstance(text := root.get(name).value, str))


def _outlines(shapes: Sequence[shapely.Geometry]) -> list[list[list[int]]]:
    """Return each polygon's encoded rings, simplified to fit the page."""
    polygons = polygons_of(shapes)
    for tolerance in _TOLERANCES_DEG:
        polygons = [p.simplify(tolerance) for p in polygons if p.area > tolerance**2]
        if sum(map(shapely.get_num_coordinates, polygons)) <= _MOST_POINTS:
            break
    return [
        [line(shapely.get_coordinates(ring)[:, ::-1]) for ring in shapely.get_rings(polygon)]
        for polygon in polygons
    ]
