"""The planner's plan in the map frame, and as a `nav_msgs/Path`."""

import cmath
import math
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from colregs_predictor.core.units import Floats, Points
from colregs_predictor.formats.messages.common import header_message
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.advice import Advice
from colregs_predictor.ros.make_message import make_message


class MapPlan(NamedTuple):
    """A plan in the map frame. The arrays have one length."""

    times: Floats
    points: Points
    headings_rad: Floats
    current: complex = 0j


def on_map(advice: Advice, frame: MapFrame) -> MapPlan | None:
    """Return an advice's plan in a map frame, if it has one."""
    if (plan := advice.plan) is None:
        return None
    assert plan.times is not None
    set_rad = float(frame.map_angles(plan.lat[0], plan.lon[0], advice.set_rad))
    return MapPlan(
        plan.times,
        frame.points(plan.lat, plan.lon),
        frame.map_angles(plan.lat, plan.lon, advice.heading_rad),
        cmath.rect(advice.drift_mps, set_rad),
    )


def path_message(plan: MapPlan | None, time: float, frame_id: str) -> Any:
    """Convert a plan to a `nav_msgs/Path` whose poses are stamped. No plan gives no poses."""
    path = Path(header=header_message(make_message, time, frame_id))
    for at, point, heading_rad in zip(*plan[:3], strict=True) if plan else ():
        pose = PoseStamped(header=header_message(make_message, float(at), frame_id))
        pose.pose.position.x, pose.pose.position.y = float(point.real), float(point.imag)
        pose.pose.orientation.z = math.sin(heading_rad / 2)
        pose.pose.orientation.w = math.cos(heading_rad / 2)
        path.poses.append(pose)
    return path
