"""Cutting a GeoJSON chart out of the world's land, as `roaring-landmask` has it."""

import json
from typing import TextIO

import shapely

from colregs_predictor.chart.chart import boxes_around, polygons_of
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Position

# The licence of the data asks for this credit in every chart.
CREDIT = "© OpenStreetMap contributors, ODbL 1.0 (https://www.openstreetmap.org/copyright)"
_PLACES = 6  # Decimal places of a degree that are written. The last is about 0.1 m.


def world_land() -> shapely.Geometry:
    """Return OpenStreetMap's simplified land, in longitude and latitude."""
    try:
        from roaring_landmask import LandmaskProvider, Shapes
    except ImportError:
        raise InputError(
            "cutting a chart needs the chart extra: run pip install roaring-landmask. "
            "On arm64 Linux, such as a Raspberry Pi or a Jetson, that package has no wheel. "
            "There, cut the chart on an x86-64 computer and copy the file, or use OpenStreetMap's "
            "land polygons or S-57 cells as the chart: see docs/install.md"
        ) from None
    return shapely.from_wkb(Shapes.wkb(LandmaskProvider.Osm))


def write_coastline(
    stream: TextIO, world: shapely.Geometry, centre: Position, radius_m: float
) -> int:
    """Write the land in a square round a position as GeoJSON, and return its number of polygons."""
    parts, boxes = shapely.get_parts(world), boxes_around(centre, radius_m)
    tree = shapely.STRtree(parts)
    cuts = [
        shapely.clip_by_rect(part, *box)
        for box in boxes
        for part in parts[tree.query(shapely.box(*box))]
    ]
    land = polygons_of([shapely.transform(cut, lambda rows: rows.round(_PLACES)) for cut in cuts])
    # Across the antimeridian the boxes run from -180 and to 180, and GeoJSON's west is the greater.
    bbox = boxes[-1].west, boxes[0].south, boxes[0].east, boxes[0].north
    features = [
        {"type": "Feature", "properties": {}, "geometry": one.__geo_interface__} for one in land
    ]
    document = {
        "type": "FeatureCollection",
        "attribution": CREDIT,
        "bbox": [round(edge, _PLACES) for edge in bbox],
        "features": features,
    }
    json.dump(document, stream, separators=(",", ":"))
    return len(land)
