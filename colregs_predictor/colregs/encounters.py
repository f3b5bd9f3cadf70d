"""Steps 3 and 4: who passes whom how near, and what the rules ask of each."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from colregs_predictor.chart.clearance import OPEN_WATER_M, clearance, sea_room
from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.classification import MIRROR, classify
from colregs_predictor.colregs.cpa import approaches
from colregs_predictor.colregs.responsibility import duty_of, in_company
from colregs_predictor.colregs.safety import expected_distance, safety_distance
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Points, wrap
from colregs_predictor.core.vessel import STEP_S, LocalPrediction

_RISK_GATE = 2.0
_RELEASE_GATE = 3.0
"""An encounter begins within the first, and lasts to the second, in safety distances."""

_NEIGHBOUR_GATE = 6.0
"""A manoeuvre could bring a vessel this many safety distances off into play."""

_NEW_ENCOUNTER_RAD = math.radians(60.0)
"""Roles hold until the angle between the courses has changed by this much."""

_HOLDS_ON = 0.15
"""At first sight of an encounter, the probability that the give-way vessel holds on."""
_RESOLVED = 0.9

_APPROACH_S = 120.0
_STEERAGE_MPS = 0.5
_MOORED_OFFSHORE_M = 80.0
"""A stopped vessel nearer the shore than this is part of it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class LocalEncounter:
    """One vessel's view of passing another, before any manoeuvre.

    Without a `situation` the other is merely near, or is stopped and in the way.
    """

    other: int
    tcpa_s: float
    dcpa_m: float
    safety_m: float
    expected_m: float
    """How much of the safety distance she can be expected to open."""
    situation: Situation | None = None
    gives_way: bool = False
    rule: int = 0
    holds_on: float = 0.0
    """The probability that the one who should give way does not."""

    @property
    def at_risk(self) -> bool:
        """Whether this calls for the vessel to be refined."""
        return self.gives_way or self.situation is not None

    @property
    def risk(self) -> float:
        """From 0 to 1: higher the nearer and the sooner."""
        return 1 / (1 + (self.dcpa_m / self.safety_m) ** 2) / (1 + self.tcpa_s / 300)


