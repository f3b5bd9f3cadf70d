"""One cycle of the method."""

import copy
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from colregs_predictor.answer import predictions_of, responses_of
from colregs_predictor.chart.area import RADIUS_M, Area, centre_for, middle_of, next_area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.colregs.meetings import Lookout
from colregs_predictor.colregs.priority import by_risk_to_own_ship, targets
from colregs_predictor.manoeuvre import solvers
from colregs_predictor.manoeuvre.refine import Refiner
from colregs_predictor.model.budget import Budget
from colregs_predictor.model.errors import InputError
from colregs_predictor.model.plan import Plan, Response
from colregs_predictor.model.port import Port
from colregs_predictor.model.prediction import Cycle, Prediction, times_ahead
from colregs_predictor.model.report import Report
from colregs_predictor.model.settings import Settings
from colregs_predictor.model.vessel import STEP_S, Forecast
from colregs_predictor.routing.destinations import Gazetteer
from colregs_predictor.routing.fitted import shipped
from colregs_predictor.routing.forecast import Forecaster
from colregs_predictor.routing.options import Navigator
from colregs_predictor.routing.own_plan import keeps_to, with_plan
from colregs_predictor.traffic.atlas import Atlas
from colregs_predictor.traffic.dead_reckoning import dead_reckoned
from colregs_predictor.traffic.memory import TrafficMemory
from colregs_predictor.traffic.picture import Picture
from colregs_predictor.traffic.rehearsal import rehearsal
from colregs_predictor.traffic.sighting import Sighting, in_frame


class _Routed(NamedTuple):
    """A cycle as it stood before the rules were applied."""

    time: float
    sightings: dict[str, Sighting]
    forecasts: list[Forecast]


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
        self._picture = Picture(settings)
        self._memory = TrafficMemory() if memory is None else memory
        self._lookout = Lookout(settings)
        self._counts: Counter[str] = Counter()
        self._ahead_s = times_ahead(settings)
        self._steps = math.ceil(self._ahead_s[-1] / STEP_S) + 1
        self._area: Area | None = None
        self._own_plan: Plan | None = None
        self._latest: _Routed | None = None

    def prepare(self) -> None:
        """Compile, build the solvers and lay out the chart now, so that no cycle has to."""
        solvers.build(self._settings.solver)
        chart, reports = rehearsal()
        understudy = Predictor(Settings(solver=self._settings.solver), chart)
        for report in reports:
            understudy.observe(report)
        for time in (0.0, 1.0):
            understudy.predict(time)
        if not self._area and (centre := centre_for(self._chart, None)):
            self._move_to(Area(centre, self._chart)).prepare()

    def observe(self, report: Report) -> str | None:
        """Take in a report. One that cannot be used is dropped, and the reason is returned."""
        refusal = self._picture.observe(report)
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
        live = self._picture.at(time, self._counts)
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
        (time, sightings, routed), frame = self._latest, self._area.frame
        forecasts = with_plan(routed, plan, frame, time, self._steps)
        meetings = copy.copy(self._lookout).meetings(forecasts, self._area.waters(), time)
        riskiest = targets(forecasts, meetings, self._settings.max_refined_targets)
        refiner = Refiner(self._settings.solver, self._navigator.waters_of, Counter())
        outcomes = refiner.refine(forecasts, meetings, riskiest, time, Budget())
        return responses_of(
            outcomes, predictions_of(outcomes, sightings, frame, time, self._ahead_s)
        )

    def _cycle(
        self, live: Sequence[Sighting], time: float, budget: Budget
    ) -> dict[str, Prediction]:
        # Step 1: the picture, in the working area's frame.
        area, sightings = self._area_for(live), {seen.id: seen for seen in live}
        vessels = [v for v in in_frame(live, area.frame) if abs(v.motion.position) < RADIUS_M]
        # Step 2: each vessel's route.
        routed = self._forecaster.forecasts(by_risk_to_own_ship(vessels), time, budget)
        forecasts = [routed[vessel.id] for vessel in vessels]
        self._latest = _Routed(time, sightings, forecasts)
        plan = self._own_plan
        if plan and any(v.own and keeps_to(plan, v, area.frame, time) for v in vessels):
            forecasts = with_plan(forecasts, plan, area.frame, time, self._steps)
        # Steps 3 and 4: closest approaches, risk and the rules.
        meetings = self._lookout.meetings(forecasts, area.waters(), time)
        riskiest = targets(forecasts, meetings, self._settings.max_refined_targets)
        # Steps 5 to 7: warm start, optimise, verify.
        outcomes = self._refiner.refine(forecasts, meetings, riskiest, time, budget)
        return predictions_of(outcomes, sightings, area.frame, time, self._ahead_s)

    def _area_for(self, live: Sequence[Sighting]) -> Area:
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
        atlas = Atlas(self._memory, self._area.frame)
        self._navigator = Navigator(area, atlas, self._gazetteer, self._steps, self._counts)
        self._forecaster = Forecaster(self._navigator, shipped(), self._steps, self._counts)
        self._refiner = Refiner(self._settings.solver, self._navigator.waters_of, self._counts)
        return self._area
