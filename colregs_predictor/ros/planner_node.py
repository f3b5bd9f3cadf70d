"""The planner as a node. It learns of the traffic only from the predictor's published topics."""

import gc
import math
import time
from contextlib import suppress
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatusArray
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry, Path
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_action_status_default

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.duties import with_own_limits
from colregs_predictor.formats.messages.tracks import read_odometry
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import DutyArray, OwnLimits, PredictedVesselArray, VerdictArray
from colregs_predictor.planning.advice import Advice, PlanStatus
from colregs_predictor.planning.planner import Planner, route_ahead, with_route
from colregs_predictor.planning.settings import PlannerNodeSettings
from colregs_predictor.planning.warm_up import warm_up
from colregs_predictor.ros.commands import Answer, Command, Waypoints, read_waypoints
from colregs_predictor.ros.cycle_feed import CycleFeed
from colregs_predictor.ros.inbox import Inbox
from colregs_predictor.ros.parameters import declared_once
from colregs_predictor.ros.path_message import on_map, path_message
from colregs_predictor.ros.planner_status import PlannerStatus
from colregs_predictor.ros.tf_lookup import TfLookup

_STEERS_EVERY_S = 0.2  # The helm is published this often.
_WATCH_EVERY_S = 1.0  # Diagnostics, and without predictions a plan, are published this often.
_DELIVERED_S = 1.0  # The longest wait for the last messages to be received, when the node ends.
_NEWEST_BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_NAVIGATORS = "navigate_to_pose", "navigate_through_poses"  # The actions of Nav2's navigator.
_NO_DATUM = Position(0.0, 0.0)  # Until the predictions give the datum, any will do in open water.


