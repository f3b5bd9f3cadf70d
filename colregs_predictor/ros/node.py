"""The node: its parameters, and what each lifecycle transition does."""

from colregs_predictor.ros.configured_node import ConfiguredNode
from colregs_predictor.ros.managed import ManagedNode
from colregs_predictor.ros.parameters import Parameters
from colregs_predictor.ros.stop import ignore_stops
from colregs_predictor.ros.tf_lookup import TfLookup
from colregs_predictor.ros.what_if import WhatIfService
from colregs_predictor.runtime.process import WorkerProcess


class PredictorNode(ManagedNode):
    """The lifecycle node: it reads inputs once configured, and publishes while active."""

    def __init__(self, worker: WorkerProcess) -> None:
        super().__init__("colregs_predictor", automatically_declare_parameters_from_overrides=True)
        self._declared = Parameters(self, self.is_unconfigured)
        node_settings = self._declared.settings()[1]
        self._tf = TfLookup(self, node_settings.map_frame)
        self._what_if = WhatIfService(self, node_settings.map_frame)
        self._configured: ConfiguredNode | None = None
        self._autostart = node_settings.autostart
        self._early_worker = worker if self._autostart else None
        if not self._autostart:
            worker.close()
            self.get_logger().info("Waiting to be configured.")

    async def autostart(self) -> None:
        """Configure and activate, unless that is left to a manager."""
        if self._autostart:
            await self.change("configure")
            await self.change("activate")

    async def perform(self, transition: str) -> None:
        """Do a transition's work. Configuring returns once the worker has read the chart."""
        if transition == "configure":
            settings, node_settings = self._declared.settings()
            self._tf.map_frame = self._what_if.map_frame = node_settings.map_frame
            # A node that will activate itself need not wait for that to publish.
            starts_itself = self._early_worker is not None
            worker, self._early_worker = self._early_worker or WorkerProcess(), None
            try:
                self._configured = ConfiguredNode(
                    self, settings, node_settings, worker, self._what_if
                )
            except Exception:
                worker.close()
                raise
            await self._configured.prepare(self._tf, dead_reckon=starts_itself)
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
        """At exit: end the worker, save the memory, and leave Nav2 a free mask."""
        # Ctrl-C can come twice, from the terminal and from launch, and must not cut this short.
        ignore_stops()
        if self._configured:
            self._configured.finish()
            self._configured.deactivate()
