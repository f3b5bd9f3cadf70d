"""The second stage: who meets whom, their duties, and the side and distance at which they pass."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from colregs_predictor.chart.clearance import clearance, sea_room
from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.approach import (
    approach_of,
    crossing_angle,
    situation_of,
)
from colregs_predictor.colregs.classification import MIRROR
from colregs_predictor.colregs.company import coming_alongside, in_company
from colregs_predictor.colregs.cpa import Pair, close_pairs
from colregs_predictor.colregs.judgement import Judgement, evidence_of
from colregs_predictor.colregs.local_encounter import LocalEncounter, Role
from colregs_predictor.colregs.passing import chosen_side, passing_distances
from colregs_predictor.colregs.passing_model import PassingModel, situation_features
from colregs_predictor.colregs.responsibility import (
    Party,
    duties_of,
    is_overtaking,
    lawful_side,
)
from colregs_predictor.colregs.roles import attainable_m, can_move, roles_of
from colregs_predictor.colregs.unseen_plan import owed_side
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import wrap
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.history.index import HistoryIndex

_RISK_GATE, _RELEASE_GATE = 2.0, 3.0
"""An encounter begins within the first, and lasts to the second, in passing distances. For
estimated routes it begins within the full distance at the least."""

_WATCHED_M, _WATCHED_LENGTHS, _WATCHED_DISTANCES = 300.0, 1.5, 2.0
"""Each vessel is watched for others within the first plus so many of her lengths, or within so many
times `safety_distance_m`. Two are a pair within the sum of their ranges."""

_NEAR_M, _NEAR_STOPPED_M = 130.0, 60.0
"""Estimated routes matter within this, plus the same lengths, of one under way or stopped."""

_NEW_ENCOUNTER_RAD = math.radians(60.0)
"""The situation by bearings is kept until the angle between the courses changes by this much."""

_MOST_PRIOR_TO_HOLD_ON = 0.4
"""At first sight a give-way vessel is always predicted to give way, whatever the fit says."""
_RESOLVED = 0.9
_NEAR_END_S = 30.0
_STEERAGE_MPS = 0.5
_MOORED_OFFSHORE_M = 80.0
"""A stopped vessel nearer the shore than this is part of it."""


class EncounterTracker:
    """Finds each cycle's encounters. What must not flicker is kept in the vessels' contexts."""

    def __init__(
        self,
        settings: Settings,
        model: PassingModel,
        history: HistoryIndex,
        waters_of: Callable[[LocalVessel], Waters],
    ) -> None:
        self._settings, self._model = settings, model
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
        for pair in self._pairs(predictions):
            first, second = predictions[pair.first], predictions[pair.second]
            with cycle.faults.isolating("Judging an encounter"):
                if second.vessel.stationary:
                    encounters.append(self._with_stopped(first, second, pair))
                    continue
                judged = contexts[pair.first].judgements.get(second.vessel.id)
                both = evidence(pair.first), evidence(pair.second)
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

    def _pairs(self, predictions: Sequence[LocalPrediction]) -> list[Pair]:
        """Return the pairs that pass near each other well before their paths end."""
        moving = np.array([not one.vessel.stationary for one in predictions], bool)
        if not moving.any():
            return []
        paths = np.array([one.path for one in predictions])
        lengths_m = np.array([one.vessel.hull.length_m for one in predictions])
        within_m = np.maximum(
            _WATCHED_M * moving + _WATCHED_LENGTHS * lengths_m,
            _WATCHED_DISTANCES * self._settings.safety_distance_m,
        )
        latest_s = STEP_S * (paths.shape[1] - 1) - _NEAR_END_S
        vessels = [one.vessel for one in predictions]
        estimated = [not (v.own or v.goal or self._settings.safety_distance_m) for v in vessels]
        hulls_m = (_WATCHED_LENGTHS * lengths_m).tolist()

        def matters(pair: Pair) -> bool:
            """Only a head-on pair that lies to starboard is watched as widely as own ship is."""
            if not (estimated[pair.first] and estimated[pair.second]):
                return True
            if (
                pair.cpa.side < 0
                and (pair.first_velocity * pair.second_velocity.conjugate()).real < 0
            ):
                return True
            gap_m = pair.cpa.dcpa_m - hulls_m[pair.first] - hulls_m[pair.second]
            return bool(gap_m < (_NEAR_M if moving[pair.second] else _NEAR_STOPPED_M))

        pairs = close_pairs(paths, moving, within_m)
        return [pair for pair in pairs if pair.cpa.tcpa_s < latest_s and matters(pair)]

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
        distances = passing_distances(
            first, stopped, pair, approach, self._model, self._settings.safety_distance_m
        )
        return LocalEncounter(
            first=Role(pair.first, None, share=1.0, able=can_move(first)),
            second=Role(pair.second, None, share=0.0, able=False),
            cpa=pair.cpa,
            approach=approach,
            side=0,
            distance_m=min(distances.wanted_m, attainable_m(first, stopped, pair, pair.cpa.side)),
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
        situation, angle_rad = self._situation(pair, earlier)
        parties = (
            Party(a, sea_room(self._waters_of(first.vessel).grid, pair.first_position)),
            Party(b, sea_room(self._waters_of(second.vessel).grid, pair.second_position)),
        )
        duties = duties_of(*parties, situation)
        approach = approach_of(
            first,
            second,
            pair,
            self._history.arrays,
            room_m=max(party.room_m for party in parties),
            overtaking=is_overtaking(situation),
            lawful_side=lawful_side(*duties, crossing_angle(pair)),
        )
        distances = passing_distances(
            first, second, pair, approach, self._model, self._settings.safety_distance_m
        )
        side, other_side_probability = chosen_side(
            first, second, pair, approach, self._model, distances, earlier.side if earlier else 0
        )
        distance_m = min(distances.wanted_m, attainable_m(first, second, pair, side or cpa.side))
        passing_m = (side * cpa.side or 1) * cpa.dcpa_m
        range_m = abs(second.path[0] - first.path[0])
        active = self._rules_apply(
            pair,
            range_m,
            passing_m / max(distances.wanted_m, distances.full_m / _RISK_GATE),
            earlier,
        )
        # Between estimated routes, only her present course shows that she is not giving way.
        standing_into_danger = passing_m < _RESOLVED * distance_m and (
            distances.is_full or abs(approach.reckoned_miss_m) < distance_m
        )
        since = None
        if active and standing_into_danger:
            since = earlier.unresolved_since if earlier else None
            since = cycle.time if since is None else since
        held_s = 0.0 if since is None else max(cycle.time - since, 0.0)
        holds_on = self._model.holds_on(
            situation_features(approach), held_s, cpa.tcpa_s, _MOST_PRIOR_TO_HOLD_ON
        )
        roles = roles_of(
            first,
            second,
            pair,
            duties if active else None,
            holds_on,
            distance_m,
            is_full=distances.is_full,
        )
        owed = 0
        if first.committed or second.committed:
            owed = owed_side(parties, approach.reckoned_miss_m, distances.full_m, self._head_on_rad)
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
        )
        return encounter, EncounterState(situation, angle_rad, side, active, since)

    def _situation(self, pair: Pair, earlier: EncounterState | None) -> tuple[Situation, float]:
        """Return the first vessel's situation by bearings, and the crossing angle when it began."""
        angle_rad = crossing_angle(pair)
        if (earlier and earlier.active) and (
            is_overtaking(earlier.situation)  # Rule 13(d): no change of bearing ends it.
            or abs(wrap(angle_rad - earlier.crossing_angle_rad)) < _NEW_ENCOUNTER_RAD
        ):
            return earlier.situation, earlier.crossing_angle_rad
        return situation_of(pair, self._head_on_rad), angle_rad

    def _rules_apply(
        self, pair: Pair, range_m: float, distances: float, earlier: EncounterState | None
    ) -> bool:
        """Return whether the two are in an encounter, given how many distances they keep."""
        slower_mps = min(abs(pair.first_velocity), abs(pair.second_velocity))
        closing = pair.cpa.tcpa_s >= 1.0 and slower_mps >= _STEERAGE_MPS / 2
        if not (earlier and earlier.active):
            in_range = range_m <= self._settings.colregs_distance_m
            return closing and in_range and distances < _RISK_GATE
        if is_overtaking(earlier.situation):  # Rule 13(d): until she is finally past and clear.
            return closing or distances < _RELEASE_GATE
        return closing and distances < _RELEASE_GATE


def _mirrored(state: EncounterState) -> EncounterState:
    return state._replace(
        situation=MIRROR[state.situation], crossing_angle_rad=-state.crossing_angle_rad
    )
