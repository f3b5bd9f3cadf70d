"""Logs of troubles that boats have with their own sensors, through the whole predictor."""

import numpy as np
import pytest

from colregs_predictor.api import Position
from colregs_predictor.cli.main import main
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.predictions import read_predictions
from colregs_predictor.geo.geodesy import offset_between

START = 1750000020


@pytest.fixture
def replayed(cases, tmp_path):
    """By seconds from the start: the predictions by id, with own ship's under "own"."""

    def replay(name, *options, every_s=60):
        out, cycles = tmp_path / "out.jsonl", {}
        options = "--every", str(every_s), "--out", str(out), *options
        assert main(["replay", str(cases / name), *options]) == 0
        for line in read_predictions(out):
            cycle = cycles.setdefault(round(line.prediction.time - START), {})
            cycle["own" if line.own else line.prediction.id] = line.prediction
        return cycles

    return replay


def miss_m(hypothesis, ahead_s, lat, lon):
    k = round(ahead_s / hypothesis.step_s)
    return abs(offset_between(Position(hypothesis.lat[k], hypothesis.lon[k]), Position(lat, lon)))


def assert_makes(prediction, speed_kn, within_kn, course_deg):
    first = prediction.hypotheses[0]
    assert first.speed_mps[0] / KNOT_MPS == pytest.approx(speed_kn, abs=within_kn)
    assert abs((to_compass(first.heading_rad[0]) - course_deg + 180) % 360 - 180) <= 5


def test_a_ship_that_drags_her_anchor_moves_and_own_ship_keeps_clear(replayed):
    cycle = replayed("dragging_anchor.nmea")[720]
    assert miss_m(cycle["219000101"].hypotheses[0], 480, 56.14805, 4.10430) < 100
    (encounter,) = cycle["own"].encounters
    assert encounter.gives_way
    assert not any(one.gives_way for one in cycle["219000101"].encounters)


def test_odometry_without_a_twist(replayed):
    own = replayed("odom_without_twist", "--set", "datum=56.1037, 4.1043")[120]["own"]
    assert_makes(own, 6, 0.5, 20)
    assert miss_m(own.hypotheses[0], 120, 56.10995, 4.10837) < 60


def test_radar_vectors_through_the_water(replayed):
    target = replayed("radar_sea_stabilised.nmea")[240]["radar-1"]
    assert_makes(target, 8, 0.5, 270)
    assert miss_m(target.hypotheses[0], 300, 56.12957, 4.11489) < 150
    assert target.encounters[0].dcpa_m < 150


def test_relative_radar_vectors(replayed):
    cycles = replayed("radar_relative_vectors.nmea")
    for time in 120, 180, 240, 300:
        assert_makes(cycles[time]["radar-1"], 12, 1, 270)
        assert cycles[time]["radar-1"].encounters
    assert miss_m(cycles[300]["radar-1"].hypotheses[0], 300, 56.13253, 4.12217) < 200


@pytest.mark.parametrize("every_s", [1, 10, 60])
def test_a_long_steady_turn_goes_on(replayed, every_s):
    futures = replayed("ship_in_steady_turn.nmea", every_s=every_s)[420]["219000101"].hypotheses
    assert max(to_compass(one.heading_rad[6]) for one in futures) >= 232
    assert any(miss_m(one, 120, 56.09275, 4.08786) < one.radius_m[12] for one in futures)


def test_two_gps_antennas(replayed):
    cycles = replayed("own_two_antennas_gga.nmea")
    for time in 120, 180:
        assert_makes(cycles[time]["own"], 8, 0.5, 0)
        assert [one.other for one in cycles[time]["own"].encounters] == ["219000101"]


def test_one_ship_on_ais_and_on_a_radar_that_is_a_degree_out(replayed):
    cycles = replayed("radar_ais_one_degree.nmea")
    assert {frozenset(cycles[time]) for time in cycles if time} == {frozenset({"own", "219000101"})}


def test_a_heading_that_is_stuck_at_zero(replayed):
    first = replayed("heading_stuck_at_zero.nmea")[120]["219000101"].hypotheses[0]
    assert miss_m(first, 0, 56.12587, 4.15989) < 30


def test_a_steady_noisy_boat_carries_on(replayed):
    cycles = replayed("radar_steady_boat_own_at_rest.nmea")
    ends = [cycles[time]["radar-2"].hypotheses[0].speed_mps[-1] for time in (240, 300)]
    assert np.min(ends) > 8 * KNOT_MPS


def test_own_ship_does_not_cross_a_towline(replayed):
    cycle = replayed("tow_barge_with_ais.nmea")[180]
    own, tug, barge = (cycle[name].hypotheses[0] for name in ("own", "219000101", "219000102"))
    crosses = np.argmax(own.lat > tug.lat)
    astern_m = offset_between(*(Position(h.lat[crosses], h.lon[crosses]) for h in (tug, own))).real
    assert own.lat[-1] < tug.lat[-1] or astern_m > 750
    assert miss_m(barge, 300, 56.12588, 4.11588) < 100


def test_a_net_buoy_never_gives_way_and_own_ship_keeps_clear(replayed):
    cycles = replayed("net_buoy_gives_way.nmea")
    buoys = [cycle["190123456"] for cycle in cycles.values() if "190123456" in cycle]
    assert not any(one.gives_way for buoy in buoys for one in buoy.encounters)
    assert {h.intent.value for buoy in buoys for h in buoy.hypotheses} == {"carry_on"}
    assert [one.gives_way for one in cycles[540]["own"].encounters] == [True]
    assert cycles[540]["own"].hypotheses[0].intent.value == "give_way"
