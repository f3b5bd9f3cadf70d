"""The same ship in the layouts of the public AIS services, and in other packings."""

import bz2
import json
import lzma
import os
from datetime import datetime, timezone

import pytest
import shapely

from colregs_predictor.api import InputError, read_recording
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.formats.ports import read_places

MMSI, TIME, ISO = 219900002, 1750000020, "2025-06-15T15:07:00"
ENDS = {"A": 80, "B": 20, "C": 8, "D": 8}
META = {"MMSI": MMSI, "time_utc": "2025-06-15 15:07:00.000000000 +0000 UTC"}
LAYOUTS = {
    "aisstream": [
        {
            "MessageType": "PositionReport",
            "MetaData": META,
            "Message": {"PositionReport": {"Latitude": 56, "Longitude": 4, "Sog": 8.5, "Cog": 90}},
        },
        {
            "MessageType": "ShipStaticData",
            "MetaData": META,
            "Message": {"ShipStaticData": {"Dimension": ENDS, "MaximumStaticDraught": 5.5}},
        },
    ],
    "Digitraffic": [
        {
            "type": "Feature",
            "mmsi": MMSI,
            "geometry": {"type": "Point", "coordinates": [4, 56]},
            "properties": {"sog": 8.5, "cog": 90, "timestamp": 0, "timestampExternal": TIME * 1000},
        },
        {"mmsi": MMSI, "timestamp": TIME * 1000, "draught": 55}
        | {f"referencePoint{end}": size for end, size in ENDS.items()},
    ],
    "Digitraffic's MQTT": [
        {"topic": f"vessels-v2/{MMSI}/location", "time": TIME, "lat": 56, "lon": 4}
        | {"sog": 8.5, "cog": 90},
        {"topic": f"vessels-v2/{MMSI}/metadata", "timestamp": TIME * 1000, "draught": 55}
        | {f"ref{end}": size for end, size in ENDS.items()},
    ],
    "BarentsWatch": [
        {"type": "Position", "mmsi": MMSI, "msgtime": f"{ISO}+00:00", "latitude": 56}
        | {"longitude": 4, "speedOverGround": 8.5, "courseOverGround": 90},
        {"type": "Staticdata", "mmsi": MMSI, "msgtime": f"{ISO}+00:00", "shipLength": 100}
        | {"draught": 55},
    ],
    "AISHub": [
        {"ERROR": False, "RECORDS": 1},
        [
            {"MMSI": MMSI, "TIME": "2025-06-15 15:07:00 GMT", "LATITUDE": 56, "LONGITUDE": 4}
            | {"SOG": 8.5, "COG": 90, "NAVSTAT": 0, "DRAUGHT": 5.5, **ENDS}
        ],
    ],
    "AISHub's whole numbers": [
        {"ERROR": False, "RECORDS": 1},
        [
            {"MMSI": MMSI, "TIME": str(TIME), "LATITUDE": 33600000, "LONGITUDE": 2400000}
            | {"SOG": 85, "COG": 900, "NAVSTAT": 0, "DRAUGHT": 55, **ENDS}
        ],
    ],
    **{
        f"gpsd, scaled {scaled}": [
            {"class": "VERSION", "release": "3.25"},
            {"class": "TPV", "mode": 3, "time": f"{ISO}.000Z", "lat": 55, "lon": 4},
            {"class": "AIS", "type": 1, "mmsi": MMSI, "scaled": scaled, "second": 0, **motion},
            {"class": "AIS", "type": 5, "mmsi": MMSI, "scaled": scaled, "draught": draught}
            | {"to_bow": 80, "to_stern": 20},
            {"class": "TPV", "mode": 3, "time": f"{ISO[:-1]}1.000Z", "lat": 55, "lon": 4},
        ]
        for scaled, motion, draught in [
            (True, {"lat": 56.0, "lon": 4.0, "speed": 8.5, "course": 90.0}, 5.5),
            (False, {"lat": 33600000, "lon": 2400000, "speed": 85, "course": 900}, 55),
        ]
    },
}
TABLE = f"t,mmsi,lat,lon,sog,cog\n{TIME},{MMSI},56,4,8.5,90\n"


