"""The node: inputs feed the predictor, and a timer runs it and publishes."""

import signal
import time
import traceback

import rclpy
from rclpy.node import Node
from std_msgs.msg import Header

from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.memory_keeper import MemoryKeeper
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.ports import read_places, read_ports
from colregs_predictor.model.prediction import Cycle
from colregs_predictor.predictor import Predictor
from colregs_predictor.ros.anchor import Anchor
from colregs_predictor.ros.diagnostics import Diagnostics
from colregs_predictor.ros.inputs import Inputs
from colregs_predictor.ros.outputs import Outputs
from colregs_predictor.ros.parameters import declare_settings
from colregs_predictor.ros.process import run

_LISTENING_SHARE = 0.25
"""After a cycle, inputs have the thread for this share of its duration. Otherwise cycles that
overrun would follow each other with only one message read in between."""


class PredictorNode(Node):  # type: ignore[misc]
    """Subscribes to its inputs only once it is ready to predict."""

    def __init__(self) -> None:
        super().__init__("colregs_predictor", automatically_declare_parameters_from_overrides=True)
        settings, own = declare_settings(self)
        log = self.get_logger()
        chart = read_chart(own.chart) if own.chart else None
        if chart is None:
            log.warning("No chart: predicting as in open water.")
        ports = [*read_ports(), *(read_places(own.places) if own.places else ())]
        self.keeper = keeper = MemoryKeeper(own.memory_file, own.history, log.warning)
        if keeper.source:
            log.info(f"Remembering {len(keeper.memory)} points of traffic from {keeper.source}.")
        log.info("Preparing. The first start after installing compiles, and takes longer.")
        self._predictor = Predictor(settings, chart, ports, keeper.memory)
        self._predictor.prepare()

        self._map_frame = own.map_frame
        self._anchor = Anchor(own.datum_position(), chart)
        self._datum_logged = False
        self._listen_until = 0.0
        self._outputs = Outputs(self, self._anchor)
        inputs = Inputs(self, own, settings.own_mmsi, self._anchor, self._predictor.observe)
        self._diagnostics = Diagnostics(self, own, self._anchor, inputs)
        self.create_timer(1 / own.rate_hz, self._tick)
        log.info("Ready.")

    def _tick(self) -> None:
        started = time.monotonic()
        if started < self._listen_until:
            return
        if self._anchor.has_datum and not self._datum_logged:
            self.get_logger().info(f"The datum of {self._map_frame} is {self._anchor}.")
            self._datum_logged = True
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=self._map_frame)
        outcome = self._cycle(header)
        took_s = time.monotonic() - started
        self._diagnostics.publish(header, outcome, took_s)
        self.keeper.save_if_due(started)
        self._listen_until = time.monotonic() + _LISTENING_SHARE * took_s

    def _cycle(self, header: Header) -> Cycle | Exception:
        """Predict and publish. One failure does not end the node: the next picture may be sound."""
        try:
            cycle = self._predictor.predict(seconds(header.stamp))
        except Exception as error:  # noqa: BLE001
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=60)
            return error
        self._outputs.publish(cycle, header)
        return cycle


def _spin() -> None:
    node = PredictorNode()
    try:
        rclpy.spin(node)
    finally:
        # Ctrl-C can come twice, from the terminal and from launch, and must not cut the save short.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        node.keeper.save()


def main() -> int:
    """Run `predictor_node`."""
    return run(_spin)
