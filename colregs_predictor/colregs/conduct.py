"""How two vessels will pass, from the ruling on them and their passing policy."""

from typing import NamedTuple

from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.local_encounter import LocalEncounter, Role
from colregs_predictor.colregs.meeting import Finding
from colregs_predictor.colregs.passing import Distances, PassingPolicy
from colregs_predictor.colregs.passing_model import Approach
from colregs_predictor.colregs.roles import able_to_act, attainable_m, can_move, roles_of, widest_m
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.vessel import LocalPrediction

_PASSING_MPS = 0.5  # Two vessels whose velocities differ by less do not pass each other.
_RESOLVED = 0.9  # Two vessels that keep this share of their distance are in no danger.
_LOOKS_RISKY = 3.0  # From a bridge, a pass looks risky within so many passing distances.


class Pass(NamedTuple):
    """Two vessels, how their routes pass, and the distances that their policy asks for."""

    first: LocalPrediction
    second: LocalPrediction
    routes: Pair
    policy: PassingPolicy
    approach: Approach
    distances: Distances


def passing_stopped(passing: Pass) -> LocalEncounter:
    """Return how the first vessel passes the second, who lies still."""
    routes, able = passing.routes, can_move(passing.first)
    roles = Role(routes.first, None, 1.0, able), Role(routes.second, None, 0.0, able=False)
    return _encounter(passing, roles, 0, _distance_m(passing, routes.cpa.side, (able, False)))


def passing_under_way(
    passing: Pass, finding: Finding, time: float, *, in_sight: bool
) -> tuple[LocalEncounter, EncounterState | None]:
    """Return how two vessels under way pass, and the finding's state brought up to `time`."""
    first, second, routes, policy, approach, distances = passing
    ruling, state, cpa = finding.ruling, finding.state, routes.cpa
    approach = approach._replace(lawful_side=ruling.side, in_sight=in_sight)
    # The others react to own ship's plan, though her duty follows her present course too.
    planned = first.committed or second.committed
    is_avoided = planned and (cpa.tcpa_s < 1.0 or cpa.dcpa_m > _LOOKS_RISKY * distances.wanted_m)
    parts = ruling.parts if state and not is_avoided else None
    able, side, other_side_probability = able_to_act(first, second, parts), 0, 0.0
    if cpa.tcpa_s >= 1.0 and abs(routes.second_velocity - routes.first_velocity) >= _PASSING_MPS:
        across_m = attainable_m(first, second, routes, -cpa.side, able)
        side, other_side_probability = policy.side(approach, distances, across_m)
    distance_m = _distance_m(passing, side or cpa.side, able)

    # Only her reports are evidence that a give-way vessel holds on.
    ages_s, held_s = [one.vessel.motion.age_s for one in (first, second)], 0.0
    age_s = max(age * part.acts_first for age, part in zip(ages_s, ruling.parts, strict=True))
    too_close = (side * cpa.side or 1) * cpa.dcpa_m < _RESOLVED * distance_m
    if state and too_close and abs(approach.reckoned_miss_m) < distance_m:
        since = time - min(ages_s) if state.unresolved_since is None else state.unresolved_since
        state, held_s = state._replace(unresolved_since=since), max(time - age_s - since, 0.0)
    elif state:
        state = state._replace(unresolved_since=None)
    holds_on = policy.holds_on(approach, held_s, cpa.tcpa_s + age_s)

    roles = roles_of((first, second), routes, parts, able, holds_on, distance_m, policy.lead_s)
    encounter = _encounter(passing._replace(approach=approach), roles, side, distance_m)
    encounter.other_side_probability, encounter.holds_on = other_side_probability, holds_on
    # The other vessel sees own ship's course, and cannot see a plan to pass on the wrong side.
    if state and planned and ruling.side * side < 0:
        looks_risky = abs(approach.reckoned_miss_m) < _LOOKS_RISKY * distances.usual_m
        must_act = ruling.parts[first.committed].acts_first
        encounter.owed_side = ruling.side * (looks_risky and must_act)
    return encounter, state


def _encounter(
    passing: Pass, roles: tuple[Role, Role], side: int, distance_m: float
) -> LocalEncounter:
    return LocalEncounter(
        first=roles[0],
        second=roles[1],
        cpa=passing.routes.cpa,
        approach=passing.approach,
        policy=passing.policy,
        side=side,
        distance_m=distance_m,
        clearance_m=passing.distances.clearance_m,
        usual_distance_m=passing.distances.usual_m,
    )


def _distance_m(passing: Pass, side: int, able: tuple[bool, bool]) -> float:
    """Return the distance to ask for: no more than there is time for, unless to clear a tow."""
    first, second, distances = passing.first, passing.second, passing.distances
    distance_m = min(distances.wanted_m, attainable_m(first, second, passing.routes, side, able))
    if first.vessel.tow_m or second.vessel.tow_m:
        return max(distance_m, min(distances.clearance_m, widest_m(first, second)))
    return distance_m
