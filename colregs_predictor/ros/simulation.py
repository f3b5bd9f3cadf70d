"""Sailing a simulated boat by the real nodes, on a clock that waits for them."""

import cmath
import math
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from colregs_predictor.core.report import Report
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.evaluation.rudder_boat import RudderBoat
from colregs_predictor.formats.messages.common import header_message, planar, seconds, stamp_message
from colregs_predictor.formats.messages.input_types import AIS, AIS_QUEUE, TRACKS
from colregs_predictor.formats.messages.inputs import input_message
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import PredictedVesselArray
from colregs_predictor.ros.make_message import make_message, message_class
from colregs_predictor.ros.readiness import Readiness

_TICK_S = 0.0625  # The predictor ticks only when time moves, so the clock creeps on by this.
_POLL_S = 0.03  # The nodes have this much wall time for each such step.
_SLOW_POLL_S = 0.15  # The same, where faster steps would keep the nodes busy or outrun the boat.
_READING_S = 2.0  # A report that has not shown when the clock has crept this far was not used.
_SAME_PLACE_M = 2.0  # The planner smooths her position, which moves it by less than this.
_ORDERS_EVERY_S = 1.25  # The boat takes the planner's helm this often.
_PATIENCE_S = 600.0  # The nodes must answer within this. Their first start compiles.

# The clock leaps from one step to the next, and tracks are sent only while there are any.
PREDICTOR_PARAMETERS = {
    "use_sim_time": True,
    "rate_hz": 1 / _TICK_S,
    "source_timeouts_s": "'odom=30, tracked_vessels=0'",
}
PLANNER_PARAMETERS = {"use_sim_time": True, "stale_after_s": 30.0, "publish_cmd_vel": True}


class Answer(NamedTuple):
    """The latest that the two nodes have published."""

    predictions: Any
    times: Floats
    points: Points
    reason: str


