"""Reusing the judgement of a pass until either vessel reports, which saves most of the work."""

from collections.abc import Hashable
from typing import NamedTuple

from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.local_encounter import LocalEncounter, Role
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.vessel import LocalPrediction

_LASTS_S = 10.0  # A judgement is reused for at most this long.
_IMMINENT_S = 30.0  # Within this time of the CPA, a pair is judged again in every cycle.


class Judgement(NamedTuple):
    """How two vessels under way were to pass at `time`, and what the first remembers of it."""

    time: float
    evidence: Hashable
    encounter: LocalEncounter
    state: EncounterState | None

    def holds(self, evidence: Hashable, pair: Pair, time: float) -> bool:
        """Return whether it may stand. Only one between rough routes does."""
        return (
            0 <= time - self.time < _LASTS_S
            and pair.cpa.tcpa_s > _IMMINENT_S
            and self.encounter.policy.rough
            and evidence == self.evidence
        )

    def carried_on(self, pair: Pair, time: float) -> LocalEncounter:
        """Return the encounter for a later cycle, in which the two vessels are `pair`."""
        old, elapsed_s = self.encounter, time - self.time
        return LocalEncounter(
            first=_carried_on(old.first, pair.first, elapsed_s),
            second=_carried_on(old.second, pair.second, elapsed_s),
            cpa=pair.cpa,
            approach=old.approach,
            policy=old.policy,
            side=old.side,
            distance_m=old.distance_m,
            clearance_m=old.clearance_m,
            usual_distance_m=old.usual_distance_m,
            other_side_probability=old.other_side_probability,
            holds_on=old.holds_on,
        )


def evidence_of(prediction: LocalPrediction, time: float) -> Hashable:
    """Return all that a judgement in the cycle at `time` takes from one vessel."""
    vessel = prediction.vessel
    report_time = round(time - vessel.motion.age_s, 3)
    given = vessel.particulars, vessel.own, vessel.goal, vessel.goal_is_certain
    return report_time, vessel.motion[:3], given, prediction.method


def _carried_on(role: Role, index: int, elapsed_s: float) -> Role:
    if role.index == index and not role.waits_s:
        return role
    return role._replace(index=index, waits_s=max(role.waits_s - elapsed_s, 0.0))
