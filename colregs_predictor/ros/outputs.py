"""The output topics."""

import time

from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.live.solutions import Answer
from colregs_predictor.model.node_settings import NodeSettings
from colregs_predictor.model.prediction import Cycle
from colregs_predictor.model.settings import Settings
from colregs_predictor.msg import PredictedVesselArray
from colregs_predictor.ros.anchor import Anchor
from colregs_predictor.ros.make import make
from colregs_predictor.ros.markers import draw

_REST_PER_DRAWING = 4.0
"""Markers are slow to build, and may take a fifth of the node's time at most."""


class Outputs:
    """Publishes each cycle. Only the newest is worth having, so the queues hold one."""

    def __init__(
        self, node: Node, anchor: Anchor, settings: Settings, node_settings: NodeSettings
    ) -> None:
        self._node, self._anchor = node, anchor
        self._settings, self._own = settings, node_settings
        self._draw_after = 0.0
        self._predictions = node.create_publisher(PredictedVesselArray, "~/predictions", 1)
        self._markers = node.create_publisher(MarkerArray, "~/markers", 1)

    def publish(self, answer: Answer, header: Header) -> None:
        """Publish the predictions."""
        frame, has_datum = self._anchor.frame, self._anchor.has_datum
        message = predictions_message(
            make, answer.cycle, header, frame, has_datum=has_datum, solution_ages_s=answer.ages_s
        )
        self._predictions.publish(message)

    def draw(self, cycle: Cycle, header: Header) -> None:
        """Publish the markers, if anyone is looking."""
        started = time.monotonic()
        if started >= self._draw_after and self._markers.get_subscription_count():
            self._markers.publish(draw(cycle, header, self._anchor.frame))
            finished = time.monotonic()
            self._draw_after = finished + _REST_PER_DRAWING * (finished - started)

    def close(self) -> None:
        """Destroy the publishers."""
        for publisher in self._predictions, self._markers:
            self._node.destroy_publisher(publisher)
