"""The node: its parameters, and what each lifecycle transition does."""

import signal

from colregs_predictor.live.process import WorkerProcess
from colregs_predictor.ros.frames import Frames
from colregs_predictor.ros.managed import ManagedNode
from colregs_predictor.ros.parameters import declare_settings
from colregs_predictor.ros.pipeline import Pipeline
from colregs_predictor.ros.what_if import WhatIfService


class PredictorNode(ManagedNode):
    """Configured, it listens and keeps a worker. Active, it also predicts."""

    def __init__(self, worker: WorkerProcess) -> None:
        super().__init__("colregs_predictor", automatically_declare_parameters_from_overrides=True)
        self._settings, self._own = declare_settings(self)
        self._frames = Frames(self, self._own.map_frame)
        self._what_if = WhatIfService(self, self._own.map_frame)
        self._pipeline: Pipeline | None = None
        self._early_worker = worker if self._own.autostart else None
        if not self._own.autostart:
            worker.close()
            self.get_logger().info("Waiting to be configured.")

    async def autostart(self) -> None:
        """Configure and activate, unless that is left to a manager."""
        if self._own.autostart:
            await self.change("configure")
            await self.change("activate")

    async def perform(self, transition: str) -> None:
        """Configuring ends only when the worker has read the chart and is ready."""
        if transition == "configure":
            worker, self._early_worker = self._early_worker or WorkerProcess(), None
            try:
                self._pipeline = Pipeline(self, self._settings, self._own, worker, self._what_if)
            except Exception:
                worker.close()
                raise
            await self._pipeline.prepare(self._frames)
        elif self._pipeline and transition == "activate":
            self._pipeline.activate()
        elif self._pipeline and transition == "deactivate":
            self._pipeline.deactivate()
        else:
            self.release()

    def release(self) -> None:
        """End the worker and save the traffic memory."""
        if self._pipeline:
            self._pipeline.close()
        self._pipeline = None

    def close(self) -> None:
        """The process is ending, and ROS may be gone already."""
        # Ctrl-C can come twice, from the terminal and from launch, and must not cut this short.
        for stop in signal.SIGINT, signal.SIGTERM:
            signal.signal(stop, signal.SIG_IGN)
        if self._pipeline:
            self._pipeline.finish()
