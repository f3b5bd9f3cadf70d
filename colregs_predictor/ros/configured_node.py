"""The configured node: inputs feed the live predictor, and a timer publishes its answer."""

import gc
import time
from collections.abc import Callable
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.memory_keeper import MemoryKeeper
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.ros.diagnostics import Diagnostics
from colregs_predictor.ros.inputs import Inputs
from colregs_predictor.ros.outputs import Outputs
from colregs_predictor.ros.tf_lookup import TfLookup
from colregs_predictor.ros.what_if import WhatIfService
from colregs_predictor.runtime.datum import DatumResolver
from colregs_predictor.runtime.live_predictor import LivePredictor
from colregs_predictor.runtime.process import WorkerProcess

_TEND_EVERY_S = 0.025  # The worker is looked after this often.

_READING_SHARE = 0.05
"""A tick waits this share of a period, at most, for a long message to be read to its end."""

_LISTENING_SHARE = 0.25
"""After a tick, inputs have the thread for this share of its duration. Otherwise ticks that
overrun would follow each other with only one message read in between."""

_MOST_STARTS = 3
"""Configuring fails when this many workers are lost before one is ready."""


class ConfiguredNode:
    """Subscribes to its inputs without waiting for its worker. Nor does any callback wait."""

    def __init__(
        self,
        node: Node,
        settings: Settings,
        node_settings: NodeSettings,
        worker: WorkerProcess,
        what_if: WhatIfService,
    ) -> None:
        self._node, self._settings, self._node_settings, self._what_if = (
            node,
            settings,
            node_settings,
            what_if,
        )
        self._log = log = node.get_logger()
        if not node_settings.chart:
            log.warning("No chart: predicting as in open water.")
        self._keeper = keeper = MemoryKeeper(
            node_settings.memory_file, node_settings.history, self._warn
        )
        if keeper.source:
            log.info(f"Remembering {len(keeper.memory)} points of traffic from {keeper.source}.")
        log.info("Preparing. The first start after installing compiles, and takes longer.")
        self._live = LivePredictor(settings, node_settings, keeper.memory, worker, self._warn)
        self._diagnostics = Diagnostics(node, node_settings, self._live)
        self._awaited: tuple[Callable[[], bool], Future] | None = None
        self._inputs: Inputs | None = None
        self._active: tuple[Outputs, Any] | None = None
        self._datum_logged = ""
        self._listen_until = self._tick_s = 0.0
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._tending = node.create_timer(_TEND_EVERY_S, self._tend, clock=self._steady)

    async def prepare(self, tf: TfLookup, *, dead_reckon: bool) -> None:
        """Subscribe, and return when the worker is ready. A file that it refuses raises InputError.

        With `dead_reckon` the outputs begin at once, and not only when the node is activated.
        """
        supervisor, datum = self._live.supervisor, self._node_settings.datum_position()
        if self._node_settings.chart and not datum:  # The chart's centre is then the datum.
            await self._until(lambda: supervisor.chart is not None)
        self._datum_resolver = DatumResolver(datum, supervisor.chart and supervisor.chart.bounds)
        self._inputs = Inputs(
            self._node,
            self._node_settings,
            self._settings.own_mmsi,
            self._datum_resolver,
            tf,
            self._live,
        )
        self._diagnostics.begin(self._datum_resolver, self._inputs)
        if dead_reckon:
            self._publish()
        gc.freeze()  # or a full collection over all that is imported would delay a tick
        await self._until(lambda: supervisor.ready)
        gc.freeze()  # and again for what numba has loaded since
        self._log.info("Ready.")

    def activate(self) -> None:
        """Start to predict."""
        if not self._active:
            self._publish()
        self._what_if.open(self._live.what_if_queue, self._datum_resolver)

    def deactivate(self) -> None:
        """Stop predicting. The publishers go too, so that nothing latched outlives its truth."""
        if self._active:
            outputs, timer = self._active
            self._active, self._diagnostics.active = None, False
            self._what_if.close()
            self._node.destroy_timer(timer)
            outputs.close()

    def finish(self) -> None:
        """End the worker and save the traffic memory."""
        self._live.close()
        self._keeper.save()

    def close(self) -> None:
        """Finish, and leave the node as it was found."""
        self.finish()
        self.deactivate()
        self._node.destroy_timer(self._tending)
        self._diagnostics.close()
        if self._inputs:
            self._inputs.close()
        gc.unfreeze()  # or all of this would be kept for ever

    def _publish(self) -> None:
        # A timer on system time would stall when that is set back.
        clock = None if self._node.get_parameter("use_sim_time").value else self._steady
        outputs = Outputs(self._node, self._datum_resolver, self._node_settings)
        timer = self._node.create_timer(1 / self._node_settings.rate_hz, self._tick, clock=clock)
        self._active, self._diagnostics.active = (outputs, timer), True

    async def _until(self, condition: Callable[[], bool]) -> None:
        """Wait for a step of the worker's start, and raise whatever ends that start."""
        self._awaited = condition, (step := Future())
        if error := await step:
            raise error

    def _tend(self) -> None:
        header = self._header()
        in_fog = self._node.get_parameter("restricted_visibility").value
        self._live.state.restricted_visibility = in_fog
        if self._awaited:
            self._tend_start(seconds(header.stamp), *self._awaited)
        elif self._live.supervisor.ready:
            self._live.tend(seconds(header.stamp))
        if self._inputs:
            self._inputs.read_on()
        # A reply takes about as long to build as a tick, and must not be in the way of one.
        if not self._live.scheduler.tick_within(time.monotonic(), 2 * self._tick_s):
            self._live.what_if_queue.deliver()
        self._diagnostics.publish_if_due(header)
        self._keeper.save_if_due(time.monotonic())

    def _tend_start(self, now: float, condition: Callable[[], bool], step: Future) -> None:
        supervisor = self._live.supervisor
        error: Exception | None = None
        try:
            self._live.tend(now)
        except InputError as refusal:
            error = refusal
        if not supervisor.ready and supervisor.losses_in_a_row >= _MOST_STARTS:
            error = RuntimeError(f"no worker starts: the last {supervisor.loss}")
        if error or condition():
            self._awaited = None
            step.set_result(error)

    def _tick(self) -> None:
        started = time.monotonic()
        if not (self._inputs and self._active) or started < self._listen_until:
            return
        outputs, _ = self._active
        self._inputs.read_on(_READING_SHARE * self._live.scheduler.period_s)
        header = self._header()
        answer = self._live.answer(seconds(header.stamp))
        outputs.publish(answer, header)
        self._tick_s = took_s = time.monotonic() - started
        self._listen_until = started + (1 + _LISTENING_SHARE) * took_s
        self._diagnostics.publish_tick(header, answer, took_s)
        outputs.draw(answer.cycle, header)
        self._live.what_if_queue.deliver()
        if self._datum_resolver.has_datum and self._datum_logged != str(self._datum_resolver):
            self._log.info(
                f"The datum of {self._node_settings.map_frame} is {self._datum_resolver}."
            )
            self._datum_logged = str(self._datum_resolver)

    def _header(self) -> Header:
        return Header(
            stamp=self._node.get_clock().now().to_msg(), frame_id=self._node_settings.map_frame
        )

    def _warn(self, text: str) -> None:
        self._log.warning(text)
