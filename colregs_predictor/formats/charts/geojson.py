"""GeoJSON whose polygons are land, held in memory."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from colregs_predictor.chart.chart import Bounds, Chart, Features, LoadedChart, polygons_of
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.charts.projected import ProjectedChart
from colregs_predictor.formats.document import Element, read_document

_LOG = logging.getLogger(__name__)
_WITHOUT_AREA = "Point", "MultiPoint", "LineString", "MultiLineString"
_WGS84_NAMES = "CRS84", ":4326", "/4326"  # How the names of WGS 84 in degrees end.
_FARTHEST = 1e9  # No projected coordinate is larger.


def read_geojson(path: str | Path) -> Chart:
    """A chart with invalid rings repaired. It covers the file's `bbox`, or else its land."""
    root = read_document(path)
    crs = _crs(root.get("crs"))
    geometries = list(_geometries(root))
    land = [part for geometry in geometries for part in _land(geometry, in_degrees=not crs)]
    if geometries and not land:
        raise root.error("holds no polygon; land must be areas, not coastlines or points")
    if ignored := sum(geometry.get("type").value in _WITHOUT_AREA for geometry in geometries):
        _LOG.warning("%s: ignored %d points and lines; only polygons are land", path, ignored)
    if crs and land:
        return ProjectedChart(str(path), crs, tuple(shapely.total_bounds(land)), lambda _: land)
    return LoadedChart(Features(land), None if crs else _bounds(root.get("bbox"), land))


def _crs(crs: Element) -> str | None:
    """The coordinate system that GeoJSON of 2008 may name; None for WGS 84."""
    if not crs.present:
        return None
    code, name = crs.get("properties").get("code"), crs.get("properties").get("name")
    text = f"EPSG:{code.value}" if code.present else name.text()
    if not text.strip():
        raise name.error("is empty")
    return None if text.upper().endswith(_WGS84_NAMES) else text


def _geometries(element: Element) -> Iterator[Element]:
    kind = element.get("type").text()
    if kind in ("FeatureCollection", "GeometryCollection"):
        members = element.get("features" if kind == "FeatureCollection" else "geometries")
        if not members.present:
            raise members.error("is missing")
        for member in members.entries():
            yield from _geometries(member)
    elif kind == "Feature":
        if element.get("geometry").present:
            yield from _geometries(element.get("geometry"))
    elif kind in ("Polygon", "MultiPolygon", *_WITHOUT_AREA):
        yield element
    else:
        raise element.get("type").error(f"is {kind!r}, which is not GeoJSON")


def _land(geometry: Element, *, in_degrees: bool) -> Iterator[shapely.Geometry]:
    """Valid polygons. Parts are repaired one by one, or their overlaps would become water."""
    kind, coordinates = geometry.get("type").value, geometry.get("coordinates")
    if kind in _WITHOUT_AREA:
        return
    if not coordinates.present:
        raise coordinates.error("is missing")
    limits = (180, 90) if in_degrees else (_FARTHEST, _FARTHEST)
    for polygon in [coordinates] if kind == "Polygon" else coordinates.entries():
        rings = [_ring(ring, limits) for ring in polygon.entries()]
        if rings and len(rings[0]) >= 3:
            holes = [ring for ring in rings[1:] if len(ring) >= 3]
            yield from polygons_of([shapely.Polygon(rings[0], holes)])


def _ring(ring: Element, limits: tuple[float, float]) -> Floats:
    try:
        points = np.array([(lon, lat) for lon, lat, *_ in ring.value], float).reshape(-1, 2)
    except (TypeError, ValueError, OverflowError):
        raise ring.error("must be a list of [longitude, latitude]") from None
    off_earth = ~(abs(points) <= limits).all(axis=1)
    if off_earth.any():
        point = ring.entries()[int(off_earth.argmax())]
        raise point.error(
            f"is {point.value}, which is not [longitude, latitude] in degrees, "
            "nor in a system that the file's `crs` names"
        )
    return points


def _bounds(bbox: Element, land: list[shapely.Geometry]) -> Bounds | None:
    if not bbox.present:
        return None
    numbers = bbox.entries()
    if len(numbers) not in (4, 6):  # with six, each corner has a height too
        raise bbox.error("must be [west, south, east, north]")
    low, high = numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]
    west, east = low[0].number(-180, 180), high[0].number(-180, 180)
    south = low[1].number(-90, 90)
    north = high[1].number(south, 90)
    bounds = Bounds(west, south, east, north) if west <= east else Bounds(-180, south, 180, north)
    if land and not shapely.intersects(shapely.box(*bounds), land).any():
        raise bbox.error("holds none of the land; it must be [west, south, east, north]")
    return bounds
