"""Own ship's report as `Odometry` or `NavSatFix`, where another message would lose a part of it."""

import cmath
import math
from typing import Any

import numpy as np

from colregs_predictor.core.report import Position, Report, Sensor
from colregs_predictor.formats.messages.common import MakeMessage, header_message, point_message
from colregs_predictor.formats.messages.input_types import FIX, ODOMETRY
from colregs_predictor.geo.map_frame import MapFrame

_BODY_FRAME = "base_link"
_DIAGONAL_COVARIANCE = 2
"""`NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN`."""


def own_sensor_message(
    make_message: MakeMessage, report: Report, frame: MapFrame | None, frame_id: str
) -> tuple[str, Any] | None:
    """Return the topic and message for own ship's odometry or fix, or None if neither is needed.

    A `TrackedVessel` has no rate of turn and needs a datum, and an `AisReport` is read as AIS.
    """
    if not (report.own and report.sensor is Sensor.TRACKER and report.position):
        return None
    if frame is None and report.speed_mps is None and report.heading_rad is None:
        return FIX.topic, _fix(make_message, report, report.position)
    has_twist = None not in (report.turn_rate_radps, report.heading_rad, report.speed_mps)
    if frame and has_twist and frame.reaches(report.position):
        return ODOMETRY.topic, _odometry(make_message, report, report.position, frame, frame_id)
    return None


def _fix(make_message: MakeMessage, report: Report, position: Position) -> Any:
    return make_message(
        FIX.type_name,
        header=header_message(make_message, report.time),
        status=make_message("sensor_msgs/msg/NavSatStatus", status=0, service=0),
        latitude=float(position.lat),
        longitude=float(position.lon),
        altitude=math.nan,
        position_covariance=_covariance(report, 3),
        position_covariance_type=_DIAGONAL_COVARIANCE if report.accuracy_m else 0,
    )


def _odometry(
    make_message: MakeMessage, report: Report, position: Position, frame: MapFrame, frame_id: str
) -> Any:
    course, heading = frame.map_angles(*position, [report.course_rad or 0, report.heading_rad or 0])
    velocity = cmath.rect(report.speed_mps or 0, course - heading)  # along her own axes
    half_turn = cmath.rect(1, heading / 2)
    pose = make_message(
        "geometry_msgs/msg/Pose",
        position=point_message(make_message, complex(frame.points(*position))),
        orientation=make_message(
            "geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=half_turn.imag, w=half_turn.real
        ),
    )
    twist = make_message(
        "geometry_msgs/msg/Twist",
        linear=make_message("geometry_msgs/msg/Vector3", x=velocity.real, y=velocity.imag, z=0.0),
        angular=make_message("geometry_msgs/msg/Vector3", x=0.0, y=0.0, z=report.turn_rate_radps),
    )
    return make_message(
        ODOMETRY.type_name,
        header=header_message(make_message, report.time, frame_id),
        child_frame_id=_BODY_FRAME,
        pose=make_message(
            "geometry_msgs/msg/PoseWithCovariance", pose=pose, covariance=_covariance(report, 6)
        ),
        twist=make_message(
            "geometry_msgs/msg/TwistWithCovariance", twist=twist, covariance=np.zeros(36)
        ),
    )


def _covariance(report: Report, size: int) -> Any:
    """Return a flat matrix, `size` by `size`, with the position's variance for x and y."""
    matrix = np.zeros((size, size))
    matrix[0, 0] = matrix[1, 1] = (report.accuracy_m or 0) ** 2
    return matrix.ravel()
