"""The rate of turn from NMEA, the JSON services and tables."""

import json
import math

import pyais
import pytest
from boat import LiveNmea
from pyais.util import compute_checksum

from colregs_predictor.api import read_recording
from colregs_predictor.formats.nmea import NmeaDecoder

MMSI, TIME, ISO = 219900002, 1750000020, "2025-06-15T15:07:00"
RMC = "$GPRMC,120000,A,5600.0,N,00400.0,E,10,90,010124,,,A"
CODES = [(0, 0), (30, 40.18), (-30, -40.18), (126, 708.7), (127, None), (-127, None), (-128, None)]
"""AIS's codes, and their degrees a minute to starboard."""


def to_starboard(report):
    """In degrees a minute."""
    rate = report.turn_rate_radps
    return None if rate is None else -60 * math.degrees(rate)


def checked(body):
    return f"{body}*{compute_checksum(body + '*'):02X}"


def vdm(kind, code):
    """A position report, whose bits 42 to 49 are set here so as not to rely on the encoder."""
    (line,) = pyais.encode_dict({"type": kind, "mmsi": MMSI, "lat": 56, "lon": 4})
    payload = line.split(",")[5]
    high, low = divmod((code % 256) << 4, 64)
    armoured = "".join(chr(six + (48 if six < 40 else 56)) for six in (high, low))
    return checked(f"!AIVDM,1,1,,A,{payload[:7]}{armoured}{payload[9:]},0")


@pytest.mark.parametrize("kind", [1, 2, 3])
@pytest.mark.parametrize(("code", "rate"), CODES)
def test_a_class_a_sentence(kind, code, rate):
    (report,) = NmeaDecoder().feed(vdm(kind, code), 0.0)
    assert to_starboard(report) == pytest.approx(rate, abs=0.5)  # pyais rounds


def test_class_b_has_none():
    (report,) = NmeaDecoder().feed(vdm(18, 30), 0.0)
    assert report.turn_rate_radps is None


@pytest.mark.parametrize(
    ("sentence", "age_s", "rate"),
    [("-12.5,A", 1, -12.5), ("0.0,A", 1, 0), ("12.5,V", 1, None), (",A", 1, None),
     ("12.5,A", 6, None)],
)  # fmt: skip
def test_own_ships_rot_sentence_goes_with_her_next_fix(sentence, age_s, rate):
    decoder = LiveNmea()
    decoder.feed(checked("$TIROT,99,A"), 0.0)
    assert decoder.feed(checked(f"$TIROT,{sentence}"), 0.0) == []
    (report,) = decoder.feed(checked(RMC), age_s)
    assert to_starboard(report) == pytest.approx(rate)
    assert not decoder.skipped + decoder.passed_over


def test_a_malformed_rot_sentence_is_counted():
    decoder = LiveNmea()
    decoder.feed(checked("$TIROT,left,A"), 0.0)
    assert decoder.skipped == {"malformed sentence": 1}


PLACE = {"mmsi": MMSI, "lat": 56, "lon": 4}
GPSD = PLACE | {"class": "AIS", "type": 1, "rxtime": "20250615150700"}
SERVICES = {
    "aisstream": lambda code: {
        "MessageType": "PositionReport",
        "MetaData": {"MMSI": MMSI, "time_utc": "2025-06-15 15:07:00 +0000 UTC"},
        "Message": {"PositionReport": {"Latitude": 56, "Longitude": 4, "RateOfTurn": code}},
    },
    "Digitraffic": lambda code: PLACE | {"timestampExternal": TIME * 1000, "rot": code},
    "Digitraffic's MQTT": lambda code: (
        {"topic": f"vessels-v2/{MMSI}/location", "time": TIME, "lat": 56, "lon": 4, "rot": code}
    ),
    "AISHub": lambda code: PLACE | {"TIME": TIME, "NAVSTAT": 0, "TYPE": 70, "ROT": code % 256},
    "gpsd": lambda code: GPSD | {"scaled": False, "turn": code},
    "AIS-catcher": lambda code: GPSD | {"scaled": True, "turn": 1, "turn_unscaled": code},
}


@pytest.mark.parametrize("service", SERVICES)
@pytest.mark.parametrize(("code", "rate"), CODES)
def test_services_that_give_the_code(write, service, code, rate):
    (report,) = read_recording(write(json.dumps(SERVICES[service](code))))
    assert to_starboard(report) == pytest.approx(rate, abs=0.02)


@pytest.mark.parametrize(
    "record",
    [
        GPSD | {"scaled": True, "turn": 40},
        GPSD | {"scaled": True, "turn": "fastleft"},
        PLACE | {"msgtime": ISO, "rateOfTurn": 5},
        PLACE | {"time": TIME, "rot": 5},
    ],
)
def test_a_rate_of_unknown_side_or_unit_is_not_taken(write, record):
    (report,) = read_recording(write(json.dumps(record)))
    assert report.turn_rate_radps is None


@pytest.mark.parametrize(
    ("headings", "cells", "rate"),
    [
        ("rot_deg_per_min", "-30", -30),
        ("ROT (°/min)", "30", 30),
        ("Rate of turn (deg/s)", "0.5", 30),
        ("rot_radps", "0.01", 34.38),
        ("rot_code", "-30", -40.18),
        ("rot_code", "2.5", None),
        ("rot_deg_per_min", "-128", None),
        ("rot_deg_per_min", "", None),
        ("Type of mobile,ROT", "Class A,-17.9", -17.9),
        ("Type of mobile,ROT", "Class A,fast", None),
        ("NAVSTAT,TYPE,ROT", "0,70,30", 40.18),
    ],
)
def test_a_table_whose_unit_is_known(write, headings, cells, rate):
    (report,) = read_recording(write(f"t,mmsi,lat,lon,{headings}\n{TIME},{MMSI},56,4,{cells}\n"))
    assert to_starboard(report) == pytest.approx(rate, abs=0.02)


def test_a_plain_rot_column_is_not_guessed_at(write, caplog):
    (report,) = read_recording(write(f"t,mmsi,lat,lon,ROT\n{TIME},{MMSI},56,4,30\n"))
    assert report.turn_rate_radps is None
    assert "'ROT' names no unit; head it rot_deg_per_min, or rot_code" in caplog.text
