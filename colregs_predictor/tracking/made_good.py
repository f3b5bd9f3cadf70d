"""Holding a vessel's reported course and speed against what her positions show."""

from typing import NamedTuple

from colregs_predictor.core.report import Position
from colregs_predictor.geo.flat_earth import flat_offset

_LEAST_LEG_S, _LONGEST_LEG_S = 8.0, 400.0
_LEAST_LEG_M, _LEG_ACCURACIES = 30.0, 6.0
"""A leg ends when she has sailed, or claims to have sailed, this far plus so many accuracies."""
_BELIED_MPS, _BELIED_SHARE = 1.0, 0.45
"""A velocity is belied if it is off by the first, and by this share of the greater speed."""
_STEADY_MPS, _STEADY_SHARE = 0.3, 0.3
"""Positions are trusted over her word only after two legs that are this much alike."""


class MadeGood(NamedTuple):
    """The leg that she is on, from `time` and `position`, and the verdict on the last ones."""

    time: float
    position: Position
    reported: complex
    """Her reported velocity at the start of the leg."""
    doubted: complex | None = None
    """What she made good on the last leg, if that belied her reports at both its ends."""
    belied: bool = False

    def updated(
        self, time: float, position: Position, reported: complex, accuracy_m: float
    ) -> "MadeGood":
        """Return the state after a report that has a velocity."""
        span_s, leg = time - self.time, flat_offset(*self.position, *position)
        if span_s > _LONGEST_LEG_S:
            return MadeGood(time, position, reported)
        far_m = max(abs(leg), abs(reported) * span_s)
        if span_s < _LEAST_LEG_S or far_m < _LEAST_LEG_M + _LEG_ACCURACIES * accuracy_m:
            return self
        made = leg / span_s
        claims = self.reported, reported, (self.reported + reported) / 2
        if not all(_differ(made, claim, _BELIED_MPS, _BELIED_SHARE) for claim in claims):
            return MadeGood(time, position, reported)
        # A boat that circles between two reports makes nothing good either, but her course changes.
        steady = self.doubted is not None and not (
            _differ(made, self.doubted, _STEADY_MPS, _STEADY_SHARE)
            or _differ(reported, self.reported, _STEADY_MPS, _STEADY_SHARE)
        )
        return MadeGood(time, position, reported, made, self.belied or steady)


def _differ(a: complex, b: complex, least_mps: float, share: float) -> bool:
    return abs(a - b) > max(least_mps, share * max(abs(a), abs(b)))
