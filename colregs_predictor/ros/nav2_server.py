"""The planner in place of Nav2's planner server. Importing this needs `nav2_msgs`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.msg import SpeedLimit
from rclpy.action import ActionServer
from rclpy.node import Node

from colregs_predictor.core.errors import InputError
from colregs_predictor.planning.advice import PlanStatus
from colregs_predictor.planning.controller_path import (
    evenly_spaced,
    short_of_a_false_arrival,
    through_the_water,
    to_the_goal,
)
from colregs_predictor.planning.settings import PlannerNodeSettings
from colregs_predictor.ros.commands import Answer, NoTransformError
from colregs_predictor.ros.path_message import MapPlan, path_message

_LEAST_LIMIT_MPS = 0.001  # To Nav2 a limit of 0 means none.
_RESULT_KEPT_S = 30  # Nav2 asks every second. By default rclpy would keep 900 paths.
# The controller of `sail.launch.py` looks ahead by the largest of this time, these lengths and this
# distance. Twice that much of a path allows for the current.
_LOOK_AHEAD_S, _LOOK_AHEAD_LENGTHS, _LEAST_LOOK_AHEAD_M = 12.0, 3.0, 10.0

_ERRORS = {
    PlanStatus.NO_ROUTE: "NO_VIAPOINTS_GIVEN",
    PlanStatus.NO_POSITION: "TF_ERROR",
    PlanStatus.START_ASHORE: "START_OCCUPIED",
    PlanStatus.GOAL_ASHORE: "GOAL_OCCUPIED",
    PlanStatus.NO_WAY: "NO_VALID_PATH",
}
"""The name of Nav2's error code, for each status that has no path."""


class Nav2Server:
    """Serves Nav2's two planning actions, and tells the controller how fast to go."""

    def __init__(
        self, node: Node, settings: PlannerNodeSettings, answer: Callable[[list[Any]], Answer]
    ) -> None:
        self._node, self._map_frame, self._answer = node, settings.map_frame, answer
        self._look_m = max(
            _LOOK_AHEAD_S * settings.cruise_speed_mps,
            _LOOK_AHEAD_LENGTHS * settings.length_m,
            _LEAST_LOOK_AHEAD_M,
        )
        self._limits = node.create_publisher(SpeedLimit, "speed_limit", 1)
        self._servers = [
            ActionServer(
                node, kind, name, partial(self._compute, kind), result_timeout=_RESULT_KEPT_S
            )
            for kind, name in (
                (ComputePathToPose, "compute_path_to_pose"),
                (ComputePathThroughPoses, "compute_path_through_poses"),
            )
        ]

    def limit_speed(self, speed_mps: float) -> None:
        """Publish the speed through the water at which the controller is to sail."""
        limit = SpeedLimit(percentage=False, speed_limit=max(speed_mps, _LEAST_LIMIT_MPS))
        limit.header.stamp = self._node.get_clock().now().to_msg()
        self._limits.publish(limit)

    def _compute(self, kind: Any, handle: Any) -> Any:
        request = handle.request
        if request.use_start:
            return self._abort(kind, handle, "UNKNOWN", "A plan always starts from own ship.")
        try:
            answer = self._answer([request.goal] if kind is ComputePathToPose else request.goals)
        except InputError as error:
            code = "TF_ERROR" if isinstance(error, NoTransformError) else "UNKNOWN"
            return self._abort(kind, handle, code, f"{error}.")
        if code := _ERRORS.get(answer.advice.status, ""):
            return self._abort(kind, handle, code, answer.advice.reason.removeprefix("Stopping: "))
        handle.succeed()
        return kind.Result(path=self._path(answer))

    def _abort(self, kind: Any, handle: Any, code: str, why: str) -> Any:
        self._node.get_logger().warning(f"No path: {why}")
        result = kind.Result(error_code=getattr(kind.Result, code))
        if hasattr(result, "error_msg"):  # Early versions for Jazzy lack it.
            result.error_msg = why
        handle.abort()
        return result

    def _path(self, answer: Answer) -> Any:
        """Return a path with poses at even distances and no times."""
        assert answer.plan is not None
        times, points, headings_rad, current = answer.plan
        line = to_the_goal(points, answer.route_ahead, self._look_m)
        if answer.is_steered:
            line = through_the_water(line, times, headings_rad, current, 2 * self._look_m)
            line = short_of_a_false_arrival(line, self._look_m)
        line = evenly_spaced(line)
        courses_rad = np.angle(np.gradient(line)) if len(line) > 1 else headings_rad[:1]
        untimed = MapPlan(np.full(len(line), times[0]), line, courses_rad)
        return path_message(untimed, times[0], self._map_frame)
