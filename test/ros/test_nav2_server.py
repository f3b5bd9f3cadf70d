"""The planner as Nav2's navigator and controller see it."""

import numpy as np
import pytest

pytest.importorskip("nav2_msgs", reason="nav2_msgs is not installed")

from action_msgs.msg import GoalStatus
from nav2_msgs.action import ComputePathToPose
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient


def asked(bench, client, x_m, repeating=lambda: None, **fields):
    """The answer to a request. The first replies can be lost, so it asks until one comes."""
    request, sent, results = ComputePathToPose.Goal(**fields), [], []
    request.goal.pose.position.x = x_m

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
