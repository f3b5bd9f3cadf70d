"""`TrackedVessel` and `nav_msgs/Odometry`, whose vectors are in the map frame."""

import cmath
import math
from typing import Any

from scipy.spatial.transform import Rotation

from colregs_predictor.chart.map_frame import MapFrame
from colregs_predictor.formats.ais import MAX_MMSI
from colregs_predictor.formats.messages.common import planar, read_particulars, seconds
from colregs_predictor.model.errors import InputError
from colregs_predictor.model.report import Position, Report, Sensor

_OWN_ID = "own_ship"
_VARIANCE_X, _VARIANCE_Y = 0, 7


def read_track(track: Any, frame: MapFrame, array_time: float) -> Report:
    """The report in a `TrackedVessel`; `array_time` is its time if it has no stamp of its own."""
    if not track.has_position:
        raise InputError("has_position is false")
    if track.mmsi > MAX_MMSI:
        raise InputError("impossible MMSI")
    position = _position(frame, track.position)
    speed, course = (
        _motion(frame, position, planar(track.velocity)) if track.has_velocity else (None, None)
    )
    return Report(
        time=seconds(track.stamp, array_time),
        id=str(track.mmsi or track.id),
        mmsi=track.mmsi or None,
        position=position,
        speed_mps=speed,
        course_rad=course,
        heading_rad=_true(frame, position, track.heading_rad) if track.has_heading else None,
        accuracy_m=track.accuracy_m or None,
        goal=_position(frame, track.goal) if track.has_goal else None,
        sensor=Sensor.TRACKER,
        own=track.own_ship,
        particulars=read_particulars(track),
    )


def read_odometry(message: Any, frame: MapFrame, received: float, own_mmsi: int = 0) -> Report:
    """Own ship's report. As REP-103 has it, the twist is along her own axes."""
    pose, linear = message.pose.pose, message.twist.twist.linear
    quaternion = [getattr(pose.orientation, axis) for axis in "xyzw"]
    if not math.isclose(math.hypot(*quaternion), 1, abs_tol=0.01):
        raise InputError("impossible orientation")
    bow, velocity = Rotation.from_quat(quaternion).apply(
        [(1, 0, 0), (linear.x, linear.y, linear.z)]
    )
    position = _position(frame, pose.position)
    speed, course = _motion(frame, position, complex(*velocity[:2]))
    variance = max(message.pose.covariance[_VARIANCE_X], message.pose.covariance[_VARIANCE_Y])
    return Report(
        time=seconds(message.header.stamp, received),
        id=str(own_mmsi or _OWN_ID),
        mmsi=own_mmsi or None,
        position=position,
        speed_mps=speed,
        course_rad=course,
        heading_rad=_true(frame, position, math.atan2(bow[1], bow[0])),
        accuracy_m=math.sqrt(variance) if variance > 0 else None,
        sensor=Sensor.TRACKER,
        own=True,
    )


def _position(frame: MapFrame, point: Any) -> Position:
    position = frame.position(planar(point))
    if not position.on_earth():
        raise InputError("impossible position")
    return position


def _motion(frame: MapFrame, position: Position, velocity: complex) -> tuple[float, float | None]:
    """Speed and true course; a vessel at rest has no course."""
    speed = math.hypot(velocity.real, velocity.imag)
    if not math.isfinite(speed):
        raise InputError("impossible speed")
    return speed, _true(frame, position, cmath.phase(velocity)) if speed else None


def _true(frame: MapFrame, position: Position, map_rad: float) -> float:
    if not math.isfinite(map_rad):
        raise InputError("impossible course or heading")
    return float(frame.true_angles(*position, map_rad))
