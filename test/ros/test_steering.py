"""A planner that knows no rules steers by the node's mask, and feeds its plan back."""

import cmath

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from std_msgs.msg import Header
from steering import MEETINGS, sail

from colregs_predictor.formats.messages.common import seconds, stamp_message
from colregs_predictor.ros.make_message import make_message

from .scene import Scene, track, tracks


def pose(place, angle_rad=0.0):
    turn = Quaternion(z=np.sin(angle_rad / 2), w=np.cos(angle_rad / 2))
    return Pose(position=Point(x=place.real, y=place.imag), orientation=turn)


def test_she_passes_on_the_lawful_side_and_well_clear(bench):
    scene = Scene(bench, datum="'58.0, 10.0'")
    masks = bench.listen(OccupancyGrid, "colregs_predictor/keepout_mask")
    plans, intents = bench.node.create_publisher(Path, "plan", 1), set()
    scene.until(lambda: masks and plans.get_subscription_count())

    def masks_in(meeting, began):
        def mask_at(time, place, velocity, hers, plan):
            scene.time = now = max(began + time, scene.time)
            header = Header(stamp=stamp_message(make_message, now), frame_id="map")
            odometry = Odometry(header=header)
            odometry.pose.pose = pose(complex(place), cmath.phase(velocity))
            odometry.twist.twist.linear.x = abs(velocity)
            way = complex(meeting.velocity)
            ship = track(f"{began:.0f}", hers.real, hers.imag, way.real, way.imag)
            points = [] if plan is None else plan[::3].tolist()
            plans.publish(Path(header=header, poses=[PoseStamped(pose=pose(p)) for p in points]))

            def knows_both(message):
                heard = [*message.vessels, *[message.own_ship] * message.has_own_ship]
                stamp = seconds(message.header.stamp)
                # A new vessel is dead reckoned for one tick, with no duty. The boat would steer by
                # that tick's mask for a whole step of 10 s.
                return len(heard) == 2 and all(
                    stamp - v.report_age_s > now - 0.01 and v.method != "dead_reckoning"
                    for v in heard
                )

            inputs = {"odom": [odometry], "tracked_vessels": tracks(ship, header=header)}
            answer = scene.latest(knows_both, **inputs)
            scene.until(lambda: seconds(masks[-1].header.stamp) >= seconds(answer.header.stamp))
            intents.add(scene.predictions[-1].own_ship.hypotheses[0].intent)
            info, costs = masks[-1].info, np.array(masks[-1].data, np.int8)
            del masks[:-1], scene.predictions[:-1]
            corner = complex(info.origin.position.x, info.origin.position.y)
            return costs.reshape(info.height, info.width), corner, info.resolution

        return mask_at

    for name, meeting in MEETINGS.items():
        cpa, _ = sail(meeting, masks_in(meeting, scene.time + 4000))
        print(f"{name}: {cpa.dcpa_m:.0f} m")
    assert "follow_plan" in intents
