"""The planner as a node. It learns of the traffic only from the predictor's published topics."""

import math
import re
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_action_status_default
from std_msgs.msg import String

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.duties import with_own_limits
from colregs_predictor.formats.messages.predictions import cycle_from_message
from colregs_predictor.formats.messages.tracks import read_odometry
from colregs_predictor.formats.messages.transform import read_origin
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import DutyArray, OwnLimits, PredictedVesselArray
from colregs_predictor.planning.own_state import OwnState
from colregs_predictor.planning.planner import Planner, TimedPlan
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.planning.warm_up import warm_up
from colregs_predictor.ros.parameters import declared_once
from colregs_predictor.ros.path_message import path_message
from colregs_predictor.ros.tf_lookup import TfLookup

_WATCH_EVERY_S = 1.0  # Without predictions, a plan to stop is published this often.
_KEPT_DUTIES = 8  # So many duty messages wait for the prediction that has their stamp.
_LOG_EVERY_S = 10.0  # Each kind of bad message is logged at most this often.
# Odometry and plans are both in the map frame, so for own ship any datum will do.
_ANY_FRAME = MapFrame(Position(0.0, 0.0))
_NEWEST_BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_FIGURE = re.compile(r"\d+( m| s|%)")  # A reason is not logged again if only these have changed.
_NAVIGATOR = "navigate_to_pose/_action/status"  # Nav2's navigator lists its goals here.
_UNDER_WAY = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING  # A goal that has not ended.


