"""What the worker does: run the pipeline for the node."""

import gc
import logging
import time
import traceback
from collections.abc import Callable
from threading import Thread

from colregs_predictor.chart.area import Area, centre_for
from colregs_predictor.chart.shore import Shore
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.ports import read_places, read_ports
from colregs_predictor.history.store import add_points, memory_of
from colregs_predictor.jit_warmup import warm_up
from colregs_predictor.pipeline import Pipeline
from colregs_predictor.runtime.protocol import (
    ChartRead,
    Done,
    Job,
    Setup,
    TrackingCompiled,
    WhatIfReply,
    WhatIfRequest,
)
from colregs_predictor.tracking.context_store import ContextStore, restored
from colregs_predictor.tracking.state import VesselState
from colregs_predictor.tracking.warm_up import warm_up_tracking

_LOG = logging.getLogger(__name__)
_LOADS_WITHIN_S = 5.0  # Code that is on disk loads within this. After it, the worker is compiling.


class WorkerService:
    """Reads the chart and compiles when it is made. Bad input raises InputError.

    Meanwhile it passes to `tell` what the node needs to dead reckon by itself.
    """

    def __init__(
        self, receive: Callable[[], Setup], tell: Callable[[object], None] = lambda _: None
    ) -> None:
        # Most of preparing needs no settings, so it is done while the node is still starting; and
        # in a thread, so that a bad chart is refused without waiting for a cold compile.
        compiling = Thread(target=_compile, args=(tell,), daemon=True)
        compiling.start()
        setup = receive()
        files = setup.node_settings
        chart = read_chart(files.chart) if files.chart else None
        tell(ChartRead(chart.bounds if chart else None))
        ports = [*read_ports(), *(read_places(files.places) if files.places else ())]
        self._memory = memory_of(setup.history)
        compiling.join(_LOADS_WITHIN_S)
        if compiling.is_alive() and chart and (centre := centre_for(chart, None)):
            tell(ChartRead(chart.bounds, Area(centre, chart).shore))
        compiling.join()
        warm_up(setup.settings)
        self._pipeline = Pipeline(setup.settings, chart, ports, self._memory)
        self._pipeline.store = restored(setup.contexts)
        self._pipeline.calibrator.restore(setup.scorecard)
        self._pipeline.prepare_chart()
        self._states: dict[str, VesselState] = {}
        self._epoch = setup.epoch
        self._sent_area: Area | None = None
        self._cycle_time: float | None = None
        # A full collection over all that numba has loaded would take a tenth of a second.
        gc.freeze()

    def do(self, job: Job) -> Done:
        """Run a cycle. A failure does not end the worker, since the next job may be sound."""
        deadline = time.monotonic() + job.budget_s
        known = self._states | {state.id: state for state in job.changed}
        self._states, self._cycle_time = {name: known[name] for name in job.ids}, None
        add_points(self._memory, job.history)
        if job.epoch != self._epoch:
            self._epoch, self._pipeline.store = job.epoch, ContextStore()
        self._pipeline.restricted_visibility = job.restricted_visibility
        before = self._pipeline.calibrator.scorecard
        try:
            cycle = self._pipeline.run(
                list(self._states.values()), job.time, job.plan, lambda: deadline - time.monotonic()
            )
        except Exception:  # noqa: BLE001
            return Done(job.epoch, failure=traceback.format_exc())
        self._cycle_time = job.time
        scorecard = self._pipeline.calibrator.scorecard
        return Done(
            job.epoch,
            cycle,
            self._pipeline.store.changes(),
            shore=self.new_shore(),
            scorecard=None if scorecard is before else scorecard,
        )

    def new_shore(self) -> Shore | None:
        """Return the working area's shore, unless that has been returned before."""
        sent, self._sent_area = self._sent_area, self._pipeline.area
        return self._sent_area.shore if self._sent_area and self._sent_area is not sent else None

    def reply(self, question: WhatIfRequest) -> WhatIfReply:
        """Answer from the latest cycle, which stays as it is."""
        if self._cycle_time is None or self._cycle_time < question.not_before:
            return WhatIfReply(refusal="there is no fresh cycle to answer from")
        try:
            return WhatIfReply(self._cycle_time, self._pipeline.what_if(question.plan))
        except Exception as error:  # noqa: BLE001
            _LOG.exception("A what-if question failed.")
            return WhatIfReply(refusal=f"planning failed: {error}")


def _compile(tell: Callable[[object], None]) -> None:
    warm_up_tracking()
    tell(TrackingCompiled())
    warm_up(Settings())
