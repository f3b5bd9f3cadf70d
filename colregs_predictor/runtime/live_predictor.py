"""The predictor as a node needs it: it answers at once, whatever its worker is doing."""

import time
from collections import Counter
from collections.abc import Callable

from colregs_predictor.core.jit import INTERPRETING
from colregs_predictor.core.measurements import Observation
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.plan import Plan
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.runtime.cycle_scheduler import CycleScheduler
from colregs_predictor.runtime.node_state import NodeState
from colregs_predictor.runtime.prediction_cache import Answer, PredictionCache
from colregs_predictor.runtime.process import WorkerProcess
from colregs_predictor.runtime.protocol import WhatIfReply
from colregs_predictor.runtime.supervisor import Supervisor
from colregs_predictor.runtime.throttle import Throttle
from colregs_predictor.runtime.what_if_queue import WhatIfQueue
from colregs_predictor.tracking.warm_up import warm_up_tracking

_STALE_S = 10.0  # An older solution is not published.
_STALE_PERIODS = 2.5  # At a slow rate, a solution is good for this many periods instead.


class LivePredictor:
    """Call `tend` every few hundredths of a second, and `answer` at each tick.

    It dead reckons from the moment that it is made. It never compiles: until the worker has
    compiled the tracker's code, this process runs that as plain Python.
    """

    def __init__(
        self,
        settings: Settings,
        node_settings: NodeSettings,
        memory: TrafficMemory,
        worker: WorkerProcess,
        warn: Callable[[str], object],
    ) -> None:
        period_s, timeout_s = 1 / node_settings.rate_hz, node_settings.worker_timeout_s
        self.state = NodeState(settings, node_settings, memory, warn)
        self.supervisor = Supervisor(worker, self.state, timeout_s, warn)
        self.scheduler = CycleScheduler(period_s, timeout_s / 2)
        self.cycle_s = 0.0
        self.counts: Counter[str] = Counter()
        """How long the worker's latest cycle took, and what it did."""
        stale_s = max(_STALE_S, _STALE_PERIODS * period_s)
        self.what_if_queue = WhatIfQueue(stale_s)
        self._cache = PredictionCache(settings, stale_s)
        self._throttle = Throttle(
            node_settings.max_reports_per_s, settings.colregs_distance_m, settings.own_mmsi
        )
        self._epoch = 0
        INTERPRETING.set()

    def close(self) -> None:
        """End the worker."""
        self.supervisor.close()
        INTERPRETING.clear()

    def observe(self, observation: Observation, now: float) -> str | None:
        """Take in an observation, or say why not."""
        if isinstance(observation, Report) and not self._throttle.admits(
            observation, time.monotonic()
        ):
            return "more than max_reports_per_s"
        return self.state.observe(observation, now)

    def set_plan(self, plan: Plan | None, now: float) -> None:
        """Own ship's plan, which goes to the worker with every cycle."""
        self.state.follow(now)
        self.state.plan = plan

    def tend(self, now: float) -> None:
        """Look after the worker, and start its cycle when that is due."""
        self._collect(now)
        self.state.review(now)
        if INTERPRETING.is_set() and self.supervisor.tracking_compiled:
            INTERPRETING.clear()
            warm_up_tracking()
        # Not in `answer`: starting a worker copies the traffic memory, and no tick waits for that.
        self.supervisor.tend()
        if self.supervisor.free and self.scheduler.start(time.monotonic()):
            self.supervisor.ask(now, self.scheduler.budget_s)
        if not self.supervisor.working:
            self.what_if_queue.worker_lost(f"the worker {self.supervisor.loss}")
        elif question := self.what_if_queue.next():
            self.supervisor.put(question)

    def answer(self, now: float) -> Answer:
        """Return the best prediction that is ready for every live vessel."""
        if self.supervisor.ready:  # Until then only `tend` listens, as a refusal raises an error.
            self._collect(now)
        self.scheduler.ticked(time.monotonic())
        vessels, verdicts = self.state.vessels(now), self.state.lookout.sources.verdicts()
        in_fog = self.state.restricted_visibility
        return self._cache.at(vessels, now, self.supervisor.shore, verdicts, in_fog=in_fog)

    def _collect(self, now: float) -> None:
        self.state.follow(now)
        if self._epoch != self.state.epoch:
            self._epoch = self.state.epoch
            self._cache.clear()
        for done, took_s in self.supervisor.poll():
            if isinstance(done, WhatIfReply):
                self.what_if_queue.replied(done)
            elif done.cycle and done.epoch == self._epoch:
                self._cache.add(done.cycle)
                self.state.keep_contexts(done.contexts or {})
                self.state.scorecard = done.scorecard or self.state.scorecard
                self.scheduler.solved(took_s)
                self.cycle_s, self.counts = took_s, self.state.take_counts(done.cycle.counts)
