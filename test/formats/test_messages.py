"""The conversions on rosbags' classes, which need every field and no ROS."""

import math
from dataclasses import asdict, replace
from types import SimpleNamespace

import numpy as np
import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import (
    Cycle,
    Encounter,
    Hypothesis,
    Intent,
    Method,
    Prediction,
    Situation,
)
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.bags.types import make_message, typestore
from colregs_predictor.formats.messages.ais import ais_message, read_ais
from colregs_predictor.formats.messages.common import header_message, stamp_message
from colregs_predictor.formats.messages.predictions import cycle_from_message, predictions_message
from colregs_predictor.formats.messages.tracks import read_odometry
from colregs_predictor.geo.map_frame import MapFrame

STORE = typestore()


def over_the_wire(message):
    kind = message.__msgtype__
    return STORE.deserialize_cdr(STORE.serialize_cdr(message, kind), kind)


def test_a_full_ais_report_comes_back():
    sent = ais_report(
        time=1593475200.25, mmsi=230000001, lat=60.1, lon=24.9, sog_kn=12, cog_deg=0,
        heading_deg=359, name="AURA", to_bow_m=60, to_stern_m=20, to_port_m=3, to_starboard_m=9,
        draught_m=5, ship_type=70, nav_status=0, destination="FI HEL", class_b=True, own=True,
    )  # fmt: skip
    message = over_the_wire(ais_message(make_message, sent))
    assert (message.to_bow_m, message.to_starboard_m) == (60, 9)
    assert (message.sog_kn, message.heading_deg) == pytest.approx((12, 359))
    got = read_ais(message, 0.0)
    motion = {name: getattr(sent, name) for name in ("speed_mps", "course_rad", "heading_rad")}
    assert {name: getattr(got, name) for name in motion} == pytest.approx(motion)
    assert replace(got, **motion) == sent


def test_defaults_read_as_unknown():
    bare = Report(time=0.0, id="7", mmsi=7)
    assert read_ais(ais_message(make_message, bare), 99.0) == replace(bare, time=99.0)


def test_the_message_type_tells_class_b_and_aircraft():
    message = replace(
        ais_message(make_message, Report(time=1, id="7", mmsi=7)), transceiver_class=0
    )
    assert read_ais(replace(message, message_type=18), 0).sensor is Sensor.AIS_B
    with pytest.raises(InputError, match="not a vessel"):
        read_ais(replace(message, message_type=9), 0)


def test_a_stamp_that_rounds_up_carries():
    stamp = stamp_message(make_message, 1.9999999999)
    assert (stamp.sec, stamp.nanosec) == (2, 0)


def test_a_time_that_no_stamp_holds_is_refused():
    with pytest.raises(InputError, match="2038"):
        stamp_message(make_message, 2.0**31)


def odometry(yaw, scale=1.0, velocity=(4, 3), turn_radps=0.0):
    linear = SimpleNamespace(x=velocity[0], y=velocity[1], z=0)
    angular = SimpleNamespace(x=0, y=0, z=turn_radps)
    turn = SimpleNamespace(x=0, y=0, z=scale * math.sin(yaw / 2), w=scale * math.cos(yaw / 2))
    pose = SimpleNamespace(position=SimpleNamespace(x=0, y=0, z=0), orientation=turn)
    return SimpleNamespace(
        header=header_message(make_message, 5.0, "map"),
        pose=SimpleNamespace(pose=pose, covariance=np.eye(6).ravel() * 9),
        twist=SimpleNamespace(twist=SimpleNamespace(linear=linear, angular=angular)),
    )


def test_odometry_twist_is_along_own_axes():
    frame = MapFrame(Position(60, 25))
    report = read_odometry(odometry(1.0), frame, 0.0)
    assert (report.own, report.time, report.accuracy_m) == (True, 5, 3)
    assert (report.heading_rad, report.speed_mps) == pytest.approx((1, 5))
    assert report.course_rad == pytest.approx(1 + math.atan2(3, 4))
    with pytest.raises(InputError, match="impossible orientation"):
        read_odometry(odometry(1.0, scale=0), frame, 0.0)