class EncounterTracker:
    """Finds each cycle's encounters. Roles are kept in the contexts, so they do not flicker."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def find(
        self, predictions: Sequence[LocalPrediction], waters: Waters, cycle: CycleData
    ) -> list[list[LocalEncounter]]:
        """Return each vessel's encounters, in the order of `predictions`."""
        found: list[list[LocalEncounter]] = [[] for _ in predictions]
        roles: list[dict[str, EncounterState]] = [{} for _ in predictions]
        time = cycle.time
        hulls = [prediction.vessel.hull for prediction in predictions]
        fixed_m = self._settings.safety_distance_m
        widest = np.array([fixed_m or safety_distance(h, h, OPEN_WATER_M) for h in hulls])
        pairs = approaches(predictions, _NEIGHBOUR_GATE * widest / 2) if predictions else ()

        def add(i: int, j: int, tcpa_s: float, dcpa_m: float) -> None:
            mine, hers = predictions[i], predictions[j]
            there = interpolate(hers.path, tcpa_s / STEP_S)
            if hers.vessel.stationary and clearance(waters.grid, there) < _MOORED_OFFSHORE_M:
                return
            room_m = sea_room(waters.grid, there)
            safety_m = fixed_m or safety_distance(hulls[i], hulls[j], room_m)
            if dcpa_m > _NEIGHBOUR_GATE * safety_m or in_company(mine.vessel, hers.vessel):
                return
            expected_m = fixed_m or expected_distance(mine, hers, safety_m, tcpa_s)
            encounter = LocalEncounter(
                other=j, tcpa_s=tcpa_s, dcpa_m=dcpa_m, safety_m=safety_m, expected_m=expected_m
            )
            if hers.vessel.stationary:
                in_the_way = dcpa_m < safety_m and _passes(mine.path, tcpa_s)
                found[i].append(replace(encounter, gives_way=in_the_way))
            elif onset := self._onset(mine, hers, encounter, room_m, cycle):
                roles[i][hers.vessel.id], roles[j][mine.vessel.id] = onset
                holds_on = _holds_on(time - onset[0].unresolved_since, tcpa_s)
                found[i].append(replace(encounter, holds_on=holds_on, **onset[0].duty._asdict()))
                found[j].append(
                    replace(encounter, other=i, holds_on=holds_on, **onset[1].duty._asdict())
                )
            else:
                found[i].append(encounter)
                found[j].append(replace(encounter, other=i))

        for pair in zip(*(column.tolist() for column in pairs), strict=True):
            with cycle.faults.isolating("Judging an encounter"):
                add(*pair)
        for prediction, states in zip(predictions, roles, strict=True):
            if states != (context := cycle.contexts[prediction.vessel.id]).encounters:
                context.encounters = states
        return found

    def _onset(
        self,
        mine: LocalPrediction,
        hers: LocalPrediction,
        encounter: LocalEncounter,
        room_m: float,
        cycle: CycleData,
    ) -> tuple[EncounterState, EncounterState] | None:
        """How the encounter began, if there is one."""
        time = cycle.time
        mirrored = cycle.contexts[hers.vessel.id].encounters.get(mine.vessel.id)
        earlier = mirrored and cycle.contexts[mine.vessel.id].encounters.get(hers.vessel.id)
        gate_m = (_RELEASE_GATE if earlier else _RISK_GATE) * encounter.safety_m
        if encounter.dcpa_m > gate_m or encounter.tcpa_s < 1.0:
            return None
        if not earlier and abs(hers.path[0] - mine.path[0]) > self._settings.colregs_distance_m:
            return None
        my_velocity, her_velocity = (_approach(f.path, encounter.tcpa_s) for f in (mine, hers))
        if min(abs(my_velocity), abs(her_velocity)) < _STEERAGE_MPS / 2:
            return None
        angle = cmath.phase(her_velocity * my_velocity.conjugate())
        if (
            earlier
            and mirrored
            and (
                earlier.duty.rule == 13  # Rule 13(d): no change of bearing ends it.
                or abs(wrap(angle - earlier.crossing_angle_rad)) < _NEW_ENCOUNTER_RAD
            )
        ):
            resolved = encounter.dcpa_m > _RESOLVED * encounter.expected_m
            since = time if resolved else earlier.unresolved_since
            return earlier._replace(unresolved_since=since), mirrored._replace(
                unresolved_since=since
            )
        # The routes are unrolled backwards from the CPA, so that two ships which meet round a bend
        # are head-on. On straight routes these are the present bearings.
        index = encounter.tcpa_s / STEP_S
        offset = interpolate(hers.path, index) - interpolate(mine.path, index)
        offset -= (her_velocity - my_velocity) * encounter.tcpa_s
        half_angle = math.radians(self._settings.head_on_half_angle_deg)
        situation = classify(offset, my_velocity, her_velocity, half_angle)
        my_duty = duty_of(mine.vessel, hers.vessel, situation, room_m)
        her_duty = duty_of(hers.vessel, mine.vessel, MIRROR[situation], room_m)
        return EncounterState(my_duty, angle, time), EncounterState(her_duty, -angle, time)


def _holds_on(held_s: float, tcpa_s: float) -> float:
    """Bayes' rule, for vessels that mostly give way early (Rule 16) if they do at all."""
    not_yet = tcpa_s / (tcpa_s + max(held_s, 0.0))
    return _HOLDS_ON / (_HOLDS_ON + (1 - _HOLDS_ON) * not_yet**2)


def _approach(path: Points, tcpa_s: float) -> complex:
    """Mean velocity on the last stretch before the CPA."""
    start, end = max(tcpa_s - _APPROACH_S, 0.0), max(tcpa_s, STEP_S)
    return (interpolate(path, end / STEP_S) - interpolate(path, start / STEP_S)) / (end - start)


def _passes(path: Points, tcpa_s: float) -> bool:
    """Whether she is still to come to the CPA, and sails on from it rather than stopping there."""
    index = tcpa_s / STEP_S
    speed_mps = abs(interpolate(path, index + 3) - interpolate(path, index)) / (3 * STEP_S)
    return tcpa_s > STEP_S and speed_mps > _STEERAGE_MPS
