"""The order in which vessels are served when there is no time or room for all."""

from collections.abc import Sequence

from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel

_DOUBT_MPS = 1.0
"""A CPA counts as this much wider for each second until it."""


def by_risk_to_own_ship(vessels: Sequence[LocalVessel]) -> list[LocalVessel]:
    """Return own ship, then the others by how near constant velocity brings them, and how soon."""
    own = next((vessel.motion for vessel in vessels if vessel.own), None)
    if own is None:
        return sorted(vessels, key=lambda vessel: -vessel.motion.speed_mps)

    def margin_m(vessel: LocalVessel) -> float:
        if vessel.own:
            return -1.0
        offset = vessel.motion.position - own.position
        closing = vessel.motion.velocity - own.velocity
        tcpa_s = max(-(offset * closing.conjugate()).real / max(abs(closing) ** 2, 1e-9), 0.0)
        return min(abs(offset + closing * tcpa_s) + _DOUBT_MPS * tcpa_s, abs(offset))

    return sorted(vessels, key=margin_m)


def by_risk(
    encounters: Sequence[LocalEncounter], predictions: Sequence[LocalPrediction]
) -> list[LocalEncounter]:
    """Return the encounters that are at risk, riskiest first. Own ship's outrank all others."""

    def rank(encounter: LocalEncounter) -> tuple[bool, bool, float]:
        own = any(predictions[r.index].vessel.own for r in (encounter.first, encounter.second))
        return own, encounter.lacking_m > 0, encounter.risk

    return sorted((one for one in encounters if one.at_risk), key=rank, reverse=True)
