"""One ship at 56 N 4 E, in each way in which Parquet can hold a point."""

import json
import math
import os

import pyproj
import pytest
import shapely

from colregs_predictor.api import InputError, read_recording

if not os.environ.get("EXTRAS_EXPECTED"):
    pytest.importorskip("pyarrow")

import pyarrow
import pyarrow.parquet

DEGREES = shapely.Point(4, 56)
UTM = pyproj.CRS("EPSG:32631")
METRES = shapely.Point(562366.6, 6206531.0)
LINE = shapely.LineString([(4, 56), (5, 57)])


class NativeGeometry(pyarrow.ExtensionType):
    """pyarrow writes a type of this name as Parquet's GEOMETRY or GEOGRAPHY."""

    def __init__(self, **details):
        self._details = details
        super().__init__(pyarrow.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps(self._details).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, _storage, text):
        return cls(**json.loads(text))


def geo(**column):
    described = {"primary_column": "place", "columns": {"place": {"encoding": "WKB"} | column}}
    return {"geo": json.dumps(described)}


@pytest.fixture
def read(tmp_path):
    def positions(metadata, **columns):
        count = len(next(iter(columns.values())))
        table = pyarrow.table(
            {"mmsi": [219900002] * count, "t": range(1750000020, 1750000020 + count)} | columns
        )
        path = tmp_path / "ais"
        with pyarrow.parquet.ParquetWriter(path, table.schema, store_schema=False) as writer:
            writer.write_table(table)
            writer.add_key_value_metadata(metadata)
        return [report.position for report in read_recording(path) if report.position]

    return positions


HER = [pytest.approx((56, 4), abs=1e-5)]


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ({}, DEGREES.wkb),
        ({}, shapely.to_wkb(shapely.Point(4, 56, 10), flavor="iso", byte_order=0)),
        ({}, shapely.MultiPoint([DEGREES]).wkb),
        ({"crs": pyproj.CRS("EPSG:4326").to_json_dict()}, DEGREES.wkb),
        ({"crs": UTM.to_json_dict()}, METRES.wkb),
        ({"crs": UTM.to_wkt()}, METRES.wkb),
        ({"encoding": "point"}, {"x": 4.0, "y": 56.0}),
        ({"encoding": "point", "crs": UTM.to_json_dict()}, {"x": METRES.x, "y": METRES.y}),
    ],
)
def test_the_primary_column_is_read_in_its_coordinate_system(read, caplog, column, value):
    assert read(geo(**column), place=[value]) == HER
    assert not caplog.text


def test_the_primary_column_outranks_one_named_geometry(read):
    assert read(geo(), geometry=[shapely.Point(9, 9).wkb], place=[DEGREES.wkb]) == HER


def test_columns_of_degrees_outrank_the_geometry(read):
    assert read(geo(encoding="linestring"), place=[LINE.wkb], lat=[56.0], lon=[4.0]) == HER


def test_an_unknown_coordinate_system_is_taken_as_degrees_with_a_warning(read, caplog):
    assert read(geo(crs=None), place=[DEGREES.wkb]) == HER
    assert "'place' names no coordinate system" in caplog.text


@pytest.mark.parametrize(
    ("details", "point"),
    [
        ({}, DEGREES),
        ({"edges": "spherical"}, DEGREES),
        ({"crs": "EPSG:32631"}, METRES),
        ({"crs": "srid:32631"}, METRES),
        ({"crs": "projjson:zone"}, METRES),
        ({"crs": UTM.to_json_dict()}, METRES),
    ],
)
def test_parquets_own_geometry_types(read, details, point):
    column = NativeGeometry(**details).wrap_array(pyarrow.array([point.wkb]))
    assert read({"zone": UTM.to_json()}, place=column) == HER


def test_two_geometries_with_none_as_primary_are_refused(read):
    column = NativeGeometry().wrap_array(pyarrow.array([DEGREES.wkb]))
    with pytest.raises(InputError, match="geometry columns 'start', 'end'"):
        read({}, start=column, end=column)


def test_a_row_that_is_no_point_costs_only_itself(read, caplog):
    empty = shapely.Point(math.nan, math.nan).wkb
    assert read(geo(), place=[None, empty, LINE.wkb, b"\1\1", DEGREES.wkb]) == HER
    assert "skipped 2" in caplog.text
    assert "row 3" in caplog.text
    assert "LineString" in caplog.text


@pytest.mark.parametrize(
    ("metadata", "shape", "words"),
    [
        (geo(crs=None), METRES, "names no coordinate system"),
        (geo(), METRES, "cannot be in WGS 84"),
        (geo(crs=UTM.to_json_dict()), DEGREES, "cannot be in WGS 84 / UTM zone 31N"),
        (geo(crs={"name": "Dock"}), METRES, "Dock.* is unknown"),
        (geo(crs=pyproj.CRS("EPSG:4978").to_json_dict()), METRES, "not a map"),
        (geo(), LINE, "holds LineString"),
        (geo(encoding="polygon"), LINE, "encoding is 'polygon'"),
        ({"geo": "{"}, DEGREES, "metadata: not valid JSON"),
        ({"geo": '{"primary_column": "gone"}'}, DEGREES, "'gone', but the file has no such"),
        ({"geo": '{"primary_column": "place"}'}, DEGREES, "columns.place.encoding is missing"),
    ],
)
def test_what_cannot_be_placed_is_refused_by_name(read, metadata, shape, words):
    with pytest.raises(InputError, match=words):
        read(metadata, place=[shape.wkb])
