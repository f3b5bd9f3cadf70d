"""Status 15 ends an earlier status, whatever carries it; a source that is silent does not."""

import json
from dataclasses import replace

import pytest
from pyais import encode_dict

from colregs_predictor.cli.main import main
from colregs_predictor.core.report import Position, Sensor
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.bags.types import make_message
from colregs_predictor.formats.messages.ais import read_ais
from colregs_predictor.formats.messages.inputs import input_message
from colregs_predictor.formats.messages.tracks import read_track
from colregs_predictor.formats.names import ship_type_code
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.geo.map_frame import MapFrame

SHIP = {"mmsi": 230000001, "lat": 60.0, "lon": 20.0}
UNDEFINED, SILENT = (None, True), (None, False)
CODES = [(15, UNDEFINED), (0, (0, False)), (3, (3, False)), (14, (14, False))]


def status(report):
    return report.particulars.nav_status, report.status_undefined


def table(*cells):
    rows = (f"{1700000000 + k},230000001,60,20,{cell}\n" for k, cell in enumerate(cells))
    return "t,mmsi,lat,lon,status\n" + "".join(rows)


@pytest.mark.parametrize("kind", [1, 2, 3, 27])
@pytest.mark.parametrize(("code", "expected"), CODES)
def test_nmea(kind, code, expected):
    (report,) = NmeaDecoder().feed(*encode_dict(SHIP | {"type": kind, "status": code}), 0)
    assert status(report) == expected


@pytest.mark.parametrize("kind", [5, 18, 19, 24])
def test_nmea_without_a_status(kind):
    decoder = NmeaDecoder()
    (report,) = (r for line in encode_dict(SHIP | {"type": kind}) for r in decoder.feed(line, 0))
    assert status(report) == SILENT


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (
            ["15", "15.0", "15 - undefined", " Undefined ", "not defined", "Unknown value"],
            UNDEFINED,
        ),
        (["default", "Not defined (default)", "UNDEFINED = default"], UNDEFINED),
        (["14", "AIS-SART", "AIS-SART (active)", "SART", "MOB-AIS", "EPIRB-AIS"], (14, False)),
        (["", " ", "N/A", "unknown", "not available", "Reserved for future use", "16"], SILENT),
    ],
)
def test_tables(write, cells, expected):
    assert list(map(status, read_recording(write(table(*cells))))) == [expected] * len(cells)


def test_the_words_are_no_ship_types():
    assert {ship_type_code(words) for words in ("Undefined", "Unknown value", "AIS-SART")} == {None}


@pytest.mark.parametrize(("code", "expected"), [*CODES, (None, SILENT)])
@pytest.mark.parametrize("sensor", [Sensor.AIS_A, Sensor.TRACKER])
def test_messages(sensor, code, expected):
    frame = MapFrame(Position(60, 20))
    sent = replace(ais_report(time=1, nav_status=code, **SHIP), sensor=sensor)
    _, message = input_message(make_message, sent, frame, "map")
    if sensor is Sensor.TRACKER:
        (message,) = message.vessels
    assert (message.has_nav_status, message.nav_status) == (code is not None, code or 0)

    def read():
        return read_track(message, frame, 1) if sensor is Sensor.TRACKER else read_ais(message, 1)

    assert status(read()) == expected
    message.has_nav_status = False
    assert status(read()) == SILENT


def test_convert(write, tmp_path):
    assert main(["convert", str(write(table("3", "", "undefined"))), str(tmp_path / "bag")]) == 0
    assert list(map(status, read_recording(tmp_path / "bag"))) == [(3, False), SILENT, UNDEFINED]


def test_undefined_ends_rule_18_priority(cases, capsys):
    assert main(["replay", str(cases / "status_15.nmea"), "--set=max_refined_targets=0"]) == 0
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    later = [line for line in lines if line["time"] > lines[0]["time"]]
    assert {one["rule"] for line in later for one in line["encounters"]} == {15}
