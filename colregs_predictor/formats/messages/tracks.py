"""`TrackedVessel` and `nav_msgs/Odometry`, whose vectors are in the frame of their header."""

import cmath
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import OWN_ID, Position, Report, Sensor
from colregs_predictor.core.units import angle_of
from colregs_predictor.formats.ais import MAX_MMSI, UNDEFINED_STATUS
from colregs_predictor.formats.messages.common import (
    MakeMessage,
    header_message,
    particulars_fields,
    point_message,
    read_particulars,
    seconds,
)
from colregs_predictor.formats.messages.transform import (
    Locate,
    Transform,
    in_map_frame,
    read_rotation,
    read_vector,
)
from colregs_predictor.geo.map_frame import MapFrame

_VARIANCE_X = 0  # The index of the x variance in a pose's 6 by 6 covariance.
_VARIANCE_Y = 7  # The index of the y variance in a pose's 6 by 6 covariance.


def read_track(
    track: Any, frame: MapFrame, array_time: float, locate: Locate = in_map_frame, source: str = ""
) -> Report:
    """Convert a `TrackedVessel` to a report, timed at `array_time` if it has no stamp.

    The velocity is over ground, so it is only turned: the motion of a sensor's frame is not added.
    This runs thousands of times a second, so it works on plain floats and not on arrays.
    """
    if not track.has_position:
        raise InputError("has_position is false")
    if track.mmsi > MAX_MMSI:
        raise InputError("impossible MMSI")
    time = seconds(track.stamp, array_time)
    placed = locate(time)
    position = _position(frame, track.position, placed)
    speed, course = (
        _motion(frame, position, _turned(_xyz(track.velocity), placed))
        if track.has_velocity
        else (None, None)
    )
    return Report(
        time=time,
        id=str(track.mmsi or track.id),
        mmsi=track.mmsi or None,
        position=position,
        speed_mps=speed,
        course_rad=course,
        heading_rad=_true(frame, position, _heading(track.heading_rad, placed))
        if track.has_heading
        else None,
        accuracy_m=track.accuracy_m or None,
        goal=_position(frame, track.goal, placed) if track.has_goal else None,
        sensor=Sensor.TRACKER,
        own=track.own_ship,
        source=f"{source}:own" if track.own_ship and source else source,
        particulars=read_particulars(track),
        status_undefined=track.has_nav_status and track.nav_status == UNDEFINED_STATUS,
    )


def tracks_message(
    make_message: MakeMessage, report: Report, frame: MapFrame, frame_id: str
) -> Any:
    """A report as a `TrackedVesselArray` of one."""
    if (position := report.position) is None:
        raise InputError("a track without a position")
    if not all(frame.reaches(place) for place in (position, report.goal) if place):
        raise InputError("too far from the datum")
    course, heading = frame.map_angles(*position, [report.course_rad or 0, report.heading_rad or 0])
    has_velocity = report.speed_mps == 0 or None not in (report.speed_mps, report.course_rad)
    velocity = cmath.rect(report.speed_mps or 0, course) if has_velocity else 0j
    header, hull = (
        header_message(make_message, report.time, frame_id),
        particulars_fields(report.particulars, status_undefined=report.status_undefined),
    )
    del hull["destination"]
    track = make_message(
        "colregs_predictor/msg/TrackedVessel",
        id=report.id,
        mmsi=report.mmsi or 0,
        own_ship=report.own,
        stamp=header.stamp,
        has_position=True,
        position=point_message(make_message, complex(frame.points(*position))),
        accuracy_m=float(report.accuracy_m or 0),
        has_velocity=has_velocity,
        velocity=make_message("geometry_msgs/msg/Vector3", x=velocity.real, y=velocity.imag, z=0.0),
        has_heading=report.heading_rad is not None,
        heading_rad=float(heading),
        has_goal=report.goal is not None,
        goal=point_message(
            make_message, complex(frame.points(*report.goal)) if report.goal else 0j
        ),
        **hull,
    )
    return make_message("colregs_predictor/msg/TrackedVesselArray", header=header, vessels=[track])


def read_odometry(
    message: Any,
    frame: MapFrame,
    received: float,
    own_mmsi: int = 0,
    locate: Locate = in_map_frame,
    source: str = "",
) -> Report:
    """Convert an `Odometry` to own ship's report. The twist is in her own axes (REP-103)."""
    pose, twist = message.pose.pose, message.twist.twist
    linear, angular = read_vector(twist.linear), read_vector(twist.angular)
    # A twist that is all zero was probably never filled in.
    has_turn_rate = (linear.any() or angular.any()) and math.isfinite(twist.angular.z)
    time = seconds(message.header.stamp, received)
    placed = locate(time)
    with np.errstate(all="ignore"):
        bow, velocity = read_rotation(pose.orientation).apply([(1, 0, 0), linear])
    position = _position(frame, pose.position, placed)
    speed, course = _motion(frame, position, _turned(velocity, placed))
    variance = max(message.pose.covariance[_VARIANCE_X], message.pose.covariance[_VARIANCE_Y])
    return Report(
        time=time,
        id=str(own_mmsi or OWN_ID),
        mmsi=own_mmsi or None,
        position=position,
        speed_mps=speed,
        course_rad=course,
        heading_rad=_true(frame, position, angle_of(_turned(bow, placed))),
        turn_rate_radps=float(twist.angular.z) if has_turn_rate else None,
        accuracy_m=math.sqrt(variance) if variance > 0 else None,
        sensor=Sensor.TRACKER,
        own=True,
        source=source,
    )


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _turned(vector: Iterable[float], placed: Transform | None) -> complex:
    """Return a vector's x and y in the map frame. What is not finite is refused afterwards."""
    x, y, z = map(float, vector)
    if placed is None:
        return complex(x, y)
    x_axis, y_axis, z_axis = _axes_in_map(placed.rotation)
    return x * x_axis + y * y_axis + z * z_axis


@lru_cache(maxsize=1)  # The tracks of one message mostly share one transform.
def _axes_in_map(rotation: Rotation) -> tuple[complex, ...]:
    """Return a frame's three unit vectors, as seen from above in the map frame."""
    map_x, map_y, _ = rotation.as_matrix().tolist()
    return tuple(map(complex, map_x, map_y))


def _heading(angle_rad: float, placed: Transform | None) -> float:
    if placed is None or not math.isfinite(angle_rad):
        return angle_rad
    return angle_of(_turned((math.cos(angle_rad), math.sin(angle_rad), 0.0), placed))


def _position(frame: MapFrame, point: Any, placed: Transform | None) -> Position:
    origin = complex(placed.origin[0], placed.origin[1]) if placed else 0j
    position = frame.position(origin + _turned(_xyz(point), placed))
    if not position.on_earth():
        raise InputError("impossible position")
    return position


def _motion(frame: MapFrame, position: Position, velocity: complex) -> tuple[float, float | None]:
    """Speed and true course; a vessel at rest has no course."""
    speed = math.hypot(velocity.real, velocity.imag)
    if not math.isfinite(speed):
        raise InputError("impossible speed")
    return speed, _true(frame, position, angle_of(velocity)) if speed else None


def _true(frame: MapFrame, position: Position, map_rad: float) -> float:
    if not math.isfinite(map_rad):
        raise InputError("impossible course or heading")
    return frame.true_angle(position, map_rad)
