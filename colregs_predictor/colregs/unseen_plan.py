"""What a vessel may do who sees own ship's course and speed, and cannot see her plan."""

import cmath

from colregs_predictor.colregs.classification import classify
from colregs_predictor.colregs.responsibility import Party, lawful_side, responsibilities
from colregs_predictor.core.vessel import LocalVessel

_AT_RISK = 3.0
"""Present courses look risky within this many passing distances."""


def owed_side(
    vessels: tuple[LocalVessel, LocalVessel],
    parties: tuple[Party, Party],
    reckoned_miss_m: float,
    distance_m: float,
    half_angle_rad: float,
    *,
    in_sight: bool,
) -> int:
    """Return the side for which the vessel that is not own ship must turn on present courses.

    It is 0 if she need not, or if the rules leave the side open.
    """
    a, b = (vessel.motion for vessel in vessels)
    offset = b.reckoned(0.0) - a.reckoned(0.0)
    closing = (offset * (b.velocity - a.velocity).conjugate()).real < 0
    if not closing or abs(reckoned_miss_m) > _AT_RISK * distance_m:
        return 0
    situation = classify(offset, a.velocity, b.velocity, half_angle_rad)
    duties = responsibilities(*parties, situation, in_sight=in_sight)
    hers = duties[1] if vessels[0].own else duties[0]
    return hers.acts_first * lawful_side(*duties, cmath.phase(b.velocity * a.velocity.conjugate()))
