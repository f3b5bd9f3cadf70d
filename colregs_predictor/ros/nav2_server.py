"""The planner in place of Nav2's planner server. Importing this needs `nav2_msgs`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from nav2_msgs.action import ComputePathToPose
from nav2_msgs.msg import SpeedLimit
from rclpy.action import ActionServer
from rclpy.node import Node

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.geometry import distances_along
from colregs_predictor.planning.planner import TimedPlan
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.ros.path_message import path_message

_SPEED_AHEAD_S = 5.0  # The limit is the speed that the plan has this far ahead.
_LEAST_LIMIT_MPS = 0.001  # To Nav2 a limit of 0 means none.
_SPACING_M = 5.0  # Nav2's controllers want poses this close together.
_DENSE_M = 1000.0  # The poses are that close for this distance, which is as far as they look.
_RESULT_KEPT_S = 30  # Nav2 asks every second. By default rclpy would keep 900 paths.


class Nav2Server:
    """Serves `compute_path_to_pose`, and tells the controller how fast to go."""

    def __init__(
        self, node: Node, settings: PlannerSettings, plan_to: Callable[[Any], TimedPlan | None]
    ) -> None:
        self._node, self._map_frame, self._plan_to = node, settings.map_frame, plan_to
        self._limits = node.create_publisher(SpeedLimit, "speed_limit", 1)
        self._server = ActionServer(
            node,
            ComputePathToPose,
            "compute_path_to_pose",
            self._compute,
            result_timeout=_RESULT_KEPT_S,
        )

    def limit_speed(self, plan: TimedPlan | None) -> None:
        """Publish the speed that a plan asks for now. Without a plan she is to stop."""
        speed_mps = 0.0
        if plan:
            speed_mps = float(
                np.interp(plan.times[0] + _SPEED_AHEAD_S, plan.times, plan.speeds_mps)
            )
        limit = SpeedLimit(percentage=False, speed_limit=max(speed_mps, _LEAST_LIMIT_MPS))
        limit.header.stamp = self._node.get_clock().now().to_msg()
        self._limits.publish(limit)

    def _compute(self, handle: Any) -> Any:
        result = ComputePathToPose.Result()
        try:
            if handle.request.use_start:
                raise InputError("a plan always starts from own ship")
            if (plan := self._plan_to(handle.request.goal)) is None:
                raise InputError("there is no odometry")
        except InputError as error:
            self._node.get_logger().warning(f"No path: {error}.")
            result.error_code = ComputePathToPose.Result.UNKNOWN
            handle.abort()
            return result
        result.path = path_message(_for_a_controller(plan), plan.times[0], self._map_frame)
        handle.succeed()
        return result


def _for_a_controller(plan: TimedPlan) -> TimedPlan:
    """Return a plan's line, with poses at even distances and no times.

    It ends at the goal even if she is to stop short, or Nav2 would take her to have arrived.
    """
    points = np.append(plan.points, plan.goal)
    along_m = distances_along(points)
    near_m = np.arange(0.0, min(along_m[-1], _DENSE_M), _SPACING_M)
    wanted_m = np.concatenate([near_m, np.unique(along_m[along_m > _DENSE_M]), along_m[-1:]])
    line = np.interp(wanted_m, along_m, points)
    courses_rad = np.interp(wanted_m, along_m[:-1], np.unwrap(plan.courses_rad))
    return plan._replace(
        times=np.full(len(line), plan.times[0]), points=line, courses_rad=courses_rad
    )
