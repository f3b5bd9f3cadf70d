"""Own ship from her navigation sentences, and her radar's targets."""

import math

import pytest
from boat import LiveNmea
from pyais.util import compute_checksum

from colregs_predictor.core.report import Position, Sensor
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.geo.geodesy import offset_between

HERE = Position(56.0, 4.0)
RMC = "$GPRMC,120000,A,5600.0,N,00400.0,E,10,90,010124,,,A"
BARE_RMC = "$GPRMC,120000,A,5600.0,N,00400.0,E,,,010124,,,A"
GGA = "$GNGGA,120000.00,5600.0,N,00400.0,E,1,10,0.9,10.0,M,40.0,M,,"
GLL = "$GPGLL,5600.0,N,00400.0,E,120000,A,A"
VTG = "$GPVTG,90.0,T,,M,10.0,N,18.5,K,A"
HDT = "$HEHDT,80.0,T"


def fed(*bodies):
    decoder = LiveNmea()
    lines = [f"{body}*{compute_checksum(body + '*'):02X}" for body in bodies]
    return [report for line in lines for report in decoder.feed(line, 0.0)], decoder


@pytest.mark.parametrize(
    "sentences",
    [
        [HDT, RMC],
        [HDT, GGA, VTG],
        [VTG, HDT, GGA],
        [HDT, GLL, VTG],
        [HDT, RMC, GGA, GLL, VTG],
        [HDT, VTG, BARE_RMC],
        [HDT, "$GPGLL,5600.0,N,00400.0,E", "$GPVTG,90.0,92.0,10.0,18.5"],
        ["$HETHS,80.0,A", GGA, "$GPVTG,90.0,T,,M,,N,18.52,K,A"],
    ],
)
def test_own_ship_from_any_mix(sentences):
    last = fed(*sentences)[0][-1]
    assert (last.id, last.own, last.position) == ("own_ship", True, HERE)
    motion = last.speed_mps / KNOT_MPS, last.course_rad, math.degrees(last.heading_rad)
    assert motion == pytest.approx((10, 0, 10))


@pytest.mark.parametrize(
    "sentence", [RMC.replace(",A,5", ",V,5"), GGA.replace(",E,1,", ",E,0,"), GLL[:-3] + "V,N"]
)
def test_no_fix_is_no_position_and_is_counted(sentence):
    reports, decoder = fed(sentence)
    assert (reports, decoder.passed_over) == ([], {"own ship without a fix": 1})


@pytest.mark.parametrize(
    "target",
    [
        "$RATTM,07,1.0,90.0,T,10.0,180.0,T,0.0,6.5,N,,T,,120000.00,A",
        "$RATTM,07,1.0,10.0,R,10.0,180.0,T,0.0,6.5,N,,T,",
        "$RATTM,7,1.852,90.0,T,18.52,180.0,T,0.0,6.5,K,,T,",
    ],
)
def test_a_target_by_range_and_bearing(target):
    track = fed(HDT, RMC, target)[0][-1]
    assert (track.id, track.sensor, track.own) == ("radar-7", Sensor.TRACKER, False)
    assert offset_between(HERE, track.position) == pytest.approx(1852, abs=1)
    assert (track.speed_mps / KNOT_MPS, track.course_rad) == pytest.approx((10, -math.pi / 2))


def test_a_target_by_position_needs_no_own_ship():
    (track,), _ = fed("$RATLL,03,5602.0,N,00400.0,W,TUG,120000.00,T,")
    assert (track.id, track.particulars.name) == ("radar-3", "TUG")
    assert track.position == pytest.approx((56 + 2 / 60, -4))


@pytest.mark.parametrize(
    ("before", "why"),
    [
        ([], "a radar target without own ship's position"),
        ([RMC], "a radar target's relative bearing without own ship's heading"),
    ],
)
def test_a_target_that_cannot_be_placed_is_counted(before, why):
    reports, decoder = fed(*before, "$RATTM,07,1.0,10.0,R,10.0,180.0,T,0.0,6.5,N,,T,")
    assert (len(reports), decoder.skipped) == (len(before), {why: 1})


def test_what_is_passed_over_is_counted_by_kind():
    reports, decoder = fed(
        "$RATLL,03,5602.0,N,00400.0,W,,120000.00,L,",
        "$RATLL,04,5602.0,N,00400.0,W,,120000.00,T,R",
        "$SDDPT,12.0,0.5",
    )
    kinds = "lost radar target", "radar's fixed reference target", "DPT sentence"
    assert (reports, decoder.passed_over) == ([], dict.fromkeys(kinds, 1))
