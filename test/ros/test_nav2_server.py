"""The planner as Nav2's navigator and controller see it."""

import json

import numpy as np
import pytest
import shapely

pytest.importorskip("nav2_msgs", reason="nav2_msgs is not installed")

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient

from colregs_predictor.msg import PredictedVesselArray


def asked(bench, client, x_m, repeating=lambda: None, **fields):
    """The answer to a request. The first replies can be lost, so it asks until one comes."""
    request, sent, results = client._action_type.Goal(**fields), [], []
    goals = [PoseStamped() for _ in np.atleast_1d(x_m)]
    for goal, x in zip(goals, np.atleast_1d(x_m).tolist(), strict=True):
        goal.pose.position.x = x
    if hasattr(request, "goals"):
        request.goals = goals
    else:
        request.goal = goals[0]

    def ask():
        repeating()
        sent.append(client.send_goal_async(request))
        for call in [call for call in sent if call.done()]:
            sent.remove(call)
            results.append(call.result().get_result_async())

    return bench.until(lambda: next((one.result() for one in results if one.done()), None), ask)


def test_a_plan_to_stop_reaches_the_goal_at_a_crawl_and_bad_requests_are_aborted(bench):
    bench.start("planner_node", cruise_speed_mps=4)
    client = ActionClient(bench.node, ComputePathToPose, "compute_path_to_pose")
    limits = bench.listen(SpeedLimit, "speed_limit")
    bench.until(client.server_is_ready)
    assert asked(bench, client, 2000.0).status == GoalStatus.STATUS_ABORTED
    bench.until(lambda: "No path: there is no odometry" in bench.log())

    odometry, at_rest = bench.node.create_publisher(Odometry, "odom", 9), Odometry()
    at_rest.header.frame_id = "map"

    def send():
        odometry.publish(at_rest)

    bench.until(lambda: "there are no predictions" in bench.log() and limits, send)
    answer = asked(bench, client, 2000.0, send)
    assert answer.status == GoalStatus.STATUS_SUCCEEDED
    x_m = np.array([pose.pose.position.x for pose in answer.result.path.poses])
    assert x_m[[0, -1]] == pytest.approx([0, 2000], abs=1)
    assert np.diff(x_m[x_m < 900]).max() < 5.01
    assert all(0 < limit.speed_limit < 0.01 and not limit.percentage for limit in limits)

    for x, fields in ((float("nan"), {}), (2000.0, {"use_start": True})):
        answer = asked(bench, client, x, send, **fields)
        assert (answer.status, bool(answer.result.error_code)) == (GoalStatus.STATUS_ABORTED, True)
    assert "Traceback" not in bench.log()
    client.destroy()


def test_a_route_is_served_and_a_goal_that_cannot_be_reached_gets_its_error_code(bench, sea, write):
    lake = shapely.box(1000, -1000, 3000, 1000) - shapely.box(1700, -300, 2300, 300)
    chart = write(json.dumps(shapely.geometry.mapping(sea.geographic(lake))), "land.geojson")
    bench.start("planner_node", cruise_speed_mps=4, chart=chart)
    to_pose = ActionClient(bench.node, ComputePathToPose, "compute_path_to_pose")
    through = ActionClient(bench.node, ComputePathThroughPoses, "compute_path_through_poses")
    odometry = bench.node.create_publisher(Odometry, "odom", 9)
    predictions = bench.node.create_publisher(
        PredictedVesselArray, "colregs_predictor/predictions", 9
    )
    empty = PredictedVesselArray(has_datum=True, datum_latitude_deg=58.0, datum_longitude_deg=10.0)
    at_rest = Odometry()
    at_rest.header.frame_id = empty.header.frame_id = "map"

    def send():
        empty.header.stamp = bench.node.get_clock().now().to_msg()
        odometry.publish(at_rest)
        predictions.publish(empty)

    bench.until(lambda: to_pose.server_is_ready() and through.server_is_ready())
    assert asked(bench, to_pose, 2000.0).status == GoalStatus.STATUS_ABORTED
    bench.until(lambda: asked(bench, to_pose, 500.0, send).status == GoalStatus.STATUS_SUCCEEDED)
    for x_m, name in (2000.0, "NO_VALID_PATH"), (1300.0, "GOAL_OCCUPIED"):
        for client, kind in (to_pose, ComputePathToPose), (through, ComputePathThroughPoses):
            answer = asked(bench, client, x_m, send)
            assert answer.status == GoalStatus.STATUS_ABORTED
            assert answer.result.error_code == getattr(kind.Result, name)
    poses = asked(bench, through, [-500.0, 500.0], send).result.path.poses
    x_m = np.array([pose.pose.position.x for pose in poses])
    assert (x_m.min(), x_m[-1]) == (pytest.approx(-500, abs=60), pytest.approx(500))
    assert (
        asked(bench, through, [], send).result.error_code
        == ComputePathThroughPoses.Result.NO_VIAPOINTS_GIVEN
    )
    to_pose.destroy()
    through.destroy()