def as_lines(values):
    return "".join(f"{json.dumps(value)}\n" for value in values)


def assert_is_her(report):
    assert report.time == pytest.approx(TIME, abs=1)
    assert report.position == pytest.approx((56, 4))
    assert (report.speed_mps / KNOT_MPS, report.course_rad) == pytest.approx((8.5, 0))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dump", [as_lines, json.dumps, lambda v: json.dumps(v, indent=1)])
def test_layouts(write, layout, dump):
    reports = [r for r in read_recording(write(dump(LAYOUTS[layout]))) if not r.own]
    assert {report.id for report in reports} == {str(MMSI)}
    assert_is_her(reports[0])
    assert (reports[-1].particulars.length_m, reports[-1].particulars.draught_m) == (100, 5.5)


@pytest.mark.parametrize(
    "name",
    [
        "aishub_tstamp.csv",
        "noaa2025.csv.zst",
        "aisstream.jsonl",
        "digitraffic.json",
        "gfw_long_ids.csv",
    ],
)
def test_files_from_other_programs(cases, name):
    assert_is_her(next(read_recording(cases / name)))


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_other_packings(write, pack):
    assert_is_her(next(read_recording(write(pack(TABLE.encode())))))


@pytest.mark.parametrize("name", ["12639560807591", "a1b2-c3", "<b>Åland</b>", "0"])
def test_any_text_is_an_id(write, name):
    (report,) = read_recording(write(TABLE.replace(str(MMSI), name)))
    assert (report.id, report.mmsi, report.fault()) == (name, None, None)


def test_a_bad_line_of_json_costs_only_itself(write, caplog):
    good = as_lines(LAYOUTS["aisstream"][:1])
    odd = as_lines([LAYOUTS["aisstream"][0] | {"Message": 7}])
    assert len(list(read_recording(write(good + good[:40] + "\n" + odd + good)))) == 2
    assert "not valid JSON: 1, malformed message: 1" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"timestamp":"2025-06-15T15:07:00Z","pgn":129038}\n', "NMEA 2000"),
        ("(1750000020.000000) can0 09F80E00#0102030405060708\n", "NMEA 2000"),
        ('{"context":"vessels.self","updates":[]}\n', "Signal K"),
        ('<?xml version="1.0"?>\n<gpx version="1.1"></gpx>\n', "is GPX"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ('[{"ERROR":true,"ERROR_MESSAGE":"Too frequent requests!"}]', "Too frequent"),
        ('{"class":"AIS","type":1,"mmsi":219900002,"lat":56.0,"lon":4.0}\n', "no times"),
        ('{\n"features": [\n{"mmsi": 1', "not valid JSON"),
    ],
)
def test_what_is_not_read_is_refused_by_name(write, content, words):
    with pytest.raises(InputError, match=words):
        read_recording(write(content))


def test_nmea_2000_is_refused_with_a_converter(cases):
    with pytest.raises(InputError, match=r"NMEA 2000.*n2kd"):
        read_recording(cases / "n2k_canboat.log")


def test_places_in_windows_1252(cases):
    assert [place.name for place in read_places(cases / "places_cp1252.csv")] == ["Køge Nordkaj"]


@pytest.fixture
def parquet(tmp_path):
    if not os.environ.get("EXTRAS_EXPECTED"):
        pytest.importorskip("pyarrow")
    import pyarrow.parquet

    def written(**position):
        stamp = pyarrow.array([datetime.fromtimestamp(TIME, timezone.utc)], "timestamp[ns]")
        columns = {"mmsi": [MMSI], "base_date_time": stamp, "sog": [8.5], "cog": [90.0]}
        pyarrow.parquet.write_table(pyarrow.table(columns | position), tmp_path / "ais")
        return tmp_path / "ais"

    return written


@pytest.mark.parametrize(
    "position", [{"lat": [56.0], "lon": [4.0]}, {"geometry": [shapely.Point(4, 56).wkb]}]
)
def test_parquet_and_geoparquet(parquet, position):
    assert_is_her(next(read_recording(parquet(**position))))


def test_parquet_that_is_cut_short_is_refused(parquet, write):
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read_recording(write(parquet(lat=[56.0], lon=[4.0]).read_bytes()[:-20]))
