import json

import pytest
import shapely

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.charts import read_chart


def square(west, south, side):
    return list(shapely.box(west, south, west + side, south + side).exterior.coords)


def polygon(*rings, **members):
    return {"type": "Polygon", "coordinates": rings, **members}


def collection(*geometries, **members):
    features = [{"type": "Feature", "geometry": geometry} for geometry in geometries]
    return {"type": "FeatureCollection", "features": features, **members}


@pytest.mark.parametrize(
    ("document", "area"),
    [
        (collection(polygon(square(0, 0, 3), square(1, 1, 1)), None), 8),
        (polygon([[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]), 2),
        (polygon([[0, 0, 9], [2, 0, 9], [0, 2, 9]]), 2),
        ({"type": "MultiPolygon", "coordinates": [[square(0, 0, 2)], [square(1, 1, 2)]]}, 7),
    ],
    ids=["lake", "crossed ring", "open ring with heights", "overlapping parts"],
)
def test_land_is_valid_and_keeps_its_area(write, document, area):
    chart = read_chart(write(json.dumps(document)))
    land = chart.within(chart.bounds).land
    assert shapely.is_valid(land).all()
    assert shapely.union_all(land).area == pytest.approx(area)


@pytest.mark.parametrize(
    ("bbox", "bounds"),
    [
        (None, (1, 2, 2, 3)),
        ([0, 1, 5, 6], (0, 1, 5, 6)),
        ([0, 1, -9, 5, 6, 9], (0, 1, 5, 6)),
        ([1, 1, -170, 6], (-180, 1, 180, 6)),
    ],
)
def test_the_bbox_says_what_is_covered(write, bbox, bounds):
    document = collection(polygon(square(1, 2, 1)), bbox=bbox)
    assert read_chart(write(json.dumps(document))).bounds == bounds


def test_points_among_the_land_are_ignored_aloud(write, caplog):
    document = collection(polygon(square(0, 0, 1)), {"type": "Point", "coordinates": [5, 5]})
    assert read_chart(write(json.dumps(document))).bounds == (0, 0, 1, 1)
    assert "ignored 1 points and lines" in caplog.text


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "the document must be an object"),
        ({"type": "Topology"}, "not GeoJSON"),
        ({"type": "FeatureCollection"}, "features is missing"),
        ({"type": "LineString", "coordinates": square(0, 0, 1)}, "holds no polygon"),
        (polygon([1, 2, 3]), r"coordinates\[0\] must be a list of"),
        (collection(polygon(square(4e5, 6e6, 1))), r"features\[0\].geometry.* in degrees"),
        (polygon(square(0, 0, 1), crs={"properties": {"name": "EPSG:1"}}), "'EPSG:1' is unknown"),
        (polygon(square(0, 0, 1), crs={"properties": {"code": 32635}}), "cannot be in .*UTM"),
        (polygon(square(0, 0, 1), crs={"type": "link"}), "crs.properties.name is missing"),
        (polygon(square(24, 60, 1), bbox=[60, 24, 61, 25]), "bbox holds none of the land"),
    ],
)
def test_what_would_be_misread_is_refused(write, document, message):
    with pytest.raises(InputError, match=f"input: .*{message}"):
        read_chart(write(json.dumps(document)))
