import json
import math
import signal
from importlib.util import find_spec

import numpy as np
import pyais
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Header, String
from visualization_msgs.msg import Marker, MarkerArray

from colregs_predictor.api import read_history
from colregs_predictor.msg import (
    AisReport,
    TrackedVessel,
)

from .scene import IN_MAP, START, Scene, elapsed, northbound, planned, track, tracks


def test_no_traffic_gives_an_empty_array_on_simulated_time(bench):
    scene = Scene(bench)
    message = scene.latest(lambda message: True)
    assert (list(message.vessels), message.has_own_ship, message.has_datum) == ([], False, False)
    assert message.header.frame_id == "map"
    assert 0 <= elapsed(message) <= scene.time - START
    assert "no chart" in scene.status("map", ["chart"])[0].message
    assert scene.status("inputs", ["taken"])[0].level == DiagnosticStatus.WARN

    scene.process.send_signal(signal.SIGINT)
    assert bench.exit_status(scene.process) == 0
    assert "Traceback" not in bench.log()


def test_a_lone_track_holds_her_course_and_vanishes_with_her_markers(bench):
    scene = Scene(bench, horizon_s=300)
    markers = bench.listen(MarkerArray, "colregs_predictor/markers")
    lone = tracks(track("a", 100.0, -50.0, 3.0, 4.0, name="<b>"))
    message = scene.latest(planned, tracked_vessels=lone)

    (vessel,) = message.vessels
    future = vessel.hypotheses[0]
    times = elapsed(message) + future.step_s * np.arange(31)
    assert not message.has_datum
    assert (vessel.id, vessel.length_m, vessel.beam_m) == ("a", 100, 16)
    assert vessel.report_age_s == pytest.approx(elapsed(message), abs=1e-3)
    np.testing.assert_allclose(future.x_m, 100 + 3 * times, atol=2)
    np.testing.assert_allclose(future.y_m, -50 + 4 * times, atol=2)
    np.testing.assert_allclose(future.heading_rad, math.atan2(4, 3), atol=0.01)
    np.testing.assert_allclose(future.speed_mps, 5, atol=0.05)

    scene.until(lambda: markers and len(markers[-1].markers) > 1)
    drawn = {marker.ns: marker for marker in markers[-1].markers}
    assert drawn["names"].text == "<b>"
    assert len(drawn["hypotheses"].points) >= 2

    scene.time += 3600
    scene.latest(lambda message: not message.vessels)
    scene.until(lambda: [marker.action for marker in markers[-1].markers] == [Marker.DELETEALL])


def test_a_ship_head_on_to_own_ship_turns_to_starboard(bench):
    scene = Scene(bench, datum="60.0, 20.0")
    own = Odometry(header=IN_MAP, child_frame_id="base_link")
    own.pose.pose.orientation.z = own.pose.pose.orientation.w = math.sqrt(0.5)
    own.twist.twist.linear.x = 6.0
    message = scene.latest(
        lambda message: message.vessels and message.vessels[0].encounters,
        odom=[own],
        tracked_vessels=tracks(track("southbound", 0.0, 3000.0, north=-6.0)),
    )

    (vessel,) = message.vessels
    (encounter,) = vessel.encounters
    assert (message.datum_latitude_deg, message.datum_longitude_deg) == (60, 20)
    assert (encounter.other, encounter.situation) == (message.own_ship.id, "head_on")
    assert (encounter.gives_way, encounter.rule) == (True, 14)
    assert encounter.tcpa_s == pytest.approx(250 - elapsed(message), abs=5)
    assert encounter.position.y == pytest.approx(1500, abs=30)
    assert vessel.method == vessel.METHOD_OPTIMISED
    assert sum(future.probability for future in vessel.hypotheses) == pytest.approx(1)
    giving_way = next(future for future in vessel.hypotheses if future.intent == "give_way")
    assert min(giving_way.x_m) < -50


def test_bad_input_is_counted_and_the_rest_is_predicted(bench):
    scene = Scene(bench, datum="60.0, 20.0", nmea_type="string")
    position = {"type": 1, "mmsi": 230000002, "lat": 60.0, "lon": 20.5, "speed": 8, "course": 90}
    static = {"type": 5, "mmsi": 230000002, "shipname": "AURA", "to_bow": 60, "to_stern": 20}
    lines = [
        line
        for fields in (position, static)
        for line in pyais.encode_dict(fields, sentence_type="VDM")
    ]
    messages = {
        "ais": [northbound(230000001, 60.1, 20.0), northbound(3, 95.0, 20.0), AisReport()],
        "nmea": [String(data=line) for line in ("åäö", *lines)],
        "odom": [Odometry(header=Header(frame_id="odom"))],
        "tracked_vessels": [
            *tracks(track("nan", math.nan, 0.0), TrackedVessel(id="bare"), track("good", 0.0, 0.0)),
            *tracks(track("elsewhere", 9.0, 9.0), header=Header(frame_id="radar")),
        ],
    }
    tf = "there is no transform to it" if find_spec("tf2_ros") else "tf2_ros is not installed"
    reasons = [
        "rejected ais: impossible position",
        "rejected ais: no id",
        "rejected nmea: malformed sentence",
        f"rejected odom: frame_id is not map, and {tf}",
        f"rejected tracked_vessels: frame_id is not map, and {tf}",
        "rejected tracked_vessels: has_position is false",
        "rejected tracked_vessels: impossible position",
    ]
    assert scene.status("inputs", reasons, **messages)[0].level == DiagnosticStatus.WARN

    message = scene.latest(
        lambda message: len(message.vessels) >= 3 and message.vessels[1].name, **messages
    )
    assert [vessel.id for vessel in message.vessels] == ["230000001", "230000002", "good"]
    assert (message.vessels[1].name, message.vessels[1].length_m) == ("AURA", 80)
    north = 11_141 + 10 * 1852 / 3600 * elapsed(message)
    assert message.vessels[0].hypotheses[0].y_m[0] == pytest.approx(north, abs=3)


