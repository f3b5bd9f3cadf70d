"""Own ship's plan, from a `nav_msgs/Path` or a `WhatIf` request."""

from typing import Any

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.plan import Plan
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.transform import Transform, read_vector
from colregs_predictor.geo.map_frame import MapFrame

_LEAST_SPAN_S = 1.0  # A path whose stamps span less than this is not timed.
_FASTEST_MPS = 100.0  # No vessel can follow a faster plan.


def read_path(path: Any, frame: MapFrame, placed: Transform | None) -> Plan:
    """Convert a `nav_msgs/Path` to a plan; `placed` takes its frame to the map frame.

    The plan has times only if a vessel could keep to the poses' stamps. Nav2's planners stamp
    all poses alike, or with the moment at which each was computed.
    """
    xyz = np.array([read_vector(pose.pose.position) for pose in path.poses])
    times = np.array([seconds(pose.header.stamp) for pose in path.poses])
    with np.errstate(all="ignore"):  # what is not finite is refused by Plan
        xyz = placed.point(xyz) if placed else xyz
        points = xyz[:, 0] + 1j * xyz[:, 1]
        timed = times[-1] - times[0] >= _LEAST_SPAN_S and _can_be_sailed(points, times)
    return Plan(*frame.geographic(points), times if timed else None)


def read_candidate(request: Any, frame: MapFrame, now: float) -> Plan:
    """Convert a `WhatIf` request to a timed plan, or raise InputError if it cannot be sailed."""
    if not len(request.time_s) == len(request.x_m) == len(request.y_m):
        raise InputError("time_s, x_m and y_m must have one length")
    with np.errstate(all="ignore"):
        points = np.asarray(request.x_m) + 1j * np.asarray(request.y_m)
    times = seconds(request.header.stamp, now) + np.asarray(request.time_s)
    plan = Plan(*frame.geographic(points), times)
    if times[-1] < now:
        raise InputError("the trajectory is over already: check its stamp and use_sim_time")
    if not _can_be_sailed(points, times):
        raise InputError(f"the trajectory is faster than {_FASTEST_MPS:g} m/s")
    return plan


def _can_be_sailed(points: Points, times: Floats) -> bool:
    legs_s = np.diff(times)
    return bool((legs_s > 0).all() and (np.abs(np.diff(points)) / _FASTEST_MPS <= legs_s).all())
