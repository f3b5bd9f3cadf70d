"""Which vessels are refined, and in what order."""

from collections.abc import Sequence

from colregs_predictor.colregs.encounters import LocalEncounter
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel

_DOUBT_MPS = 1.0
"""A CPA counts as this much wider for each second until it."""


def by_risk_to_own_ship(vessels: Sequence[LocalVessel]) -> list[LocalVessel]:
    """Own ship, then the others by how near constant velocity brings them, and how soon."""
    own = next((vessel.motion for vessel in vessels if vessel.own), None)
    if own is None:
        return sorted(vessels, key=lambda vessel: -vessel.motion.speed_mps)

    def margin_m(vessel: LocalVessel) -> float:
        her = vessel.motion
        offset = her.position - own.position
        closing = her.velocity - own.velocity
        tcpa_s = max(-(offset * closing.conjugate()).real / max(abs(closing) ** 2, 1e-9), 0.0)
        return (
            -1.0
            if vessel.own
            else min(abs(offset + closing * tcpa_s) + _DOUBT_MPS * tcpa_s, abs(offset))
        )

    return sorted(vessels, key=margin_m)


def targets(
    predictions: Sequence[LocalPrediction],
    encounters: Sequence[Sequence[LocalEncounter]],
    most: int,
) -> list[int]:
    """The riskiest vessels, riskiest first. Any risk to own ship outranks all others."""
    risks = {
        index: max(
            m.risk + (predictions[m.other].vessel.own or predictions[index].vessel.own)
            for m in mine
            if m.at_risk
        )
        for index, mine in enumerate(encounters)
        if any(encounter.at_risk for encounter in mine)
    }
    return sorted(risks, key=lambda index: -risks[index])[:most]


def give_way_first(
    ranked: Sequence[int], encounters: Sequence[Sequence[LocalEncounter]]
) -> list[int]:
    """The targets in order of risk, each after those that give way to her.

    A stand-on vessel then sees their manoeuvres, and can hold her course and speed.
    """
    order: list[int] = []
    waiting = set(ranked)

    def place(index: int) -> None:
        if index in waiting:
            waiting.remove(index)
            for encounter in encounters[index]:
                if encounter.situation and not encounter.gives_way:
                    place(encounter.other)
            order.append(index)

    for index in ranked:
        place(index)
    return order
