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

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.formats.messages.duties import duties_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.msg import DutyArray, PredictedVesselArray
from colregs_predictor.risk.mask import Mask, keepout_mask
from colregs_predictor.ros.datum import DatumResolver
from colregs_predictor.ros.keepout import mask_message
from colregs_predictor.ros.land import REACH_M, LandDrawing
from colregs_predictor.ros.make_message import make_message
from colregs_predictor.ros.markers import draw
from colregs_predictor.runtime.prediction_cache import Answer

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Nav2's keepout filter does not connect to anything less."""

_REST_PER_BUILD = 4.0
_FAREWELL = Duration(seconds=0.2)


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
        self._markers = self._advertise(MarkerArray, "~/markers", 1)
        self._land = self._advertise(MarkerArray, "~/land", _LATCHED)
        self._keepout = self._advertise(OccupancyGrid, "~/keepout_mask", _LATCHED)
        self._send_mask = _Rationed(self._publish_mask)
        self._send_markers = _Rationed(self._publish_markers)
        self._mask: Mask | None = None
        self._drawing: LandDrawing | None = None
        self._land_frame = datum_resolver.frame
        self._land_centre: complex | None = None

    def publish(self, answer: Answer, header: Header) -> None:
        """Publish own ship's duties, and then the predictions."""
        frame, has_datum = self._datum_resolver.frame, self._datum_resolver.has_datum
        message = predictions_message(
            make_message,
            answer.cycle,
            header,
            frame,
            has_datum=has_datum,
            solution_ages_s=answer.ages_s,
        )
        self._duties.publish(duties_message(make_message, answer.cycle, header, frame))
        self._predictions.publish(message)

    def draw(self, cycle: Cycle, header: Header) -> None:
        """Publish the mask, the markers and the land, each if anyone subscribes."""
        if self._keepout.get_subscription_count():
            self._send_mask(cycle, header)
        else:
            self._clear_mask(header)  # or the next subscriber would start from an old one
        if self._markers.get_subscription_count():
            self._send_markers(cycle, header)
        if self._drawing:
            self._finish_land(self._drawing)
        elif self._node_settings.chart and self._land.get_subscription_count():
            self._begin_land(cycle)

    def close(self) -> None:
        """Clear what subscribers would go on showing or avoiding, and destroy the publishers."""
        if self._drawing:
            self._drawing.close()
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

    def _begin_land(self, cycle: Cycle) -> None:
        if (frame := self._datum_resolver.frame) is not self._land_frame:
            self._land_frame, self._land_centre = frame, None
        centre = self._land_centre or 0j
        if cycle.own:
            likeliest = cycle.own.hypotheses[0]
            centre = complex(frame.points(likeliest.lat[0], likeliest.lon[0]))
        if self._land_centre is None or abs(centre - self._land_centre) > REACH_M / 2:
            self._land_centre = centre
            try:
                self._drawing = LandDrawing(
                    self._node_settings.chart, frame, self._node_settings.map_frame, centre
                )
            except OSError as error:
                self._node.get_logger().warning(f"The land could not be drawn: {error}")

    def _finish_land(self, drawing: LandDrawing) -> None:
        if drawing.done():
            if message := drawing.message():
                self._land.publish(message)
            else:
                self._node.get_logger().warning(
                    f"The land of {self._node_settings.chart} was not drawn."
                )
            drawing.close()
            self._drawing = None
