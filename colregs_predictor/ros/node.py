"""The node: its parameters, and what each lifecycle transition does."""

import signal

from colregs_predictor.ros.configured_node import ConfiguredNode
from colregs_predictor.ros.managed import ManagedNode
from colregs_predictor.ros.parameters import declare_settings
from colregs_predictor.ros.tf_lookup import TfLookup
from colregs_predictor.ros.what_if import WhatIfService
from colregs_predictor.runtime.process import WorkerProcess


class PredictorNode(ManagedNode):
    """The lifecycle node: it reads inputs once configured, and publishes while active."""

    def __init__(self, worker: WorkerProcess) -> None:
        super().__init__("colregs_predictor", automatically_declare_parameters_from_overrides=True)
        self._settings, self._node_settings = declare_settings(self)
        self._tf = TfLookup(self, self._node_settings.map_frame)
        self._what_if = WhatIfService(self, self._node_settings.map_frame)
        self._configured: ConfiguredNode | None = None
        self._early_worker = worker if self._node_settings.autostart else None
        if not self._node_settings.autostart:
            worker.close()
            self.get_logger().info("Waiting to be configured.")

    async def autostart(self) -> None:
        """Configure and activate, unless that is left to a manager."""
        if self._node_settings.autostart:
            await self.change("configure")
            await self.change("activate")

    async def perform(self, transition: str) -> None:
        """Do a transition's work. Configuring returns once the worker has read the chart."""
        if transition == "configure":
            worker, self._early_worker = self._early_worker or WorkerProcess(), None
            try:
                self._configured = ConfiguredNode(
                    self, self._settings, self._node_settings, worker, self._what_if
                )
            except Exception:
                worker.close()
                raise
            await self._configured.prepare(self._tf)
        elif self._configured and transition == "activate":
            self._configured.activate()
        elif self._configured and transition == "deactivate":
            self._configured.deactivate()
        else:
            self.release()

    def release(self) -> None:
        """End the worker and save the traffic memory."""
        if self._configured:
            self._configured.close()
        self._configured = None

    def close(self) -> None:
        """End the worker and save the memory at exit. Uses no ROS, which may have shut down."""
        # Ctrl-C can come twice, from the terminal and from launch, and must not cut this short.
        for stop in signal.SIGINT, signal.SIGTERM:
            signal.signal(stop, signal.SIG_IGN)
        if self._configured:
            self._configured.finish()
