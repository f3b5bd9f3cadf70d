import math

import pytest
from boat import LiveNmea
from pyais import encode_dict
from pyais.util import compute_checksum

from colregs_predictor.core.report import Sensor
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.formats.nmea import NmeaDecoder

MOVING = {"mmsi": 230000001, "lat": 60.1, "lon": -24.9, "speed": 12, "course": 180}
STATIC = {"type": 5, "mmsi": 230000002, "shipname": "AURA", "destination": "FI HEL"}


def lines(fields, kind="VDM"):
    return encode_dict(fields, sentence_type=kind)


def checked(body):
    return f"{body}*{compute_checksum(body + '*'):02X}"


@pytest.mark.parametrize("kind", [1, 2, 3, 18, 19, 27])
def test_position_reports(kind):
    (line,) = lines({"type": kind, **MOVING})
    (report,) = NmeaDecoder().feed(line + "\r\n", 5.0)
    assert (report.time, report.id, report.own) == (5.0, "230000001", False)
    assert report.position == pytest.approx((60.1, -24.9))
    assert (report.speed_mps, report.course_rad) == pytest.approx((12 * KNOT_MPS, -math.pi / 2))
    assert report.sensor is (Sensor.AIS_B if kind in {18, 19} else Sensor.AIS_A)


def test_vdo_is_own_ship():
    assert NmeaDecoder().feed(*lines({"type": 1, **MOVING}, "VDO"), 0)[0].own


def test_rmc_is_own_ship_and_takes_the_mmsi_of_vdo():
    rmc = checked("$GNRMC,120000,A,6006.0,S,02454.0,W,12,180,010124,,,A")
    decoder = LiveNmea()
    (report,) = decoder.feed(rmc, 5.0)
    assert (report.time, report.id, report.mmsi, report.own) == (5.0, "own_ship", None, True)
    assert report.position == pytest.approx((-60.1, -24.9))
    assert (report.speed_mps, report.course_rad) == pytest.approx((12 * KNOT_MPS, -math.pi / 2))
    decoder.feed(*lines({"type": 1, **MOVING, "lat": -60.1}, "VDO"), 6.0)
    assert decoder.feed(checked(rmc[:-3].replace("120000", "120002")), 7.0)[0].id == "230000001"
    assert LiveNmea(own_mmsi=230000009).feed(rmc, 0)[0].mmsi == 230000009


@pytest.mark.parametrize(
    "fields",
    [
        {"type": 1, "speed": 102.3, "course": 360, "heading": 511, "status": 15},
        {"type": 18, "speed": 102.3, "course": 400, "heading": 456},
        {"type": 27, "speed": 63, "course": 511, "status": 15},
    ],
)
def test_unavailable_and_impossible_values_are_unknown(fields):
    (report,) = NmeaDecoder().feed(*lines(MOVING | fields | {"lat": 91, "lon": 181}), 0)
    assert {report.position, report.speed_mps, report.course_rad, report.heading_rad} == {None}
    assert report.particulars.nav_status is None


def test_a_long_range_position_is_coarse():
    assert NmeaDecoder().feed(*lines({"type": 27, **MOVING}), 0)[0].accuracy_m == 100


def test_class_b_size_and_antenna():
    sides = {"to_bow": 10, "to_stern": 2, "to_port": 1, "to_starboard": 3}
    (line,) = lines({"type": 24, "partno": 1, "mmsi": 230000001, **sides})
    hull = NmeaDecoder().feed(line, 0)[0].particulars
    assert (hull.length_m, hull.beam_m) == (12, 4)
    assert (hull.antenna_forward_m, hull.antenna_port_m) == (-4, 1)


def test_parts_are_joined_across_other_sentences():
    first, second = lines(STATIC | {"to_bow": 60, "to_stern": 20, "draught": 5.5})
    decoder = NmeaDecoder()
    assert decoder.feed(first, 0) == []
    assert len(decoder.feed(*lines({"type": 1, **MOVING}), 0)) == 1
    (report,) = decoder.feed(second, 0)
    hull = report.particulars
    assert (hull.name, hull.destination, hull.length_m, hull.draught_m) == (
        "AURA",
        "FI HEL",
        80,
        5.5,
    )
    assert report.position is None
    assert not decoder.skipped


def test_parts_of_different_messages_are_not_joined():
    first, second = lines(STATIC)
    decoder = NmeaDecoder()
    assert decoder.feed(second, 0) + decoder.feed(first, 0) + decoder.feed(second, 60) == []
    assert decoder.skipped == {"incomplete message": 3}


@pytest.mark.parametrize(
    ("line", "skipped"),
    [
        (lines({"type": 1, **MOVING})[0].replace(",A,", ",B,"), {"bad checksum": 1}),
        (checked("!AIVDM,1,1,,A,13KF5P@01pN,0"), {"message cut short": 1}),
        (checked("!AIVDM,0,1,,A,13KF5P@01pN,0"), {"malformed sentence": 1}),
        ("\xff\x00", {"malformed sentence": 1}),
        (lines({"type": 1, **MOVING})[0][:-3], {"sentence without a checksum": 1}),
        ("hello", {"not NMEA": 1}),
        (checked("$GPHDT,274.07,T"), {}),
        (lines({"type": 4, "mmsi": 2300001, "lat": 60, "lon": 25})[0], {}),
        (lines({"type": 9, **MOVING})[0], {}),
        (lines({"type": 21, "mmsi": 992301001, "lat": 60, "lon": 25})[0], {}),
        (lines({"type": 1, **MOVING, "mmsi": 111230501})[0], {}),
        (lines({"type": 1, **MOVING, "mmsi": 992301001})[0], {}),
        (lines({"type": 1, **MOVING})[0][:30], {"sentence cut or garbled": 1}),
        (checked("!AIVDM,1,1,,A,13KF5P@01pN~~~~~~~~~~~~~~~~~,0"), {"malformed sentence": 1}),
        (checked("$GPRMC,120000,V,6006.0,N,02454.0,W,12,180,010124,,"), {}),
        (checked("$GPRMC,120000,A,6006.0,N,02454.0,W,12,180,010124,,,N"), {}),
        (checked("$GPRMC,120000,A,6099.0,N,02454.0,W,12,180,010124,,"), {"malformed sentence": 1}),
        (checked("$PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30"), {}),
        ("", {}),
    ],
)
def test_lines_without_a_vessel(line, skipped):
    decoder = LiveNmea()
    assert decoder.feed(line, 0) == []
    assert decoder.skipped == skipped
