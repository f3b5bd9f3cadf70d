"""What a new user meets: shared parameter files, a GNSS driver, Ctrl-C and common mistakes."""

import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from builtin_interfaces.msg import Time
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import OccupancyGrid, Odometry
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Header

from colregs_predictor.msg import AisReport, PredictedVesselArray

from .scene import IN_MAP, START, Scene, northbound, track, tracks


def test_a_file_that_is_shared_with_other_nodes(bench, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    file = tmp_path / "all.yaml"
    file.write_text(
        "/**:\n  ros__parameters:\n"
        "    robot_base_frame: base_link\n    autostart: false\n"
        "    datum: [58.5, 10.25, 0.0]\n    memory_file: ~/traffic.npz\n"
    )
    bench.start("predictor_node", "--ros-args", "--params-file", file)
    reply = bench.parameter_service(GetParameters, "get_parameters", names=["datum", "memory_file"])
    assert [v.string_value for v in reply.values] == ["58.5, 10.25", f"{tmp_path}/traffic.npz"]
    assert "left to other nodes, as there is no setting 'robot_base_frame'" in bench.log()


def test_settings_can_be_changed_until_the_node_is_configured(bench):
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    bench.start("predictor_node", autostart=False)

    def refusal(name, value):
        given = [Parameter(name, value=value).to_parameter_msg()]
        (result,) = bench.parameter_service(
            SetParameters, "set_parameters", parameters=given
        ).results
        return None if result.successful else result.reason

    assert "datum must be" in refusal("datum", "north")
    assert (refusal("datum", [58.0, 10.0]), refusal("map_frame", "chart")) == (None, None)
    change = bench.client(ChangeState, "change_state")
    for label in "configure", "activate":
        bench.until(change.call_async(ChangeState.Request(transition=Transition(label=label))).done)
    message = bench.until(lambda: predictions)[0]
    assert (message.header.frame_id, message.datum_latitude_deg) == ("chart", 58.0)
    assert "only while the node is unconfigured" in refusal("horizon_s", 300.0)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_last_mask_is_a_free_one(bench, stop):
    scene = Scene(bench)
    masks = bench.listen(OccupancyGrid, "colregs_predictor/keepout_mask")
    scene.until(lambda: masks and max(masks[-1].data), tracked_vessels=tracks(track("a", 0.0, 0.0)))
    scene.process.send_signal(stop)
    bench.run("sleep", "300")  # The bench waits only while one of its processes lives.
    bench.until(lambda: not max(masks[-1].data))
    assert bench.exit_status(scene.process) == 0


def test_own_ship_from_a_gnss_driver_and_two_mistakes(bench):
    scene = Scene(bench)
    fixes = [
        NavSatFix(
            header=Header(stamp=Time(sec=START - ago)), latitude=58 - ago * 4.5e-5, longitude=10.0
        )
        for ago in (20, 10, 0)
    ]
    for fix in fixes:
        fix.status.status = 0
        stamp = fix.header.stamp.sec
        own = scene.latest(
            lambda m, stamp=stamp: (
                m.has_own_ship and m.header.stamp.sec - m.own_ship.report_age_s > stamp - 2
            ),
            fix=[fix],
        ).own_ship
    assert own.hypotheses[0].speed_mps[0] == pytest.approx(5, abs=0.3)

    old = northbound(257000001, 58.0, 10.1)
    old.header = Header(stamp=Time(sec=START - 4000))
    unflagged = AisReport(mmsi=257000002, latitude_deg=58.0, longitude_deg=10.0)
    reasons = "ais: stamped over an hour ago", "ais: a position without has_position"
    having = [f"rejected {reason}" for reason in reasons]
    scene.status("inputs", having, saying="set use_sim_time", ais=[old, unflagged])


def test_a_fix_does_not_shut_out_odometry_that_has_no_datum(bench):
    scene = Scene(bench)
    odometry = bench.node.create_publisher(Odometry, "odom", 1)
    fix = NavSatFix(latitude=58.0, longitude=10.0)
    fix.status.status = 0
    scene.until(lambda: len(scene.predictions) > 5, fix=[fix])
    bench.node.destroy_publisher(odometry)
    message = Odometry(header=IN_MAP)
    message.pose.pose.orientation.w = 1.0
    assert not scene.latest(lambda m: m.has_own_ship, odom=[message]).has_datum
