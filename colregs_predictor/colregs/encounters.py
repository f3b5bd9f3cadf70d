"""The second stage: who meets whom, their duties, and the side and distance at which they pass."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from colregs_predictor.chart.clearance import clearance, sea_room
from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.approach import approach_of
from colregs_predictor.colregs.classification import MIRROR
from colregs_predictor.colregs.company import coming_alongside, in_company
from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.judgement import Judgement, evidence_of
from colregs_predictor.colregs.local_encounter import LocalEncounter, Role
from colregs_predictor.colregs.meeting import Seen, parties_in, passes_of, situation_in
from colregs_predictor.colregs.own_duty import duty_of, own_promise
from colregs_predictor.colregs.pairs import pairs_to_judge
from colregs_predictor.colregs.passing import Distances, Passing, side_by_rule
from colregs_predictor.colregs.passing_model import Approach
from colregs_predictor.colregs.responsibility import (
    Responsibility,
    is_overtaking,
    lawful_side,
    responsibilities,
)
from colregs_predictor.colregs.roles import able_to_act, attainable_m, can_move, roles_of, widest_m
from colregs_predictor.colregs.unseen_plan import owed_side
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.history.index import HistoryIndex

_RISK_GATE = 2.0  # An encounter begins within this many passing distances, or the full distance.
_RELEASE_GATE = 3.0  # An encounter lasts until the pass is this many passing distances wide.
_PASSING_MPS = 0.5  # Two vessels whose velocities differ by less do not pass each other.
_RESOLVED = 0.9  # Two vessels that keep this share of their distance are in no danger.
_STEERAGE_MPS = 0.5  # A slower vessel is not passing another.
_MOORED_OFFSHORE_M = 80.0  # A stopped vessel nearer the shore than this is part of it.


class EncounterTracker:
    """Finds each cycle's encounters. What must not flicker is kept in the vessels' contexts."""

    def __init__(
        self,
        settings: Settings,
        passing: Passing,
        history: HistoryIndex,
        waters_of: Callable[[LocalVessel], Waters],
    ) -> None:
        self._settings, self._passing = settings, passing
        self._history, self._waters_of = history, waters_of
        self._head_on_rad = math.radians(settings.head_on_half_angle_deg)

    def find(
        self, predictions: Sequence[LocalPrediction], cycle: CycleData
    ) -> list[LocalEncounter]:
        """Return every pair of vessels that come near each other, by index in `predictions`."""
        encounters: list[LocalEncounter | None] = []
        contexts = [cycle.contexts[one.vessel.id] for one in predictions]
        evidence = cache(lambda index: evidence_of(predictions[index], cycle.time))
        states: list[dict[str, EncounterState]] = [{} for _ in predictions]
        judgements: list[dict[str, Judgement]] = [{} for _ in predictions]
        own = next((c for c, p in zip(contexts, predictions, strict=True) if p.vessel.own), None)
        owed = {name for name, state in own.encounters.items() if state.promise} if own else ()
        for pair in pairs_to_judge(predictions, self._settings, owed):
            first, second = predictions[pair.first], predictions[pair.second]
            with cycle.faults.isolating("Judging an encounter"):
                # Own ship keeps her duty while she lies stopped to let the other pass.
                if second.vessel.stationary and not (second.vessel.own and first.vessel.id in owed):
                    encounters.append(self._with_stopped(first, second, pair))
                    continue
                judged = contexts[pair.first].judgements.get(second.vessel.id)
                both = evidence(pair.first), evidence(pair.second), cycle.restricted_visibility
                if judged and judged.holds(both, pair, cycle.time):
                    encounters.append(judged.carried_on(pair, cycle.time))
                elif found := self._under_way(first, second, pair, cycle):
                    encounter, state = found
                    encounters.append(encounter)
                    judged = Judgement(cycle.time, both, encounter, (state, _mirrored(state)))
                else:
                    continue
                judgements[pair.first][second.vessel.id] = judged
                states[pair.first][second.vessel.id] = judged.states[0]
                states[pair.second][first.vessel.id] = judged.states[1]
        for context, hers, her_judgements in zip(contexts, states, judgements, strict=True):
            context.judgements = her_judgements
            if hers != context.encounters:
                context.encounters = hers
        return [encounter for encounter in encounters if encounter]

    def _with_stopped(
        self, first: LocalPrediction, stopped: LocalPrediction, pair: Pair
    ) -> LocalEncounter | None:
        """Return how a vessel passes one that lies still, unless she is leaving or joining her."""
        grid, onward = self._waters_of(first.vessel).grid, pair.cpa.tcpa_s / STEP_S + 3
        if pair.cpa.tcpa_s <= STEP_S or clearance(grid, pair.second_position) < _MOORED_OFFSHORE_M:
            return None
        sails_on_mps = abs(interpolate(first.path, onward) - pair.first_position) / (3 * STEP_S)
        if sails_on_mps < _STEERAGE_MPS or coming_alongside(first.vessel, stopped.vessel, pair):
            return None
        room_m = sea_room(grid, pair.second_position)
        approach = approach_of(first, stopped, pair, self._history.arrays, room_m=room_m)
        distances = self._passing.distances(first.vessel, stopped.vessel, pair, approach)
        able = can_move(first), False
        return LocalEncounter(
            first=Role(pair.first, None, share=1.0, able=able[0]),
            second=Role(pair.second, None, share=0.0, able=False),
            cpa=pair.cpa,
            approach=approach,
            side=0,
            distance_m=_distance_m(first, stopped, pair, distances, pair.cpa.side, able),
            clearance_m=distances.clearance_m,
            full_distance_m=distances.full_m,
            is_full=distances.is_full,
        )

    def _under_way(
        self, first: LocalPrediction, second: LocalPrediction, pair: Pair, cycle: CycleData
    ) -> tuple[LocalEncounter, EncounterState] | None:
        """Return how two vessels under way pass, and what the first is to remember of it."""
        a, b, cpa = first.vessel, second.vessel, pair.cpa
        if in_company(a, b) or coming_alongside(a, b, pair):
            return None
        earlier = cycle.contexts[a.id].encounters.get(b.id)
        promise, in_sight = earlier.promise if earlier else None, not cycle.restricted_visibility
        seen = Seen(a, self._waters_of(a).grid), Seen(b, self._waters_of(b).grid)
        # The first pass that is at risk decides the duties.
        for judged in passes_of(*seen, pair, promise.velocity if promise else None):
            situation, angle_rad = situation_in(judged, earlier, self._head_on_rad)
            parties = parties_in(*seen, judged)
            duties = responsibilities(*parties, situation, in_sight=in_sight)
            approach = approach_of(
                first,
                second,
                pair,
                self._history.arrays,
                room_m=max(party.room_m for party in parties),
                overtaking=is_overtaking(situation),
                lawful_side=lawful_side(*duties, angle_rad),
            )
            distances = self._passing.distances(a, b, pair, approach)
            able = able_to_act(first, second, duties)
            side, other_side_probability = self._side(
                (first, second), pair, approach, distances, able, in_sight=in_sight
            )
            passing_m = (side * cpa.side or 1) * cpa.dcpa_m
            judged_m = passing_m if judged is pair else judged.cpa.dcpa_m
            if active := self._rules_apply(first, second, judged, judged_m, distances, earlier):
                break
        # The others react to own ship's plan, though her duty follows her present course too.
        reacts = active and (
            not (first.committed or second.committed)
            or self._rules_apply(first, second, pair, passing_m, distances, earlier)
        )
        if not reacts:
            able = able_to_act(first, second, None)
        distance_m = _distance_m(first, second, pair, distances, side or cpa.side, able)
        # Between estimated routes, only her present course shows that she is not giving way.
        standing_into_danger = passing_m < _RESOLVED * distance_m and (
            distances.is_full or abs(approach.reckoned_miss_m) < distance_m
        )
        since = earlier.unresolved_since if earlier else None
        if not (active and standing_into_danger):
            since = None
        elif since is None:
            since = cycle.time - min(a.motion.age_s, b.motion.age_s)
        holds_on = self._holds_on((a, b), duties, approach, since, cycle.time)
        roles = roles_of(
            (first, second),
            pair,
            duties if reacts else None,
            able,
            holds_on,
            distance_m,
            is_full=distances.is_full,
        )
        owed = 0
        if first.committed or second.committed:
            miss_m, full_m = approach.reckoned_miss_m, distances.full_m
            owed = owed_side((a, b), parties, miss_m, full_m, self._head_on_rad, in_sight=in_sight)
        own_duty = None
        if active and (a.own or b.own):
            own, other, part = (a, b, duties[0]) if a.own else (b, a, duties[1])
            clear_m, lawful = distances.clearance_m, approach.lawful_side
            planned = first.committed or second.committed
            promise = own_promise(
                own, other, part, lawful, (judged, pair), clear_m, promise, planned=planned
            )
            own_duty = duty_of(other, part, promise, judged, clear_m)
        encounter = LocalEncounter(
            first=roles[0],
            second=roles[1],
            cpa=cpa,
            approach=approach,
            side=side,
            distance_m=distance_m,
            clearance_m=distances.clearance_m,
            full_distance_m=distances.full_m,
            is_full=distances.is_full,
            other_side_probability=other_side_probability,
            holds_on=holds_on,
            owed_side=owed if owed * side < 0 else 0,
            own_duty=own_duty,
        )
        promise = promise if own_duty else None
        return encounter, EncounterState(situation, angle_rad, active, since, promise)

    def _side(
        self,
        predictions: tuple[LocalPrediction, LocalPrediction],
        pair: Pair,
        approach: Approach,
        distances: Distances,
        able: tuple[bool, bool],
        *,
        in_sight: bool,
    ) -> tuple[int, float]:
        """Return the side on which a pair passes (0 for none), and the other's chance."""
        cpa = pair.cpa
        if cpa.tcpa_s < 1.0 or abs(pair.second_velocity - pair.first_velocity) < _PASSING_MPS:
            return 0, 0.0
        # They cross over only if there is time to get well clear on that side.
        needed_m = max(distances.clearance_m, distances.wanted_m * distances.is_full)
        if attainable_m(*predictions, pair, -cpa.side, able) < needed_m:
            return cpa.side, 0.0
        if not in_sight and (lawful := side_by_rule(cpa, approach, distances)):
            return lawful, 0.0
        return self._passing.side(cpa, approach, distances)

    def _holds_on(
        self,
        vessels: tuple[LocalVessel, LocalVessel],
        duties: tuple[Responsibility, Responsibility],
        approach: Approach,
        since: float | None,
        time: float,
    ) -> float:
        """Return the chance that a give-way vessel holds on. Only her reports are evidence."""
        ages_s = [v.motion.age_s for v, d in zip(vessels, duties, strict=True) if d.acts_first]
        age_s = max(ages_s, default=0.0)
        held_s = 0.0 if since is None else max(time - age_s - since, 0.0)
        return self._passing.holds_on(approach, held_s, approach.tcpa_s + age_s)

    def _rules_apply(
        self,
        first: LocalPrediction,
        second: LocalPrediction,
        judged: Pair,
        passing_m: float,
        distances: Distances,
        earlier: EncounterState | None,
    ) -> bool:
        """Return whether two vessels that would pass `passing_m` apart are in an encounter."""
        kept = passing_m / max(distances.wanted_m, distances.full_m / _RISK_GATE)
        slower_mps = min(abs(judged.first_velocity), abs(judged.second_velocity))
        closing = judged.cpa.tcpa_s >= 1.0 and slower_mps >= _STEERAGE_MPS / 2
        if not (earlier and earlier.active):
            in_range = abs(second.path[0] - first.path[0]) <= self._settings.colregs_distance_m
            return bool(closing and in_range and kept < _RISK_GATE)
        if is_overtaking(earlier.situation):  # Rule 13(d): until she is finally past and clear.
            return closing or kept < _RELEASE_GATE
        return closing and kept < _RELEASE_GATE


def _distance_m(
    first: LocalPrediction,
    second: LocalPrediction,
    pair: Pair,
    distances: Distances,
    side: int,
    able: tuple[bool, bool],
) -> float:
    """Return the distance to ask for: no more than there is time for, unless to clear a tow."""
    distance_m = min(distances.wanted_m, attainable_m(first, second, pair, side, able))
    if first.vessel.tow_m or second.vessel.tow_m:
        return max(distance_m, min(distances.clearance_m, widest_m(first, second)))
    return distance_m


def _mirrored(state: EncounterState) -> EncounterState:
    return state._replace(
        situation=MIRROR[state.situation], crossing_angle_rad=-state.crossing_angle_rad
    )
