"""The output topics.

To add one, create it with `Outputs._advertise`, and publish on it in `publish`, or in `draw` if it
is costly and should be built only for a subscriber.
"""

import time
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from colregs_predictor.chart.area import draught_of
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.formats.messages.duties import duties_message, limits_message
from colregs_predictor.formats.messages.goals import goals_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.formats.messages.verdicts import verdicts_message
from colregs_predictor.msg import (
    DutyArray,
    GoalBeliefs,
    OwnLimits,
    PredictedVesselArray,
    VerdictArray,
)
from colregs_predictor.risk.mask import Mask, keepout_mask
from colregs_predictor.ros.chart_layer import ChartLayer
from colregs_predictor.ros.chart_map import MAP_MASKS, draw_map
from colregs_predictor.ros.keepout import mask_message
from colregs_predictor.ros.land import REACH_M, draw_land
from colregs_predictor.ros.make_message import make_message
from colregs_predictor.ros.markers import draw
from colregs_predictor.runtime.datum import DatumResolver
from colregs_predictor.runtime.prediction_cache import Answer

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Nav2's keepout filter does not connect to anything less."""

_REST_PER_BUILD = 4.0  # After a costly output, the next waits this many times as long as it took.
_FAREWELL = Duration(seconds=0.2)  # Subscribers get this long to acknowledge a last message.


class _Rationed:
    """Wraps a function, and skips calls so that it takes a fifth of the node's time at most."""

    def __init__(self, work: Callable[[Cycle, Header], None]) -> None:
        self._work, self._rest_until = work, 0.0

    def __call__(self, cycle: Cycle, header: Header) -> None:
        if (started := time.monotonic()) >= self._rest_until:
            self._work(cycle, header)
            finished = time.monotonic()
            self._rest_until = finished + _REST_PER_BUILD * (finished - started)


class Outputs:
    """Publishes each cycle. Only the newest is worth having, so each queue has depth 1."""

    def __init__(
        self, node: Node, datum_resolver: DatumResolver, node_settings: NodeSettings
    ) -> None:
        self._node, self._datum_resolver = node, datum_resolver
        self._node_settings = node_settings
        self._publishers: list[Any] = []
        self._predictions = self._advertise(PredictedVesselArray, "~/predictions", 1)
        self._duties = self._advertise(DutyArray, "~/duties", 1)
        self._limits = self._advertise(OwnLimits, "~/limits", 1)
        self._verdicts = self._advertise(VerdictArray, "~/verdicts", 1)
        self._goals = self._advertise(GoalBeliefs, "~/goals", 1)
        self._markers = self._advertise(MarkerArray, "~/markers", 1)
        self._land = self._advertise(MarkerArray, "~/land", _LATCHED)
        self._keepout = self._advertise(OccupancyGrid, "~/keepout_mask", _LATCHED)
        self._send_mask = _Rationed(self._publish_mask)
        self._send_markers = _Rationed(self._publish_markers)
        self._mask: Mask | None = None
        self._map = self._advertise(OccupancyGrid, "~/map", _LATCHED)
        # The map is drawn again long before the mask could reach its edge.
        moved_m = (MAP_MASKS - 1) * node_settings.keepout_size_m / 4
        warn = node.get_logger().warning
        self._land_layer = ChartLayer(self._land, draw_land, REACH_M / 2, node_settings, warn)
        self._map_layer = ChartLayer(self._map, draw_map, moved_m, node_settings, warn)

    def publish(self, answer: Answer, header: Header) -> None:
        """Publish what goes with the predictions, and then the predictions."""
        frame, has_datum = self._datum_resolver.frame, self._datum_resolver.has_datum
        message = predictions_message(
            make_message,
            answer.cycle,
            header,
            frame,
            has_datum=has_datum,
            solution_ages_s=answer.ages_s,
        )
        self._verdicts.publish(verdicts_message(make_message, answer.cycle, header))
        self._goals.publish(goals_message(make_message, answer.cycle, header))
        self._limits.publish(limits_message(make_message, answer.cycle, header))
        self._duties.publish(duties_message(make_message, answer.cycle, header, frame))
        self._predictions.publish(message)

    def draw(self, cycle: Cycle, header: Header) -> None:
        """Publish the mask, the markers, the land and the map, each if anyone subscribes."""
        if self._keepout.get_subscription_count():
            self._send_mask(cycle, header)
        else:
            self._clear_mask(header)  # or the next subscriber would start from an old one
        if self._markers.get_subscription_count():
            self._send_markers(cycle, header)
        frame, settings, own, draught_m = self._datum_resolver.frame, self._node_settings, None, 0.0
        if cycle.own:
            likeliest, hull = cycle.own.hypotheses[0], cycle.own.particulars
            own = complex(frame.points(likeliest.lat[0], likeliest.lon[0]))
            draught_m = draught_of(hull.draught_m, hull.length_m or 0.0)
        self._land_layer.tend(frame, own)
        size_m, cell_m = MAP_MASKS * settings.keepout_size_m, settings.keepout_resolution_m
        self._map_layer.tend(frame, own, size_m, cell_m, float(draught_m))

    def close(self) -> None:
        """Clear what subscribers would go on showing or avoiding, and destroy the publishers."""
        self._land_layer.close()
        self._map_layer.close()
        if self._node.context.ok():
            now = self._node.get_clock().now().to_msg()
            header = Header(stamp=now, frame_id=self._node_settings.map_frame)
            self._clear_mask(header)
            for drawn in self._markers, self._land:
                drawn.publish(MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)]))
            for publisher in self._keepout, self._markers, self._land:
                publisher.wait_for_all_acked(_FAREWELL)
        for publisher in self._publishers:
            self._node.destroy_publisher(publisher)

    def _advertise(self, kind: type, topic: str, qos: QoSProfile | int) -> Any:
        """Create a publisher that `close` will destroy."""
        self._publishers.append(self._node.create_publisher(kind, topic, qos))
        return self._publishers[-1]

    def _publish_markers(self, cycle: Cycle, header: Header) -> None:
        self._markers.publish(draw(cycle, header, self._datum_resolver.frame))

    def _publish_mask(self, cycle: Cycle, header: Header) -> None:
        self._mask = keepout_mask(cycle, self._datum_resolver.frame, self._node_settings)
        self._keepout.publish(mask_message(self._mask, header))

    def _clear_mask(self, header: Header) -> None:
        if self._mask:
            self._mask.costs.fill(0)  # at full size: Nav2 refreshes no more cells than a mask has
            self._keepout.publish(mask_message(self._mask, header))
            self._mask = None
