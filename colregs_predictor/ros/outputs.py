"""The output topics."""

from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.model.prediction import Cycle
from colregs_predictor.msg import PredictedVesselArray
from colregs_predictor.ros.anchor import Anchor
from colregs_predictor.ros.make import make
from colregs_predictor.ros.markers import draw


class Outputs:
    """Publishes each cycle. Only the newest is worth having, so the queues hold one."""

    def __init__(self, node: Node, anchor: Anchor) -> None:
        self._anchor = anchor
        self._predictions = node.create_publisher(PredictedVesselArray, "~/predictions", 1)
        self._markers = node.create_publisher(MarkerArray, "~/markers", 1)

    def publish(self, cycle: Cycle, header: Header) -> None:
        """Publish the predictions, and the markers if anyone is looking."""
        frame, has_datum = self._anchor.frame, self._anchor.has_datum
        message = predictions_message(make, cycle, header, frame, has_datum=has_datum)
        self._predictions.publish(message)
        if self._markers.get_subscription_count():
            self._markers.publish(draw(cycle, header, frame))