class PlannerNode(Node):  # type: ignore[misc]
    """Publishes a timed path along the latest route at each prediction, and can steer by it."""

    def __init__(self) -> None:
        super().__init__("colregs_planner", automatically_declare_parameters_from_overrides=True)
        self._settings = settings = declared_once(self, PlannerNodeSettings)
        self._chart = read_chart(settings.chart) if settings.chart else None
        self._status = PlannerStatus(self)
        self.get_logger().info("Preparing. The first start after installing compiles.")
        warm_up()
        gc.freeze()  # Or a full collection over all that numba has loaded would stall the helm.
        self._tf, self._feed = TfLookup(self, settings.map_frame), CycleFeed(settings.stale_after_s)
        self._command = Command(may_steer=settings.publish_cmd_vel)
        self._planner, self._frame = Planner(settings), MapFrame(_NO_DATUM)
        self._datum: Position | None = None
        self._odometry: Any = None
        self._here: complex | None = None
        self._advice = self._planner.plan(None)
        self._cycle: Cycle | None = None
        self._planned_cycle: Cycle | None = None
        self._planned_at, self._steered = -math.inf, False
        self._plans = self.create_publisher(Path, "plan", 1)
        self._helm = (
            self.create_publisher(Twist, "cmd_vel", 1) if settings.publish_cmd_vel else None
        )
        self._inbox = Inbox(self, self._is_fresh)
        self._subscribe()
        self.create_timer(_STEERS_EVERY_S, self._watch)
        self.create_timer(
            _WATCH_EVERY_S, self._status.publish, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._nav2 = None
        with suppress(ImportError):
            from colregs_predictor.ros.nav2_server import Nav2Server

            self._nav2 = Nav2Server(self, settings, self._answer)
        self.get_logger().info("Ready." if self._nav2 else "Ready. nav2_msgs is not installed.")

    def end(self) -> None:
        """Tell whoever follows her plan or her helm to stop."""
        self._command.take(())
        self._plans.publish(path_message(None, self._now(), self._settings.map_frame))
        self._order(0.0, 0.0)
        for publisher in filter(None, (self._plans, self._helm)):
            publisher.wait_for_all_acked(Duration(seconds=_DELIVERED_S))

    def _subscribe(self) -> None:
        listen, feed = self._inbox.listen, self._feed
        # Between two plans, rclpy reads one message of each topic, in this order. So only the
        # newest is kept, and the prediction, which starts a plan, comes after what a plan needs.
        for kind, topic, take, qos in (
            (Odometry, "odom", self._on_odometry, _NEWEST_BEST_EFFORT),
            (OwnLimits, "colregs_predictor/limits", self._on_limits, 1),
            (DutyArray, "colregs_predictor/duties", feed.duties.append, 1),
            (VerdictArray, "colregs_predictor/verdicts", feed.verdicts.append, 1),
            (PredictedVesselArray, "colregs_predictor/predictions", self._on_predictions, 1),
        ):
            listen(kind, topic, take, qos, news=True)
        listen(PoseStamped, "goal_pose", self._on_goal, 1)
        listen(Path, "route", self._on_route, 1)
        for name in _NAVIGATORS:
            take, qos = partial(self._on_navigator, name), qos_profile_action_status_default
            listen(GoalStatusArray, f"{name}/_action/status", take, qos)

    def _is_fresh(self) -> bool:
        """Return whether the odometry and the predictions are both recent enough to sail by."""
        if self._cycle is None or self._odometry is None:
            return False
        oldest = min(self._cycle.time, seconds(self._odometry.header.stamp, math.inf))
        return self._now() - oldest <= self._settings.stale_after_s

    def _on_limits(self, message: Any) -> None:
        theirs = with_own_limits(Cycle(time=0.0, predictions=()), message).margin_m
        if self._feed.limits is None and (mine := self._settings.margin_m) not in (0, theirs):
            self.get_logger().warning(
                f"margin_m is {mine:g} here, but own ship's duties are judged by the predictor's "
                f"{theirs:g}. Set margin_m on the predictor alone."
            )
        self._feed.limits = message

    def _on_predictions(self, message: Any) -> None:
        if message.header.frame_id != self._settings.map_frame:
            raise InputError(f"its frame is {message.header.frame_id!r}, and not map_frame")
        if self._settings.chart and not message.has_datum:
            raise InputError("a chart needs the predictor's datum to be set")
        self._cycle, datum = self._feed.read(message)
        if datum != self._datum:
            self._datum, self._frame = datum, MapFrame(datum)
            self._planner = Planner(self._settings, self._chart)
            self._planner.set_route(self._positions(self._command.route))
            if self._odometry:
                self._on_odometry(self._odometry)
        if not self._inbox.is_catching_up:
            self._inbox.catch_up()
            self._plan()

    def _on_odometry(self, message: Any) -> None:
        # A frame that drifts slowly, as `odom` does, is placed by its latest transform.
        placed, now = self._tf.locate(message.header.frame_id, 0.0), self._now()
        report = read_odometry(message, self._frame, now, locate=lambda _: placed, source="odom")
        if fault := report.fault():
            raise InputError(fault)
        self._planner.observe(report)
        assert report.position is not None
        self._odometry, self._here = message, complex(self._frame.points(*report.position))

    def _on_goal(self, message: Any) -> None:
        self._take(read_waypoints([message], self._tf))

    def _on_route(self, message: Any) -> None:
        if self._command.is_navigating:
            raise InputError("Nav2 is steering; cancel its goal first")
        self._take(read_waypoints(message.poses, self._tf, message.header.frame_id))

    def _take(self, route: Waypoints) -> None:
        self._planner.set_route(self._positions(route))
        self._command.take(route)
        self._plan()

    def _on_navigator(self, name: str, message: Any) -> None:
        route = self._command.route
        self._command.hear_navigator(name, message.status_list)
        if route != self._command.route:
            self._take(self._command.route)

    def _answer(self, poses: list[Any]) -> Answer:
        """Plan for one of Nav2's requests. A bad one raises InputError."""
        self._inbox.catch_up()
        if self._cycle is not self._planned_cycle:
            self._plan()
        if self._chart and self._datum is None:
            raise InputError(
                "The chart cannot be placed until the first prediction gives the datum"
            )
        route, takes = self._command.route_for(read_waypoints(poses, self._tf), self._here)
        if takes:
            self._planner.set_route(self._positions(route))
            self._command.route, self._command.is_nav2s = route, True
            planner, advice = self._planner, self._plan()
        else:
            planner = with_route(self._planner, self._positions(route))
            advice = planner.plan(None, self._now())
        ahead = self._frame.points(*route_ahead(planner))
        return Answer(advice, on_map(advice, self._frame), ahead, takes)

    def _watch(self) -> None:
        """Steer. Plan too, if no prediction has lately prompted that."""
        self._inbox.catch_up()
        stale_s = min(self._settings.stale_after_s / 2, 2 * _WATCH_EVERY_S)
        is_new = self._cycle is not self._planned_cycle
        if is_new or not 0 <= self._now() - self._planned_at <= stale_s:
            self._plan()
        elif self._command.steers or self._command.is_navigating:
            self._steer()

    def _plan(self) -> Advice:
        had_route = self._advice.status is not PlanStatus.NO_ROUTE
        self._planned_at, began = self._now(), time.monotonic()
        self._advice = advice = self._planner.plan(self._cycle, self._planned_at)
        self._planned_cycle = self._cycle
        took_s = f"{time.monotonic() - began:.3f}"
        self._status.tell(advice, plan_time_s=took_s, dropped=self._inbox.dropped)
        if had_route or self._command.route:
            plan = on_map(advice, self._frame)
            self._plans.publish(path_message(plan, self._planned_at, self._settings.map_frame))
            self._steer()
        return advice

    def _steer(self) -> None:
        if self._command.steers or self._command.is_navigating:
            self._order(*self._planner.helm(self._now()))
        else:  # Nobody may be following, so the planner is not told of this order.
            self._order(float(self._advice.speed_mps[0]) if self._advice.plan else 0.0, 0.0)

    def _order(self, speed_mps: float, turn_rate_radps: float) -> None:
        if self._nav2:
            self._nav2.limit_speed(speed_mps)
        steered, self._steered = self._steered, self._command.steers
        # One order to stop follows the last, and then `cmd_vel` is left to others.
        if self._helm and (self._steered or (steered and not self._command.is_navigating)):
            twist = Twist()
            if self._steered:
                twist.linear.x, twist.angular.z = float(speed_mps), float(turn_rate_radps)
            self._helm.publish(twist)

    def _positions(self, route: Waypoints) -> list[Position]:
        return [self._frame.position(point) for point in route]

    def _now(self) -> float:
        return seconds(self.get_clock().now().to_msg())
