"""The node: inputs feed the live predictor, and a timer publishes its answer."""

import gc
import signal
import time

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

from colregs_predictor.formats.memory_keeper import MemoryKeeper
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.live.predictor import LivePredictor
from colregs_predictor.live.process import WorkerProcess
from colregs_predictor.live.protocol import Ready
from colregs_predictor.ros.anchor import Anchor
from colregs_predictor.ros.diagnostics import Diagnostics
from colregs_predictor.ros.inputs import Inputs
from colregs_predictor.ros.outputs import Outputs
from colregs_predictor.ros.parameters import declare_settings

_TEND_EVERY_S = 0.025
_READING_SHARE = 0.05
"""A tick waits this share of a period, at most, for a long message to be read to its end."""

_LISTENING_SHARE = 0.25
"""After a tick, inputs have the thread for this share of its duration. Otherwise ticks that
overrun would follow each other with only one message read in between."""


class PredictorNode(Node):  # type: ignore[misc]
    """Subscribes to its inputs only once its worker is ready. No callback waits for the worker."""

    def __init__(self, worker: WorkerProcess) -> None:
        super().__init__("colregs_predictor", automatically_declare_parameters_from_overrides=True)
        settings, own = self._settings, self._own = declare_settings(self)
        log = self.get_logger()
        if not own.chart:
            log.warning("No chart: predicting as in open water.")
        self._keeper = keeper = MemoryKeeper(own.memory_file, own.history, self._warn)
        if keeper.source:
            log.info(f"Remembering {len(keeper.memory)} points of traffic from {keeper.source}.")
        log.info("Preparing. The first start after installing compiles, and takes longer.")
        self._live = LivePredictor(settings, own, keeper.memory, worker, self._warn)
        self._diagnostics = Diagnostics(self, own, self._live)
        self._inputs: Inputs | None = None
        self._datum_logged = False
        self._listen_until = 0.0
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_TEND_EVERY_S, self._tend, clock=self._steady)

    def close(self) -> None:
        """End the worker and save the traffic memory."""
        # Ctrl-C can come twice, from the terminal and from launch, and must not cut this short.
        for stop in signal.SIGINT, signal.SIGTERM:
            signal.signal(stop, signal.SIG_IGN)
        self._live.supervisor.close()
        self._keeper.save()

    def _begin(self, ready: Ready) -> None:
        own = self._own
        self._anchor = Anchor(own.datum_position(), ready.chart_bounds)
        self._outputs = Outputs(self, self._anchor, self._settings, own)
        self._inputs = Inputs(self, own, self._settings.own_mmsi, self._anchor, self._live.observe)
        self._diagnostics.begin(self._anchor, self._inputs)
        # A timer on system time would stall when that is set back.
        simulated = self.get_parameter("use_sim_time").value
        self.create_timer(1 / own.rate_hz, self._tick, clock=None if simulated else self._steady)
        gc.freeze()  # or a full collection over all that is imported would delay a tick
        self.get_logger().info("Ready.")

    def _tend(self) -> None:
        header = self._header()
        self._live.tend(seconds(header.stamp))
        if self._inputs:
            self._inputs.read_on()
        elif ready := self._live.supervisor.ready:
            self._begin(ready)
        self._diagnostics.publish_if_due(header)
        self._keeper.save_if_due(time.monotonic())

    def _tick(self) -> None:
        assert self._inputs
        started = time.monotonic()
        if started < self._listen_until:
            return
        self._inputs.read_on(_READING_SHARE * self._live.pacer.period_s)
        header = self._header()
        answer = self._live.answer(seconds(header.stamp))
        self._outputs.publish(answer, header)
        took_s = time.monotonic() - started
        self._listen_until = started + (1 + _LISTENING_SHARE) * took_s
        self._diagnostics.publish_tick(header, answer, took_s)
        self._outputs.draw(answer.cycle, header)
        if self._anchor.has_datum and not self._datum_logged:
            self.get_logger().info(f"The datum of {self._own.map_frame} is {self._anchor}.")
            self._datum_logged = True

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._own.map_frame)

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)
