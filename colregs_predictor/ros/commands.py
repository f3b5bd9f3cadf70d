"""Whose route own ship sails, and who steers her: the planner's node, or Nav2."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.units import Points
from colregs_predictor.formats.messages.transform import read_origin
from colregs_predictor.planning.advice import Advice
from colregs_predictor.ros.path_message import MapPlan
from colregs_predictor.ros.tf_lookup import TfLookup

Waypoints = tuple[complex, ...]
"""In the map frame."""

_UNDER_WAY = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING  # A goal that has not ended.


class NoTransformError(InputError):
    """A goal's frame cannot be placed in the map frame."""


class Answer(NamedTuple):
    """What the planner says to one of Nav2's requests."""

    advice: Advice
    plan: MapPlan | None
    route_ahead: Points
    is_steered: bool
    """Whether Nav2's controller is to follow it. Otherwise it is only a preview."""


def read_waypoints(poses: Iterable[Any], tf: TfLookup, frame_id: str = "") -> Waypoints:
    """Convert `PoseStamped` messages. A missing frame is `frame_id`, or else the map frame."""
    points = []
    for pose in poses:
        try:
            placed = tf.locate(pose.header.frame_id or frame_id or tf.map_frame, 0.0)
        except InputError as error:
            raise NoTransformError(str(error)) from None
        xyz = read_origin(pose.pose.position)
        points.append(complex(*(placed.point(xyz) if placed else xyz)[:2]))
    return tuple(points)


class Command:
    """Holds the route, and decides which of Nav2's requests change it.

    Nav2's navigator asks for its path every second. Other clients ask once, for a preview.
    """

    def __init__(self, *, may_steer: bool) -> None:
        self.route: Waypoints = ()
        self.is_nav2s = False
        """Whether the route came by a request. The node never steers such a route itself."""
        self._may_steer = may_steer
        self._under_way: dict[str, set[bytes]] = {}
        self._asked: Waypoints = ()

    @property
    def is_navigating(self) -> bool:
        """Whether Nav2's navigator has a goal."""
        return any(self._under_way.values())

    @property
    def steers(self) -> bool:
        """Whether the node is to publish `cmd_vel`."""
        return self._may_steer and bool(self.route) and not (self.is_nav2s or self.is_navigating)

    def take(self, route: Waypoints) -> None:
        """Take a route that was given on a topic."""
        self.route, self.is_nav2s = route, False

    def route_for(self, goals: Waypoints, here: complex | None) -> tuple[Waypoints, bool]:
        """Return the route through some requested goals, and whether she is to take it up."""
        is_repeated, self._asked = goals == self._asked, goals
        # Nav2 may take the goals that she has passed off its list.
        is_hers = bool(goals) and self.route[-len(goals) :] == goals
        if is_hers and (self.is_nav2s or len(self.route) == 1):
            return self.route, not self.steers
        route = goals if len(goals) < 2 or here is None else (here, *goals)
        if self.is_navigating:
            return route, bool(goals) and (is_repeated or not self.is_nav2s)
        return route, bool(goals) and (self.is_nav2s or not self.route)

    def hear_navigator(self, name: str, statuses: Iterable[Any]) -> None:
        """Take in a navigator's goals. When its last ends she stops, or keeps station."""
        by_id = {bytes(one.goal_info.goal_id.uuid): one.status for one in statuses}
        before = self._under_way.get(name, set())
        self._under_way[name] = {key for key, status in by_id.items() if status in _UNDER_WAY}
        if before and not self.is_navigating:
            arrived = any(by_id.get(key) == GoalStatus.STATUS_SUCCEEDED for key in before)
            self.take(self.route if arrived and self._may_steer else ())
