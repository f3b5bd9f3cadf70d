"""What the worker does: run the predictor for the node."""

import gc
import logging
import pickle
import time
import traceback
from collections.abc import Callable
from functools import partial
from threading import Thread

from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.ports import read_places, read_ports
from colregs_predictor.predictor import Predictor
from colregs_predictor.runtime.protocol import Done, Job, Setup, WhatIfReply, WhatIfRequest

_LOG = logging.getLogger(__name__)


class WorkerService:
    """Reads the chart and compiles when it is made. Bad input raises InputError."""

    def __init__(self, receive: Callable[[], Setup]) -> None:
        # Most of preparing needs no settings, so it is done while the node is still starting; and
        # in a thread, so that a bad chart is refused without waiting for a cold compile.
        warmup_scene = Thread(target=Predictor().prepare, daemon=True)
        warmup_scene.start()
        setup = receive()
        files = setup.node_settings
        chart = read_chart(files.chart) if files.chart else None
        ports = [*read_ports(), *(read_places(files.places) if files.places else ())]
        self.chart_bounds = chart.bounds if chart else None
        self._afresh = partial(Predictor, setup.settings, chart, ports, pickle.loads(setup.memory))
        warmup_scene.join()
        self._predictor = self._afresh()
        self._predictor.prepare()
        self._epoch: int | None = None
        self._cycle_time: float | None = None
        # A full collection over all that numba has loaded would take a tenth of a second.
        gc.freeze()

    def do(self, job: Job) -> Done:
        """One failure does not end the worker: the next picture may be sound."""
        deadline = time.monotonic() + job.budget_s
        try:
            if self._epoch not in (None, job.epoch):
                self._predictor, self._cycle_time = self._afresh(), None
            self._epoch = job.epoch
            for report in job.reports:
                self._predictor.observe(pickle.loads(report))
            if job.time is None:
                return Done(job.epoch)
            self._cycle_time = None
            self._predictor.set_plan(job.plan)
            cycle = self._predictor.predict(job.time, time_left=lambda: deadline - time.monotonic())
        except Exception:  # noqa: BLE001
            return Done(job.epoch, failure=traceback.format_exc())
        self._cycle_time = job.time
        return Done(job.epoch, cycle)

    def reply(self, question: WhatIfRequest) -> WhatIfReply:
        """Answer from the latest cycle, which stays as it is."""
        if self._cycle_time is None or self._cycle_time < question.not_before:
            return WhatIfReply(refusal="there is no fresh cycle to answer from")
        try:
            return WhatIfReply(self._cycle_time, self._predictor.what_if(question.plan))
        except Exception as error:  # noqa: BLE001
            _LOG.exception("A what-if question failed.")
            return WhatIfReply(refusal=f"planning failed: {error}")
