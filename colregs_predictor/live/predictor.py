"""The predictor as a node needs it: it answers at once, whatever its worker is doing."""

import time
from collections import Counter
from collections.abc import Callable

from colregs_predictor.live.pacer import Pacer
from colregs_predictor.live.process import WorkerProcess
from colregs_predictor.live.protocol import Reply
from colregs_predictor.live.questions import Questions
from colregs_predictor.live.solutions import Answer, Solutions
from colregs_predictor.live.supervisor import Supervisor
from colregs_predictor.live.throttle import Throttle
from colregs_predictor.live.watch import Watch
from colregs_predictor.model.node_settings import NodeSettings
from colregs_predictor.model.plan import Plan
from colregs_predictor.model.report import Report
from colregs_predictor.model.settings import Settings
from colregs_predictor.traffic.memory import TrafficMemory

_STALE_S, _STALE_PERIODS = 10.0, 2.5


class LivePredictor:
    """Call `tend` every few hundredths of a second, and `answer` at each tick."""

    def __init__(
        self,
        settings: Settings,
        node_settings: NodeSettings,
        memory: TrafficMemory,
        worker: WorkerProcess,
        warn: Callable[[str], object],
    ) -> None:
        period_s, timeout_s = 1 / node_settings.rate_hz, node_settings.worker_timeout_s
        self.watch = Watch(settings, node_settings, memory)
        self.supervisor = Supervisor(worker, self.watch, timeout_s, warn)
        self.pacer = Pacer(period_s, timeout_s / 2)
        self.cycle_s = 0.0
        self.counts: Counter[str] = Counter()
        """How long the worker's latest cycle took, and what it did."""
        stale_s = max(_STALE_S, _STALE_PERIODS * period_s)
        self.questions = Questions(stale_s)
        self._solutions = Solutions(settings, stale_s)
        self._throttle = Throttle(
            node_settings.max_reports_per_s, settings.colregs_distance_m, settings.own_mmsi
        )
        self._epoch = 0

    def observe(self, report: Report, now: float) -> str | None:
        """Take in a report, or say why not."""
        if not self._throttle.admits(report, time.monotonic()):
            return "more than max_reports_per_s"
        return self.watch.observe(report, now)

    def set_plan(self, plan: Plan | None, now: float) -> None:
        """Own ship's plan, which goes to the worker with every cycle."""
        self.watch.follow(now)
        self.watch.plan = plan

    def tend(self, now: float) -> None:
        """Look after the worker, and start its cycle when that is due."""
        self._collect(now)
        # Not in `answer`: starting a worker copies the traffic memory, and no tick waits for that.
        self.supervisor.tend()
        if self.supervisor.free and self.pacer.start(time.monotonic()):
            self.supervisor.ask(now, self.pacer.budget_s)
        if not self.supervisor.working:
            self.questions.worker_lost(f"the worker {self.supervisor.loss}")
        elif question := self.questions.next():
            self.supervisor.put(question)

    def answer(self, now: float) -> Answer:
        """The best prediction that is ready for every live vessel."""
        self._collect(now)
        self.pacer.ticked(time.monotonic())
        return self._solutions.at(self.watch.at(now), now)

    def _collect(self, now: float) -> None:
        self.watch.follow(now)
        if self._epoch != self.watch.epoch:
            self._epoch = self.watch.epoch
            self._solutions.clear()
        for done, took_s in self.supervisor.poll():
            if isinstance(done, Reply):
                self.questions.replied(done)
            elif done.cycle and done.epoch == self._epoch:
                self._solutions.add(done.cycle)
                self.pacer.solved(took_s)
                self.cycle_s, self.counts = took_s, Counter(done.cycle.counts)