def test_without_a_datum_the_first_position_is_one_and_tracks_are_refused(bench):
    scene = Scene(bench)
    message = scene.latest(ais=[northbound(3, 95.0, 0.0), northbound(230000001, 54.5, 13.9)])
    assert (message.datum_latitude_deg, message.datum_longitude_deg) == (54.5, 13.9)
    reason = (
        "rejected tracked_vessels: tracks or odom beside AIS or a chart need the datum parameter"
    )
    scene.status("inputs", [reason], tracked_vessels=tracks(track("a", 0.0, 0.0)))
    assert [vessel.id for vessel in scene.predictions[-1].vessels] == ["230000001"]
    assert "first position" in bench.log()


def test_the_chart_gives_the_datum_and_its_land_is_kept_off(bench, tmp_path):
    island = [[19.995, 60.012], [20.005, 60.012], [20.005, 60.016], [19.995, 60.016]]
    land = {"type": "Polygon", "coordinates": [[*island, island[0]]]}
    feature = {"type": "Feature", "properties": {}, "geometry": land}
    chart = tmp_path / "island.geojson"
    chart.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    message = Scene(bench, chart=chart).latest(planned, ais=[northbound(230000001, 60.0, 20.0)])

    assert (message.datum_latitude_deg, message.datum_longitude_deg) == pytest.approx((60.014, 20))
    future = message.vessels[0].hypotheses[0]
    assert future.y_m[0] < -1000
    assert not np.any((np.abs(future.x_m) < 278) & (np.abs(future.y_m) < 222))


def test_nmea_msgs_sentences_keep_their_stamp(bench):
    sentences = pytest.importorskip("nmea_msgs.msg", reason="nmea_msgs is not installed")
    fields = {"type": 18, "mmsi": 230000003, "lat": 60.0, "lon": 20.0, "speed": 5, "course": 0}
    (line,) = pyais.encode_dict(fields, sentence_type="VDM")
    earlier = Header(stamp=Time(sec=START - 20))
    message = Scene(bench).latest(nmea=[sentences.Sentence(header=earlier, sentence=line)])
    assert message.vessels[0].report_age_s == pytest.approx(20 + elapsed(message), abs=1e-3)


def test_parameters_are_described_and_fixed_once_configured(bench):
    bench.start("predictor_node")
    names = ["horizon_s", "max_refined_targets", "solver"]
    reply = bench.parameter_service(DescribeParameters, "describe_parameters", names=names)
    horizon, targets, solver = reply.descriptors
    assert horizon.description == "How far ahead to predict."
    assert horizon.floating_point_range[0].to_value == 3600
    assert targets.integer_range[0].from_value == 0
    assert solver.additional_constraints == "fast or reference"

    change = [Parameter("horizon_s", value=60.0).to_parameter_msg()]
    reply = bench.parameter_service(SetParameters, "set_parameters", parameters=change)
    assert not reply.results[0].successful


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("horizon_s", -5, "horizon_s must be from 30 to 3600"),
        ("rate_hz", "fast", "rate_hz must be a number"),
        ("solver", "slow", "solver must be fast or reference"),
        ("horizon", 60, "did you mean horizon_s?"),
        ("datum", "north", "datum must be 'latitude, longitude'"),
        ("chart", "missing.geojson", "missing.geojson"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(bench, name, value, complaint):
    assert bench.exit_status(bench.start("predictor_node", **{name: value})) == 2
    assert complaint in bench.log()
    assert "Traceback" not in bench.log()


def test_the_memory_survives_damage_and_a_restart(bench, write):
    recording = "t,mmsi,lat,lon\n0,1,60.0,25.0\n30,1,60.001,25.0\n"
    history, file = write(recording, "history.csv"), write("damaged", "memory")
    for stop, mmsi, points in (signal.SIGINT, 2, 3), (signal.SIGTERM, 3, 4):
        scene = Scene(bench, history=history, memory_file=file)
        scene.latest(
            lambda message, mmsi=mmsi: any(vessel.id == str(mmsi) for vessel in message.vessels),
            ais=[northbound(mmsi, 60.0, 25.0)],
        )
        scene.process.send_signal(stop)
        assert bench.exit_status(scene.process) == 0
        assert len(read_history(file)) == points
    assert bench.log().count("set aside") == 1
    assert file.with_name("memory.unusable-1").read_text() == "damaged"
    assert history.read_text() == recording
