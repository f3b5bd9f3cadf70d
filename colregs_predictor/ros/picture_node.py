"""Draws what the predictor and the planner publish, in a process that neither waits for."""

import math
import time
from typing import Any, NamedTuple

from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from colregs_predictor.core.plan import Plan
from colregs_predictor.core.prediction import Cycle, Intent
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.predictions import checked_cycle
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import DutyArray, OwnLimits, PredictedVesselArray, VerdictArray
from colregs_predictor.picture.board import Board
from colregs_predictor.picture.geojson import cycle_geojson
from colregs_predictor.picture.words import with_names
from colregs_predictor.ros.cycle_feed import CycleFeed
from colregs_predictor.ros.inbox import Inbox
from colregs_predictor.ros.make_message import message_class
from colregs_predictor.ros.plans import read_path
from colregs_predictor.ros.tf_lookup import TfLookup

_PREDICTIONS = "colregs_predictor/predictions"
_PAGE_EVERY_S = 0.4  # For the page alone, faster cycles are drawn only this often.
_MATCHED_WITHIN_S = 30.0  # Duties and verdicts that are later than this do not belong to a cycle.
_PLAN_LASTS_S = 5.0  # A plan is drawn for this long, or for as long as own ship follows it.


class _Heard(NamedTuple):
    """A message, and when it came on the monotonic clock."""

    message: Any
    at: float


class PictureNode(Node):  # type: ignore[misc]
    """Publishes each cycle as GeoJSON while anyone subscribes, and puts it on a board, if given."""

    def __init__(self, board: Board | None) -> None:
        super().__init__("colregs_picture")
        self._board, self._feed, self._tf = board, CycleFeed(_MATCHED_WITHIN_S), TfLookup(self, "")
        self._waiting: _Heard | None = None
        self._path, self._reason = _Heard(Path(), -math.inf), _Heard("", -math.inf)
        self._names: dict[str, str] = {}
        self._drawn_at = -math.inf
        try:
            self._type, self._field = message_class("foxglove_msgs/msg/GeoJSON"), "geojson"
        except ImportError:
            self._type, self._field = String, "data"
            self.get_logger().info("Without foxglove_msgs, the GeoJSON is a std_msgs/String.")
        self._publisher = self.create_publisher(self._type, "colregs_predictor/geojson", 1)
        self._inbox = inbox = Inbox(self, lambda: False)
        for kind, topic, take in (
            (OwnLimits, "colregs_predictor/limits", self._on_limits),
            (DutyArray, "colregs_predictor/duties", self._feed.duties.append),
            (VerdictArray, "colregs_predictor/verdicts", self._feed.verdicts.append),
            (String, "colregs_planner/reason", self._on_reason),
            (Path, "plan", self._on_plan),
        ):
            inbox.listen(kind, topic, take, 1, news=True)
        # Left serialised, since a cycle may be replaced before it is drawn.
        self.create_subscription(PredictedVesselArray, _PREDICTIONS, self._on_cycle, 1, raw=True)

    def tend(self) -> None:
        """Draw the newest cycle, if it is wanted. Call this after each spin."""
        page_is_due = self._board and time.monotonic() - self._drawn_at >= _PAGE_EVERY_S
        if self._waiting and (page_is_due or self._publisher.get_subscription_count()):
            waiting, self._waiting, self._drawn_at = self._waiting, None, time.monotonic()
            self._inbox.catch_up()
            with self._inbox.dropping(_PREDICTIONS):
                self._draw(deserialize_message(waiting.message, PredictedVesselArray), waiting.at)

    def _on_cycle(self, serialised: bytes) -> None:
        self._waiting = _Heard(serialised, time.monotonic())

    def _on_limits(self, message: Any) -> None:
        self._feed.limits = message

    def _on_plan(self, message: Any) -> None:
        self._path = _Heard(message, time.monotonic())

    def _on_reason(self, message: Any) -> None:
        self._reason = _Heard(message.data, time.monotonic())
        if self._board:
            self._board.say(with_names(message.data, self._names), self._reason.at)

    def _draw(self, message: Any, heard_at: float) -> None:
        has_datum, self._tf.map_frame = message.has_datum, message.header.frame_id
        is_simulated = self.get_parameter("use_sim_time").value
        age_s = seconds(self.get_clock().now().to_msg()) - seconds(message.header.stamp)
        made_at = heard_at if is_simulated else min(heard_at, time.monotonic() - age_s)
        cycle, datum = self._feed.read(message)
        self._names = {p.id: name for p in cycle.predictions if (name := p.particulars.name)}
        is_fresh = heard_at - self._reason.at <= _PLAN_LASTS_S
        reason = with_names(self._reason.message, self._names) if is_fresh else ""
        plan = self._plan(checked_cycle(cycle), MapFrame(datum), heard_at)
        geojson = cycle_geojson(cycle, plan, reason)
        if has_datum:  # Without one, a map would show the vessels in the Gulf of Guinea.
            self._publisher.publish(self._type(**{self._field: geojson}))
        if self._board:
            self._board.notice = "LIVE, simulated time" if is_simulated else ""
            if has_datum:
                self._board.follow(cycle)
            self._board.show(geojson, made_at)

    def _plan(self, cycle: Cycle, frame: MapFrame, now: float) -> Plan | None:
        """Return the latest plan, unless it is cleared, cannot be read or is out of date."""
        path, heard_at = self._path
        is_followed = cycle.own and cycle.own.hypotheses[0].intent is Intent.FOLLOW_PLAN
        # Our planner speaks with each plan. Another may publish one plan for a whole voyage.
        lasts = is_followed and not self._reason.message
        if len(path.poses) > 1 and (lasts or now - heard_at <= _PLAN_LASTS_S):
            with self._inbox.dropping("plan"):
                return read_path(path, frame, self._tf.locate(path.header.frame_id, 0.0))
        return None
