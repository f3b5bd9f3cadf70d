"""One cycle of the method."""

import copy
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from colregs_predictor.chart.area import RADIUS_M, Area, centre_for, next_area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.colregs.encounters import EncounterTracker
from colregs_predictor.colregs.priority import by_risk_to_own_ship, targets
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.plan import Plan, Response
from colregs_predictor.core.port import Port
from colregs_predictor.core.prediction import Cycle, Prediction, times_ahead
from colregs_predictor.core.report import Report
from colregs_predictor.core.scheduling import Budget
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S, LocalPrediction
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.geo.geodesy import middle_of
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.hypotheses.network import shipped
from colregs_predictor.hypotheses.own_plan import keeps_to, with_plan
from colregs_predictor.hypotheses.stage import HypothesisStage
from colregs_predictor.jit_warmup import warmup_scene
from colregs_predictor.optimisation import solvers
from colregs_predictor.optimisation.stage import ManoeuvreStage
from colregs_predictor.results import to_predictions, to_responses
from colregs_predictor.tracking.dead_reckoning import dead_reckoned
from colregs_predictor.tracking.state import VesselState, in_frame
from colregs_predictor.tracking.tracker import Tracker


class _Routed(NamedTuple):
    """A cycle as it stood before the rules were applied."""

    time: float
    states: dict[str, VesselState]
    forecasts: list[LocalPrediction]


class Predictor:
    """Predicts where vessels will go. It has no clock: the same calls give the same answers."""

    def __init__(
        self,
        settings: Settings | None = None,
        chart: Chart | None = None,
        ports: Sequence[Port] = (),
        memory: TrafficMemory | None = None,
    ) -> None:
        self._settings = settings = settings or Settings()
        self._chart = chart
        self._gazetteer = Gazetteer(ports)
        self._tracker = Tracker(settings)
        self._memory = TrafficMemory() if memory is None else memory
        self._encounter_tracker = EncounterTracker(settings)
        self._counts: Counter[str] = Counter()
        self._ahead_s = times_ahead(settings)
        self._steps = math.ceil(self._ahead_s[-1] / STEP_S) + 1
        self._area: Area | None = None
        self._own_plan: Plan | None = None
        self._latest: _Routed | None = None

    def prepare(self) -> None:
        """Compile, build the solvers and lay out the chart now, so that no cycle has to."""
        solvers.build(self._settings.solver)
        chart, reports = warmup_scene()
        understudy = Predictor(Settings(solver=self._settings.solver), chart)
        for report in reports:
            understudy.observe(report)
        for time in (0.0, 1.0):
            understudy.predict(time)
        if not self._area and (centre := centre_for(self._chart, None)):
            self._move_to(Area(centre, self._chart)).prepare()

    def observe(self, report: Report) -> str | None:
        """Take in a report. One that cannot be used is dropped, and the reason is returned."""
        refusal = self._tracker.observe(report)
        if not refusal:
            self._memory.learn(report)
        return refusal

    def predict(self, time: float, *, time_left: Callable[[], float] | None = None) -> Cycle:
        """Predict every live vessel from `time`, in Unix seconds.

        `time_left` gives the seconds that this call may still take. As they run out, the vessels
        that are the least risk to own ship get a simpler method.
        """
        if not math.isfinite(time):
            raise InputError(f"the time to predict from must be finite, not {time}")
        time = float(time)
        self._counts.clear()
        live = self._tracker.at(time, self._counts)
        self._latest = None
        planned = self._cycle(live, time, Budget(time_left)) if live else {}
        answers = [
            (planned.get(s.id) or dead_reckoned(s, time, self._ahead_s), s.own) for s in live
        ]
        return Cycle(
            time=time,
            predictions=tuple(prediction for prediction, own in answers if not own),
            own=next((prediction for prediction, own in answers if own), None),
            counts=dict(self._counts),
        )

    def set_plan(self, plan: Plan | None) -> None:
        """Have the others react to own ship's plan, for as long as she keeps to it."""
        self._own_plan = plan

    def what_if(self, plan: Plan) -> tuple[Response, ...]:
        """How the vessels of the latest cycle would answer this plan. It changes nothing."""
        if not (self._area and self._latest):
            return ()
        (time, states, routed), frame = self._latest, self._area.frame
        forecasts = with_plan(routed, plan, frame, time, self._steps)
        encounters = copy.copy(self._encounter_tracker).encounters(
            forecasts, self._area.waters(), time
        )
        riskiest = targets(forecasts, encounters, self._settings.max_refined_targets)
        refiner = ManoeuvreStage(self._settings.solver, self._generator.waters_of, Counter())
        outcomes = refiner.refine(forecasts, encounters, riskiest, time, Budget())
        return to_responses(outcomes, to_predictions(outcomes, states, frame, time, self._ahead_s))

    def _cycle(
        self, live: Sequence[VesselState], time: float, budget: Budget
    ) -> dict[str, Prediction]:
        # Step 1: the picture, in the working area's frame.
        area, states = self._area_for(live), {seen.id: seen for seen in live}
        vessels = [v for v in in_frame(live, area.frame) if abs(v.motion.position) < RADIUS_M]
        # Step 2: each vessel's route.
        routed = self._hypothesis_stage.forecasts(by_risk_to_own_ship(vessels), time, budget)
        forecasts = [routed[vessel.id] for vessel in vessels]
        self._latest = _Routed(time, states, forecasts)
        plan = self._own_plan
        if plan and any(v.own and keeps_to(plan, v, area.frame, time) for v in vessels):
            forecasts = with_plan(forecasts, plan, area.frame, time, self._steps)
        # Steps 3 and 4: closest approaches, risk and the rules.
        encounters = self._encounter_tracker.encounters(forecasts, area.waters(), time)
        riskiest = targets(forecasts, encounters, self._settings.max_refined_targets)
        # Steps 5 to 7: warm start, optimise, verify.
        outcomes = self._manoeuvre_stage.refine(forecasts, encounters, riskiest, time, budget)
        return to_predictions(outcomes, states, area.frame, time, self._ahead_s)

    def _area_for(self, live: Sequence[VesselState]) -> Area:
        """The working area follows own ship or, at a shore station, the bulk of the traffic."""
        focus = middle_of([s.position for s in live if s.own] or [s.position for s in live])
        if self._area and self._area.suits(focus):
            return self._area
        centre = centre_for(self._chart, focus) or focus
        return (
            self._area
            if self._area and self._area.frame.centre == centre
            else self._move_to(next_area(centre, self._chart, self._area))
        )

    def _move_to(self, area: Area) -> Area:
        self._area = area
        history = HistoryIndex(self._memory, self._area.frame)
        self._generator = CandidateGenerator(
            area, history, self._gazetteer, self._steps, self._counts
        )
        self._hypothesis_stage = HypothesisStage(
            self._generator, shipped(), self._steps, self._counts
        )
        self._manoeuvre_stage = ManoeuvreStage(
            self._settings.solver, self._generator.waters_of, self._counts
        )
        return self._area
