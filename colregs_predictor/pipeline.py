"""One cycle: from the vessels' states to their predictions."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial

from colregs_predictor.algorithms import algorithm_named
from colregs_predictor.calibration.calibrator import Calibrator
from colregs_predictor.chart.area import RADIUS_M, Area, centre_for
from colregs_predictor.chart.chart import Chart
from colregs_predictor.chart.fit import fit_counts
from colregs_predictor.chart.working_area import area_for
from colregs_predictor.colregs.duties import with_limits
from colregs_predictor.colregs.priority import by_risk_to_own_ship
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.faults import FaultGuard
from colregs_predictor.core.garbage import collector_paused
from colregs_predictor.core.plan import Plan, Response
from colregs_predictor.core.port import Port
from colregs_predictor.core.prediction import Cycle, Method, Prediction, times_ahead
from colregs_predictor.core.scheduling import Budget
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.model import read_model, shipped_model
from colregs_predictor.hypotheses.own_plan import keeps_to, own_ship_of, planned
from colregs_predictor.hypotheses.reach import waters_for
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.optimisation.tow_units import TowUnits
from colregs_predictor.results import to_duties, to_predictions, to_responses
from colregs_predictor.stages import Surroundings
from colregs_predictor.tracking.context_store import ContextStore
from colregs_predictor.tracking.dead_reckoning import dead_reckoned
from colregs_predictor.tracking.state import VesselState, to_local_vessels

_BEYOND_HORIZON_S = 220.0
"""Paths go on this long, since ships that will meet just after the horizon act before it."""


class Pipeline:
    """Runs the stages of the method. What it keeps about vessels is in `store` and `calibrator`."""

    def __init__(
        self, settings: Settings, chart: Chart | None, ports: Sequence[Port], memory: TrafficMemory
    ) -> None:
        self.store = ContextStore()
        self.restricted_visibility = settings.restricted_visibility
        self._settings, self._chart, self._memory = settings, chart, memory
        self._gazetteer = Gazetteer(ports)
        self._algorithm = algorithm_named(settings.algorithm)
        self._own_model = read_model(settings.model) if settings.model else None
        self._counts: Counter[str] = Counter()
        self._faults = FaultGuard(self._counts)
        self._ahead_s = times_ahead(settings)
        self.calibrator = Calibrator(self._ahead_s)
        self._steps = math.ceil((self._ahead_s[-1] + _BEYOND_HORIZON_S) / STEP_S) + 1
        self.area: Area | None = None
        self._states: Sequence[VesselState] = ()
        self._time = 0.0

    def prepare_chart(self) -> None:
        """Lay out the chart now, if all of it fits one working area."""
        if not self.area and (centre := centre_for(self._chart, None)):
            self._move_to(Area(centre, self._chart)).prepare()

    @collector_paused()
    def run(
        self,
        states: Sequence[VesselState],
        time: float,
        plan: Plan | None = None,
        time_left: Callable[[], float] | None = None,
    ) -> Cycle:
        """Return a prediction for every state, with own ship on `plan` while she keeps to it.

        A vessel outside the working area, or for whom a stage fails, is dead reckoned.
        """
        outcomes = self.outcomes(states, time, plan, Budget(time_left))
        found = self._predictions(outcomes, self.area, learn=True) if self.area else {}
        shore = self.area.shore if self.area else None
        everyone = [found.get(s.id) or dead_reckoned(s, time, self._ahead_s, shore) for s in states]
        own = next((k for k, state in enumerate(states) if state.identity.own), None)
        own_prediction = None if own is None else everyone.pop(own)
        cycle = Cycle(
            time=time,
            predictions=tuple(everyone),
            own=own_prediction,
            counts=dict(+self._counts),
            duties=to_duties(outcomes, self.area.frame) if self.area else (),
        )
        return with_limits(cycle, self._settings, restricted_visibility=self.restricted_visibility)

    def outcomes(
        self, states: Sequence[VesselState], time: float, plan: Plan | None, budget: Budget
    ) -> list[Outcome]:
        """Run the stages, and return their results in the frame of `area`."""
        self._counts.clear()
        self._states, self._time = states, time
        if not states:
            self.store.contexts = {}
            return []
        area = self._area_for(states)
        vessels = self._vessels_in(area)
        if self._chart:
            positions = [state.position for state in states]
            self._counts.update(fit_counts(self._chart.bounds, positions, area, vessels))
        if plan and not any(v.own and keeps_to(plan, v, area.frame, time) for v in vessels):
            plan = None
        return self._stages(area, vessels, self.store, plan, budget)

    def what_if(self, plan: Plan) -> tuple[Response, ...]:
        """Run the latest cycle again with own ship on this plan, on a copy of the contexts."""
        if not (self.area and self._states):
            return ()
        vessels = self._vessels_in(self.area)
        if not any(vessel.own for vessel in vessels):
            vessels.append(own_ship_of(plan, self.area.frame))
        outcomes = self._stages(self.area, vessels, self.store.copy(), plan, Budget())
        found = self._predictions(outcomes, self.area, learn=False)
        return to_responses(outcomes, found, self._ahead_s[-1])

    def _stages(
        self,
        area: Area,
        vessels: Sequence[LocalVessel],
        store: ContextStore,
        plan: Plan | None,
        budget: Budget,
    ) -> list[Outcome]:
        store.follow(vessels, area.frame, self._time)
        counts, in_fog = self._counts, self.restricted_visibility
        own = next((vessel for vessel in vessels if vessel.own), None)
        cycle = CycleData(self._time, store.contexts, budget, counts, self._faults, in_fog, own)
        self.waters_of.cache_clear()
        # Where each vessel would go if she met no one.
        unplanned = [one for one in by_risk_to_own_ship(vessels) if not (plan and one.own)]
        by_id = self._routes.predict(unplanned, cycle)
        predictions = [
            planned(plan, vessel, area.frame, cycle.time, self._steps)
            if plan and vessel.own
            else by_id[vessel.id]
            for vessel in vessels
        ]
        # Who meets whom, and what the rules ask of each.
        tows = TowUnits(predictions, cycle)
        encounters = self._encounters.find(tows.joined, cycle)
        # The manoeuvres by which they do it.
        return tows.parted(self._manoeuvres.refine(tows.joined, encounters, cycle), self.waters_of)

    def _vessels_in(self, area: Area) -> list[LocalVessel]:
        trust = self._settings.trust_goals
        convert = partial(to_local_vessels, frame=area.frame, time=self._time, trust_goals=trust)
        vessels = self._faults.in_batch("Placing a vessel", convert, self._states)
        return [vessel for vessel in vessels if abs(vessel.motion.position) < RADIUS_M]

    def _predictions(
        self, outcomes: Sequence[Outcome], area: Area, *, learn: bool
    ) -> dict[str, Prediction]:
        """Return the predictions to publish, by id. With `learn`, they will be scored."""
        states = {state.id: state for state in self._states}
        convert = partial(
            to_predictions,
            everyone=outcomes,
            states=states,
            frame=area.frame,
            time=self._time,
            ahead_s=self._ahead_s,
        )
        wanted = [outcome for outcome in outcomes if outcome.prediction.vessel.id in states]
        found = {p.id: p for p in self._faults.in_batch("Writing a prediction", convert, wanted)}
        scored = {name: found[name] for name in _scored(outcomes) if name in found}
        if learn:
            # A source that is in doubt cannot show whether a prediction came true.
            trusted = [state for state in self._states if not state.doubted]
            with self._faults.isolating("Scoring the predictions"):
                self.calibrator.learn(trusted, scored, self._time, area.frame)
        self.calibrator.scale(self._states, scored)
        return found

    def _area_for(self, states: Sequence[VesselState]) -> Area:
        """Return the working area, which follows own ship or else the bulk of the traffic."""
        own = [state.position for state in states if state.identity.own]
        area = area_for(own, [state.position for state in states], self._chart, self.area)
        return area if area is self.area else self._move_to(area)

    def _move_to(self, area: Area) -> Area:
        self.area, self.waters_of = area, cache(partial(waters_for, area, self._steps))
        surroundings = Surroundings(
            settings=self._settings,
            area=area,
            history=HistoryIndex(self._memory, area.frame),
            gazetteer=self._gazetteer,
            model=lambda: self._own_model or shipped_model(),
            waters_of=self.waters_of,
            steps=self._steps,
            counts=self._counts,
        )
        self._routes = self._algorithm.routes(surroundings)
        self._encounters = self._algorithm.encounters(surroundings)
        self._manoeuvres = self._algorithm.manoeuvres(surroundings)
        return area


def _scored(outcomes: Sequence[Outcome]) -> list[str]:
    """Return the ids of the vessels under way that have a route, and no plan."""
    routed = Method.ROUTE, Method.OPTIMISED
    predictions = (outcome.prediction for outcome in outcomes)
    return [one.vessel.id for one in predictions if one.method in routed and not one.committed]
