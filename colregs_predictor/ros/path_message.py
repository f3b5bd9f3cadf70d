"""The planner's plan as a `nav_msgs/Path`."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from colregs_predictor.formats.messages.common import header_message
from colregs_predictor.planning.planner import TimedPlan
from colregs_predictor.ros.make_message import make_message


def path_message(plan: TimedPlan | None, time: float, frame_id: str) -> Any:
    """Convert a plan to a `nav_msgs/Path` whose poses are stamped. No plan gives no poses."""
    path = Path(header=header_message(make_message, time, frame_id))
    for at, point, course_rad in zip(*plan[:3], strict=True) if plan else ():
        pose = PoseStamped(header=header_message(make_message, float(at), frame_id))
        pose.pose.position.x, pose.pose.position.y = float(point.real), float(point.imag)
        pose.pose.orientation.z = math.sin(course_rad / 2)
        pose.pose.orientation.w = math.cos(course_rad / 2)
        path.poses.append(pose)
    return path
