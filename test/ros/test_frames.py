import math

import pytest

pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from tf2_ros import StaticTransformBroadcaster

from .scene import STAMP, START, Scene, elapsed, track, tracks


def placed(parent, child, x, yaw_rad, time):
    header = Header(stamp=Time(sec=time), frame_id=parent)
    stamped = TransformStamped(header=header, child_frame_id=child)
    turn = stamped.transform.rotation
    stamped.transform.translation.x, turn.z, turn.w = (
        x,
        math.sin(yaw_rad / 2),
        math.cos(yaw_rad / 2),
    )
    return stamped


def test_a_track_in_a_moving_frame_is_placed_at_its_stamp(bench):
    scene = Scene(bench, datum="60.0, 20.0")
    fixed = StaticTransformBroadcaster(bench.node)
    fixed.sendTransform(placed("base_link", "radar", 20.0, 0, 0))
    hull = [
        placed("map", "base_link", 990.0, math.pi / 2, START - 1),
        placed("map", "base_link", 1010.0, math.pi / 2, START + 1),
    ]
    seen = [
        *tracks(track("a", 100.0, 0.0, east=5.0), header=Header(stamp=STAMP, frame_id="radar")),
        *tracks(track("b", 100.0, 0.0), header=Header(stamp=STAMP, frame_id="camera")),
    ]
    messages = {"tracked_vessels": seen, "/tf": [TFMessage(transforms=hull)]}
    scene.status("inputs", saying="there is no transform to it", **messages)
    message = scene.latest(**messages)

    (vessel,) = message.vessels
    future = vessel.hypotheses[0]
    assert vessel.id == "a"
    assert (future.x_m[0], future.y_m[0]) == pytest.approx(
        (1000, 120 + 5 * elapsed(message)), abs=1
    )
    assert (future.speed_mps[0], future.heading_rad[0]) == pytest.approx((5, math.pi / 2), abs=0.02)


def test_a_transform_that_is_heard_a_little_late_is_no_fault(bench):
    scene = Scene(bench, datum="60.0, 20.0")
    seen = tracks(track("a", 100.0, 0.0), header=Header(stamp=STAMP, frame_id="radar"))
    scene.until(lambda: bench.node.count_subscribers("/tf_static"), tracked_vessels=seen)
    ticks = len(scene.predictions)
    scene.until(lambda: len(scene.predictions) > ticks + 8, tracked_vessels=seen)
    fixed = StaticTransformBroadcaster(bench.node)
    fixed.sendTransform(placed("map", "radar", 20.0, 0, 0))
    scene.latest(tracked_vessels=seen)
    assert "Dropping" not in bench.log()
