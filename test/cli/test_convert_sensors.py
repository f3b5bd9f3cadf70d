"""`convert` keeps the sensor, the accuracy and the rate of turn."""

import json
from dataclasses import replace

import pytest

from colregs_predictor.api import Position, Report, Sensor, read_recording
from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.inputs import InputWriter
from colregs_predictor.formats.bags.writer import write_bag
from colregs_predictor.geo.map_frame import MapFrame

MIXED = """t,mmsi,track_id,sensor,lat,lon,sog_kn,cog_deg,accuracy_m,rot_deg_per_min
1700000040,230000001,,ais_a,60.0,20.0,10,0,4,-12
1700000040,230000002,,ais_b,60.0,20.2,5,90,,
1700000040,,7,radar,60.0002,20.0,10,0,25,
1700000040,,8,lidar,60.05,20.0,6,180,2,
"""
FIX = Report(
    time=1700000040, id="own_ship", own=True, sensor=Sensor.TRACKER, position=Position(60.5, 21),
    accuracy_m=3,
)  # fmt: skip
ODOMETRY = replace(FIX, speed_mps=4, course_rad=1.0, heading_rad=1.2, turn_rate_radps=0.02)


def assert_same(got, sent):
    for one, other in zip(got, sent, strict=True):
        assert (one.id, one.mmsi, one.sensor) == (other.id, other.mmsi, other.sensor)
        assert one.position == pytest.approx(other.position, abs=1e-7)
        for name in "accuracy_m", "turn_rate_radps", "speed_mps", "course_rad", "heading_rad":
            assert getattr(one, name) == pytest.approx(getattr(other, name), abs=1e-5)


@pytest.mark.parametrize(
    ("settings", "datum"),
    [([], "60.0002000, 20.0000000"), (["--set", "datum=61, 21"], "61.0000000, 21.0000000")],
)
def test_a_mixed_table_comes_back_from_the_bag_alone(write, tmp_path, capsys, settings, datum):
    table = write(MIXED)
    assert main(["convert", str(table), str(tmp_path / "bag"), *settings]) == 0
    assert f"needs the datum '{datum}'" in capsys.readouterr().err
    assert_same(read_recording(tmp_path / "bag"), read_recording(table))


def test_a_converted_radar_track_joins_its_ais_vessel(write, tmp_path, capsys):
    assert main(["convert", str(write(MIXED)), str(tmp_path / "bag")]) == 0
    assert main(["replay", str(tmp_path / "bag")]) == 0
    ids = [json.loads(line)["id"] for line in capsys.readouterr().out.splitlines()]
    assert ids == ["230000001", "230000002", "track-8"]


def test_what_a_track_cannot_hold_is_warned_of(write, tmp_path, capsys):
    table = write(MIXED.replace("25,\n", "25,6\n").replace("230000002", "ferry"))
    assert main(["convert", str(table), str(tmp_path / "bag")]) == 0
    said = capsys.readouterr().err
    assert "a TrackedVessel has no field (reports: 1)" in said
    assert "can only be a track's (reports: 1)" in said


@pytest.mark.parametrize(
    ("report", "frame", "topic"),
    [(FIX, None, "/fix"), (ODOMETRY, MapFrame(Position(60, 20)), "/odom")],
)
def test_own_ships_sensors_stay_what_they_were(tmp_path, capsys, report, frame, topic):
    with write_bag(tmp_path / "in") as write:
        InputWriter(write, frame, "map").add(report)
    assert main(["convert", str(tmp_path / "in"), str(tmp_path / "out")]) == 0
    assert f"({topic}: 1)" in capsys.readouterr().err
    assert_same(read_recording(tmp_path / "out"), [report])