class PlannerNode(Node):  # type: ignore[misc]
    """Publishes a timed path to the latest goal, at each prediction."""

    def __init__(self) -> None:
        super().__init__("colregs_planner", automatically_declare_parameters_from_overrides=True)
        self._settings = settings = declared_once(self, PlannerSettings)
        self._chart = read_chart(settings.chart) if settings.chart else None
        self.get_logger().info("Preparing. The first start after installing compiles.")
        warm_up()
        self._tf = TfLookup(self, settings.map_frame)
        self._use(Position(0.0, 0.0), None)
        self._cycle: Cycle | None = None
        self._duties: deque[Any] = deque(maxlen=_KEPT_DUTIES)
        self._limits: Any = None
        self._own = OwnState(settings, self._warn)
        self._goal: complex | None = None
        self._reason, self._dropped, self._planned_at = "", 0, -math.inf
        self._plans = self.create_publisher(Path, "plan", 1)
        self._reasons = self.create_publisher(String, "~/reason", 1)
        # Between two plans, rclpy reads one message of each topic, in this order. So only the
        # newest is kept, and the prediction, which starts a plan, comes after what a plan needs.
        self._listen(Odometry, "odom", self._on_odometry, _NEWEST_BEST_EFFORT)
        self._listen(OwnLimits, "colregs_predictor/limits", self._on_limits, 1)
        self._listen(DutyArray, "colregs_predictor/duties", self._duties.append, 1)
        self._listen(PredictedVesselArray, "colregs_predictor/predictions", self._on_predictions, 1)
        self._listen(PoseStamped, "goal_pose", self.plan_to, 1)
        self._navigating = False
        self._listen(
            GoalStatusArray, _NAVIGATOR, self._on_navigator, qos_profile_action_status_default
        )
        self.create_timer(_WATCH_EVERY_S, self._watch)
        self._nav2 = None
        with suppress(ImportError):
            from colregs_predictor.ros.nav2_server import Nav2Server

            self._nav2 = Nav2Server(self, settings, self.plan_to)
        self.get_logger().info("Ready." if self._nav2 else "Ready. nav2_msgs is not installed.")

    def plan_to(self, goal: PoseStamped) -> TimedPlan | None:
        """Take a goal and plan for it. A goal that cannot be placed raises InputError."""
        placed = self._tf.locate(goal.header.frame_id or self._settings.map_frame, 0.0)
        xyz = read_origin(goal.pose.position)
        self._goal = complex(*(placed.point(xyz) if placed else xyz)[:2])
        return self._plan()

    def _listen(self, kind: type, topic: str, take: Callable[[Any], object], qos: Any) -> None:
        """Subscribe. A message that cannot be used is counted and dropped."""

        def guarded(message: Any) -> None:
            try:
                take(message)
            except (ValueError, ArithmeticError, IndexError) as error:
                self._dropped += 1
                text = f"A message on {topic} was dropped ({self._dropped} in all): {error}"
                self.get_logger().warning(text, throttle_duration_sec=_LOG_EVERY_S)

        self.create_subscription(kind, topic, guarded, qos)

    def _use(self, datum: Position, chart: Chart | None) -> None:
        self._planner = Planner.on_chart(self._settings, MapFrame(datum), chart)
        self._placed = datum, chart

    def _on_limits(self, message: Any) -> None:
        theirs = with_own_limits(Cycle(time=0.0, predictions=()), message).margin_m
        if self._limits is None and (mine := self._settings.margin_m) not in (0, theirs):
            self._warn(
                f"margin_m is {mine:g} here, but own ship's duties are judged by the predictor's "
                f"{theirs:g}. Set margin_m on the predictor alone."
            )
        self._limits = message

    def _on_predictions(self, message: Any) -> None:
        if message.header.frame_id != self._settings.map_frame:
            raise InputError(f"its frame is {message.header.frame_id!r}, and not map_frame")
        if self._chart and not message.has_datum:
            raise InputError("a chart needs the predictor's datum to be set")
        message.has_datum = True  # Without one, the map frame is as good at 0°N 0°E.
        stamp = message.header.stamp
        # The duties of an earlier prediction will do, if this one's are still on their way.
        duties = [one for one in self._duties if seconds(one.header.stamp) <= seconds(stamp)]
        cycle = cycle_from_message(message, duties[-1] if duties else None, limits=self._limits)
        datum = Position(message.datum_latitude_deg, message.datum_longitude_deg)
        if self._placed != (datum, self._chart):
            self._use(datum, self._chart)
        self._cycle = cycle
        self._plan()

    def _on_odometry(self, message: Any) -> None:
        # A frame that drifts slowly, as `odom` does, is placed by its latest transform.
        placed = self._tf.locate(message.header.frame_id, 0.0)
        self._own.observe(
            read_odometry(message, _ANY_FRAME, self._now(), locate=lambda _: placed, source="odom")
        )

    def _on_navigator(self, message: Any) -> None:
        """Give up the goal when Nav2 does: it is reached, cancelled or aborted."""
        navigating = any(goal.status in _UNDER_WAY for goal in message.status_list)
        if self._navigating and not navigating:
            self._goal = None
            self._publish(None, self._now())
        self._navigating = navigating

    def _watch(self) -> None:
        """Plan when no prediction has prompted it, so that she stops if there are none."""
        if not 0 <= self._now() - self._planned_at <= self._settings.stale_after_s / 2:
            self._plan()

    def _plan(self) -> TimedPlan | None:
        now = self._now()
        if self._goal is None:
            self._say("Waiting for a goal.")
            return None
        if (state := self._own.at(now, _ANY_FRAME)) is None:
            self._say("Stopping: there is no odometry.")
            self._publish(None, now)
            return None
        plan = self._planner.plan(now, state, self._goal, self._cycle)
        self._planned_at = now
        self._say(plan.reason)
        self._publish(plan, now)
        return plan

    def _publish(self, plan: TimedPlan | None, now: float) -> None:
        self._plans.publish(path_message(plan, now, self._settings.map_frame))
        if self._nav2:
            self._nav2.limit_speed(plan)

    def _say(self, reason: str) -> None:
        self._reasons.publish(String(data=reason))
        if (kind := _FIGURE.sub("", reason)) != self._reason:
            self._reason = kind
            self.get_logger().info(reason)

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)

    def _now(self) -> float:
        return seconds(self.get_clock().now().to_msg())
