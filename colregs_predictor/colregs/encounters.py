"""The second stage: who meets whom, what the law asks of each, and how they will pass."""

from collections.abc import Callable, Sequence
from functools import cache

from colregs_predictor.chart.clearance import clearance, sea_room
from colregs_predictor.chart.waters import Waters
from colregs_predictor.chart.ways import WayGrid
from colregs_predictor.colregs.approach import approach_of
from colregs_predictor.colregs.classification import MIRROR
from colregs_predictor.colregs.company import coming_alongside, in_company
from colregs_predictor.colregs.conduct import Pass, passing_stopped, passing_under_way
from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.duties import OwnPass, duty_of
from colregs_predictor.colregs.judgement import Judgement, evidence_of
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.meeting import Judge, Limits
from colregs_predictor.colregs.pairs import pairs_to_judge
from colregs_predictor.colregs.passing import PolicyFor, head_on_logit
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.history.index import HistoryIndex

_RISK_DISTANCES = 2.0  # There is a risk of collision within this many passing distances.
_IN_DOUBT = -1.0  # Log odds. There is a risk too if a meeting is head-on about one time in four.
_STEERAGE_MPS = 0.5  # A slower vessel is not passing one that lies still.
_MOORED_OFFSHORE_M = 80.0  # A stopped vessel nearer the shore than this is part of it.


class EncounterTracker:
    """Finds each cycle's encounters. The rulings in force are kept in the vessels' contexts."""

    def __init__(
        self,
        settings: Settings,
        policy_for: PolicyFor,
        history: HistoryIndex,
        waters_of: Callable[[LocalVessel], Waters],
        ways: WayGrid,
    ) -> None:
        self._settings, self._policy_for = settings, policy_for
        self._history, self._waters_of = history, waters_of
        self._judge = Judge(settings, waters_of, ways)

    def find(
        self, predictions: Sequence[LocalPrediction], cycle: CycleData
    ) -> list[LocalEncounter]:
        """Return every pair of vessels that come near each other, by index in `predictions`."""
        encounters: list[LocalEncounter | None] = []
        contexts = [cycle.contexts[one.vessel.id] for one in predictions]
        states: list[dict[str, EncounterState]] = [{} for _ in predictions]
        judgements: list[dict[str, Judgement]] = [{} for _ in predictions]
        evidence = cache(lambda index: evidence_of(predictions[index], cycle.time))
        bound = [context.encounters.keys() for context in contexts]
        for pair in pairs_to_judge(predictions, self._settings, bound):
            first, second = predictions[pair.first], predictions[pair.second]
            a, b, context = first.vessel, second.vessel, contexts[pair.first]
            earlier, judged = context.encounters.get(b.id), context.judgements.get(b.id)
            with cycle.faults.isolating("Judging an encounter"):
                # Own ship keeps her duty while she lies stopped to let the other pass.
                if b.stationary and not (b.own and earlier):
                    encounters.append(self._with_stopped(first, second, pair))
                    continue
                both = evidence(pair.first), evidence(pair.second), cycle.restricted_visibility
                if judged and judged.holds(both, pair, cycle.time):
                    encounters.append(judged.carried_on(pair, cycle.time))
                elif in_company(a, b) or coming_alongside(a, b, pair):
                    continue
                else:
                    found = self._under_way(first, second, pair, earlier, cycle)
                    judged = Judgement(cycle.time, both, *found)
                    encounters.append(judged.encounter)
                judgements[pair.first][b.id] = judged
                if judged.state:
                    states[pair.first][b.id] = judged.state
                    states[pair.second][a.id] = _mirrored(judged.state)
        for context, hers, her_judgements in zip(contexts, states, judgements, strict=True):
            context.judgements = her_judgements
            if hers != context.encounters:
                context.encounters = hers
        return [encounter for encounter in encounters if encounter]

    def _with_stopped(
        self, first: LocalPrediction, stopped: LocalPrediction, routes: Pair
    ) -> LocalEncounter | None:
        """Return how a vessel passes one that lies still, unless she is leaving or joining her."""
        grid, tcpa_s = self._waters_of(first.vessel).grid, routes.cpa.tcpa_s
        if tcpa_s <= STEP_S or clearance(grid, routes.second_position) < _MOORED_OFFSHORE_M:
            return None
        onward = interpolate(first.path, tcpa_s / STEP_S + 3)
        sails_on_mps = abs(onward - routes.first_position) / (3 * STEP_S)
        if sails_on_mps < _STEERAGE_MPS or coming_alongside(first.vessel, stopped.vessel, routes):
            return None
        room_m = sea_room(grid, routes.second_position)
        return passing_stopped(self._pass_of(first, stopped, routes, room_m, overtaking=False))

    def _under_way(
        self,
        first: LocalPrediction,
        second: LocalPrediction,
        routes: Pair,
        earlier: EncounterState | None,
        cycle: CycleData,
    ) -> tuple[LocalEncounter, EncounterState | None]:
        """Return how two vessels under way pass, and what the first is to remember of it."""
        a, b, in_sight = first.vessel, second.vessel, not cycle.restricted_visibility
        room_m = max(
            sea_room(self._waters_of(a).grid, routes.first_position),
            sea_room(self._waters_of(b).grid, routes.second_position),
        )
        overtaking = self._judge.overtakes(routes, earlier)
        passing = self._pass_of(first, second, routes, room_m, overtaking=overtaking)
        clearance_m, wanted_m, usual_m = passing.distances
        by_margin_m = (clearance_m + self._settings.margin_m) * (a.own or b.own)
        risk_m = max(_RISK_DISTANCES * wanted_m, usual_m, by_margin_m)
        limits = Limits(risk_m, wanted_m, head_on_logit(passing.approach) > _IN_DOUBT)
        finding = self._judge.finding(a, b, routes, limits, earlier, in_sight=in_sight)
        encounter, state = passing_under_way(passing, finding, cycle.time, in_sight=in_sight)
        if state and (a.own or b.own):
            own, other = (first, second) if a.own else (second, first)
            meeting = OwnPass(own, other, routes, finding, clearance_m, by_margin_m)
            encounter.own_duty, promise = duty_of(meeting, finding.ruling.parts[b.own])
            state = state._replace(promise=promise)
        return encounter, state

    def _pass_of(
        self,
        first: LocalPrediction,
        second: LocalPrediction,
        routes: Pair,
        room_m: float,
        *,
        overtaking: bool,
    ) -> Pass:
        arrays, policy = self._history.arrays, self._policy_for(first.vessel, second.vessel)
        approach = approach_of(first, second, routes, arrays, room_m=room_m, overtaking=overtaking)
        distances = policy.distances(first.vessel, second.vessel, routes, approach)
        return Pass(first, second, routes, policy, approach, distances)


def _mirrored(state: EncounterState) -> EncounterState:
    return state._replace(
        situation=MIRROR[state.situation], crossing_angle_rad=-state.crossing_angle_rad
    )