@pytest.mark.parametrize(
    ("velocity", "turn_radps", "read"),
    [((4, 3), 0.02, 0.02), ((4, 3), 0, 0), ((0, 0), -0.1, -0.1), ((0, 0), 0, None),
     ((4, 3), math.nan, None)],
)  # fmt: skip
def test_odometry_gives_a_rate_of_turn_unless_its_twist_is_empty(velocity, turn_radps, read):
    message = odometry(1.0, velocity=velocity, turn_radps=turn_radps)
    assert read_odometry(message, MapFrame(Position(60, 25)), 0.0).turn_rate_radps == read


def test_a_rate_of_turn_to_port_is_negative_in_an_ais_report():
    sent = Report(time=1, id="7", mmsi=7, turn_rate_radps=math.radians(0.5))
    message = over_the_wire(ais_message(make_message, sent))
    assert (message.has_rate_of_turn, message.rate_of_turn_deg_per_min) == (
        True,
        pytest.approx(-30),
    )
    assert read_ais(message, 0).turn_rate_radps == pytest.approx(sent.turn_rate_radps)
    assert read_ais(replace(message, has_rate_of_turn=False), 0).turn_rate_radps is None


@pytest.mark.parametrize("no_rate", [-128, 127, -127, 720.003, -731.4, math.nan, math.inf])
def test_a_decoders_marker_in_an_ais_report_is_no_rate_of_turn(no_rate):
    message = ais_message(make_message, Report(time=1, id="7", mmsi=7, turn_rate_radps=0))
    assert read_ais(replace(message, rate_of_turn_deg_per_min=no_rate), 0).turn_rate_radps is None


def test_predictions_come_back_far_from_the_datum():
    lat, lon = np.array([61.0, 61.001]), np.array([29.0, 29.0])
    future = Hypothesis(
        probability=1.0, intent=Intent.GIVE_WAY, step_s=10.0, lat=lat, lon=lon,
        heading_rad=np.full(2, math.pi / 2), speed_mps=np.full(2, 11.1), radius_m=np.ones(2),
    )  # fmt: skip
    meeting = Encounter(
        other="own_ship", situation=Situation.HEAD_ON, gives_way=True, rule=14, tcpa_s=60.0,
        dcpa_m=20.0, position=Position(61.01, 29.0), other_position=Position(61.01, 29.001),
    )  # fmt: skip
    sent = Prediction(
        time=50.0, id="7", mmsi=7, method=Method.OPTIMISED, hypotheses=(future,),
        encounters=(meeting,), report_age_s=3.0, route=np.column_stack([lat, lon]),
        particulars=Particulars(name="AURA", length_m=80.0, nav_status=0),
    )  # fmt: skip
    cycle, header = Cycle(time=50.0, predictions=(sent,)), header_message(make_message, 50.0, "map")
    message = over_the_wire(
        predictions_message(make_message, cycle, header, MapFrame(Position(60, 25)))
    )

    flat = message.vessels[0].hypotheses[0]
    along = math.atan2(np.diff(flat.y_m)[0], np.diff(flat.x_m)[0])
    assert flat.heading_rad[0] == pytest.approx(along, abs=1e-4)
    assert along > math.pi / 2 + 0.05

    back = cycle_from_message(message)
    (got,) = back.predictions
    assert back.own is None
    for name in ("time", "id", "mmsi", "method", "report_age_s", "particulars"):
        assert getattr(got, name) == getattr(sent, name)
    np.testing.assert_allclose(got.route, sent.route, atol=1e-8)
    for before, after in ((future, got.hypotheses[0]), (meeting, got.encounters[0])):
        for name, value in asdict(before).items():
            assert getattr(after, name) == pytest.approx(value, abs=1e-8)