class Simulation:
    """Gives the nodes the time, the reports, the odometry and the goal, and takes the helm."""

    def __init__(self, node: Node, frame: MapFrame, running: Callable[[], bool]) -> None:
        self._node, self._frame, self._running, self._now = node, frame, running, 0.0
        self._clock = node.create_publisher(Clock, "clock", 1)
        self._odometry = node.create_publisher(Odometry, "odom", 1)
        self._goal = node.create_publisher(PoseStamped, "goal_pose", 1)
        self._inputs = {
            kind.topic: node.create_publisher(message_class(kind.type_name), kind.topic, AIS_QUEUE)
            for kind in (AIS, TRACKS)
        }
        self._latest: dict[type, Any] = {}
        for kind, topic in (
            (PredictedVesselArray, "colregs_predictor/predictions"),
            (String, "colregs_planner/reason"),  # Read first, so that it is the plan's own.
            (Path, "plan"),
            (Twist, "cmd_vel"),
        ):
            node.create_subscription(kind, topic, lambda m: self._latest.update({type(m): m}), 1)
        readiness = Readiness(node)
        self._until(lambda: readiness.is_active("colregs_predictor"), lambda: None)
        self._until(lambda: self._odometry.get_subscription_count() > 1, lambda: None)

    def step(
        self, now: float, boat: RudderBoat, goal: complex, reports: Iterable[Report]
    ) -> Answer:
        """Publish all that is known at `now`, and wait for a plan that knows of it."""
        self._now, odometry = max(self._now, now), _odometry_of(boat, now)
        pose = PoseStamped(header=odometry.header)
        pose.pose.position.x, pose.pose.position.y = _xy(goal)

        def report() -> None:  # These are best effort, so they are sent until they are heard.
            self._tick()
            self._odometry.publish(odometry)
            if Path not in self._latest or not self._latest[Path].poses:
                self._goal.publish(pose)

        self._until(lambda: self._own_times()[0] > now - _TICK_S and self._planned_at() > 0, report)
        self._deliver(reports)
        heard = self._now
        self._until(lambda: self._own_times()[1] > heard, self._tick)
        # A plan's stamp is the planner's clock, so only a later one is sure to know that solution.
        solved = self._now
        self._until(lambda: self._planned_at() > solved and self._starts_at(boat, now), report)
        poses = self._latest[Path].poses
        return Answer(
            self._latest[PredictedVesselArray],
            np.array([seconds(one.header.stamp) for one in poses]),
            np.array([planar(one.pose.position) for one in poses]),
            self._latest.get(String, String()).data,
        )

    def sail(self, boat: RudderBoat, now: float, duration_s: float) -> None:
        """Steer the boat by the planner's `cmd_vel` for a while, from `now`."""
        orders = math.ceil(duration_s / _ORDERS_EVERY_S)
        for time_s in np.linspace(now, now + duration_s, orders + 1)[:-1].tolist():
            self._now, odometry = max(self._now, time_s), _odometry_of(boat, time_s)
            self._odometry.publish(odometry)
            self._latest.pop(Twist, None)
            # So that the next odometry is not far ahead of the planner's clock.
            self._until(partial(self._has_planned, time_s), self._tick, _SLOW_POLL_S)
            self._until(lambda: Twist in self._latest, self._tick, _SLOW_POLL_S)
            order = self._latest[Twist]
            boat.steer(order.linear.x, order.angular.z, duration_s / orders)

    def _deliver(self, reports: Iterable[Report]) -> None:
        """Publish reports, and wait until the predictions show the newest of them."""
        newest, gives_up = -math.inf, self._now + _READING_S
        for one in reports:
            topic, message = input_message(make_message, one, self._frame, "map")
            self._inputs[topic].publish(message)
            newest = max(newest, one.time)
        self._until(
            lambda: self._last_report() >= newest - _TICK_S or self._now > gives_up,
            self._tick,
            _SLOW_POLL_S,
        )

    def _last_report(self) -> float:
        """Return the time of the newest report of any other vessel, as published."""
        latest = self._latest[PredictedVesselArray]
        age_s: float = min((one.report_age_s for one in latest.vessels), default=math.inf)
        return seconds(latest.header.stamp) - age_s

    def _own_times(self) -> tuple[float, float]:
        """Return the times of own ship's last report and of her last solution, as published."""
        latest = self._latest.get(PredictedVesselArray)
        if not (latest and latest.has_own_ship):
            return -math.inf, -math.inf
        stamp, own = seconds(latest.header.stamp), latest.own_ship
        # An age of 0 is also that of dead reckoning, while there is no solution.
        return stamp - own.report_age_s, stamp - (own.solution_age_s or math.inf)

    def _planned_at(self) -> float:
        path = self._latest.get(Path)
        return seconds(path.header.stamp) if path and path.poses else -math.inf

    def _has_planned(self, time: float) -> bool:
        return self._planned_at() >= time

    def _starts_at(self, boat: RudderBoat, time: float) -> bool:
        """Return whether the plan starts where own ship can be, after a state at a time."""
        start = planar(self._latest[Path].poses[0].pose.position)
        run_m = abs(boat.velocity) * (self._planned_at() - time)
        return abs(start - boat.state.position) <= run_m + _SAME_PLACE_M

    def _tick(self) -> None:
        self._now += _TICK_S
        self._clock.publish(Clock(clock=stamp_message(make_message, self._now)))

    def _until(
        self, done: Callable[[], bool], repeat: Callable[[], None], poll_s: float = _POLL_S
    ) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not done():
            if not self._running() or time.monotonic() > deadline:
                raise RuntimeError("a node has stopped or does not answer; see its log")
            repeat()
            pause = time.monotonic() + poll_s
            while not done() and (left_s := pause - time.monotonic()) > 0:
                rclpy.spin_once(self._node, timeout_sec=left_s)


def _odometry_of(boat: RudderBoat, time: float) -> Any:
    odometry = Odometry(header=header_message(make_message, time, "map"))
    position, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
    position.x, position.y = _xy(boat.state.position)
    turn.w, turn.z = _xy(cmath.rect(1.0, boat.state.heading_rad / 2))
    linear = odometry.twist.twist.linear
    linear.x, linear.y = _xy(boat.velocity * cmath.rect(1.0, -boat.state.heading_rad))
    return odometry


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)
