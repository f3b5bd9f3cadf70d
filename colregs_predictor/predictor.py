"""The public Predictor: a lookout and a pipeline in one process."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.garbage import collector_paused
from colregs_predictor.core.plan import Plan, Response
from colregs_predictor.core.port import Port
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.jit_warmup import warm_up
from colregs_predictor.lookout import Lookout
from colregs_predictor.pipeline import Pipeline


class Predictor:
    """Predicts where vessels will go. It has no clock: the same calls give the same answers.

    Several may run in threads of one process, each used by one thread at a time.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        chart: Chart | None = None,
        ports: Sequence[Port] = (),
        memory: TrafficMemory | None = None,
    ) -> None:
        self._settings = settings = settings or Settings()
        memory = TrafficMemory() if memory is None else memory
        self._lookout = Lookout(settings, memory)
        self._pipeline = Pipeline(settings, chart, ports, memory)
        self._own_plan: Plan | None = None

    def prepare(self) -> None:
        """Compile, build the solvers and lay out the chart now, so that no cycle has to."""
        warm_up(self._settings)
        self._pipeline.prepare_chart()

    def observe(self, report: Report) -> str | None:
        """Take in a report. One that cannot be used is dropped, and the reason is returned."""
        return self._lookout.observe(report)

    @collector_paused()
    def predict(self, time: float, *, time_left: Callable[[], float] | None = None) -> Cycle:
        """Predict every live vessel from `time`, in Unix seconds.

        `time_left` gives the seconds that this call may still take. As they run out, the vessels
        that are the least risk to own ship get a simpler method.
        """
        if not math.isfinite(time):
            raise InputError(f"the time to predict from must be finite, not {time}")
        states = self._lookout.states(float(time))
        cycle = self._pipeline.run(states, float(time), self._own_plan, time_left)
        counts = dict(self._lookout.tracker.take_counts(cycle.counts))
        return replace(cycle, counts=counts, verdicts=self._lookout.sources.verdicts())

    def set_plan(self, plan: Plan | None) -> None:
        """Have the others react to own ship's plan, for as long as she keeps to it."""
        self._own_plan = plan

    def set_restricted_visibility(self, restricted: bool) -> None:
        """Change the setting `restricted_visibility`, from the next cycle on."""
        checked = replace(self._settings, restricted_visibility=restricted)
        self._pipeline.restricted_visibility = checked.restricted_visibility

    def what_if(self, plan: Plan) -> tuple[Response, ...]:
        """Return how the vessels of the latest cycle would answer this plan. It changes nothing."""
        return self._pipeline.what_if(plan)


def lookout_of(predictor: Predictor) -> Lookout:
    """Return a predictor's lookout, which is not public, for the replay of a recording."""
    return predictor._lookout
