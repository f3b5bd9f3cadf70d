"""Holding a vessel's reported velocity, turn and heading against what her positions show."""

import cmath
import math
from typing import NamedTuple

from colregs_predictor.core.units import angle_of
from colregs_predictor.tracking.imm import Moments

_SUSPECT_SIGMAS = 2.3  # Doubt grows while a claim is farther out than this.
_CLEARED_SIGMAS = 1.2  # A belied claim is cleared while it is nearer than this.
_BELIED_AT = 3.0  # So much doubt, in standard deviations, belies a claim.
_MOST_DOUBT = 5.0  # The limit, so that a mended sensor is soon believed again.
_INDEPENDENT_S = 4.0  # Reports that are closer in time repeat each other's evidence.

_VELOCITY_MEMORY_S = 30.0  # A claim that changed this lately may be ahead of the positions.
_TOLERATED_MPS = 0.2  # A claimed velocity may always be off by this standard deviation.
_TOLERATED_SHARE = 0.04  # A claimed velocity may also be off by this share of the speed.
_SUDDEN_START_MPS = 1.0  # The speed that a vessel may gather before her position shows it.

_TURN_MEMORY_S = 60.0  # A claimed turn is held against the change of course over this time.
_TOLERATED_TURN_RAD = math.radians(3.0)  # The bow swings before the course does.
_TOLERATED_TURN_SHARE = 0.15  # A claimed turn may be off by this share of itself.

_MOST_SIDEWAYS_MPS = 2.0  # A strong current or a hard turn can set a vessel sideways this fast.
# A long ship goes astern no faster than this. Shorter ones may be double-ended ferries.
_MOST_STERNWAY_MPS = 3.0
_LONG_SHIP_M = 150.0  # A ship of this length or more is held to _MOST_STERNWAY_MPS.


class Doubt(NamedTuple):
    """A cumulative-sum (CUSUM) test of the innovations of one kind of claim."""

    level: float = 0.0
    belied: bool = False
    innovation: complex | None = None
    """The last one."""

    def updated(self, innovation: complex, error: float, elapsed_s: float) -> "Doubt":
        """Return the test after a claim that is off by `innovation`, where `error` is expected.

        Only what two reports in a row agree on counts, so one bad position belies nothing.
        """
        size, last = abs(innovation), self.innovation
        if last is not None and size:
            size = max(min(size, (last * innovation.conjugate()).real / size), 0.0)
        excess = min(size / error, 2 * _BELIED_AT) - (
            _CLEARED_SIGMAS if self.belied else _SUSPECT_SIGMAS
        )
        level = self.level + excess * min(elapsed_s / _INDEPENDENT_S, 1.0) * (
            1.0 if excess > 0 else 2.0
        )
        level = min(max(level, 0.0), _MOST_DOUBT)
        return Doubt(level, level > 0 if self.belied else level >= _BELIED_AT, innovation)


class VelocityClaims(NamedTuple):
    """The record of a source's velocities."""

    last: complex
    mean: complex
    doubt: Doubt = Doubt()

    def updated(self, claim: complex, shown: Moments, elapsed_s: float) -> "VelocityClaims":
        """Return the record after a claim, given what the positions alone show."""
        change_mps, doubt = abs(claim - self.mean), self.doubt
        if shown.at_rest > 0.5 and change_mps > _SUDDEN_START_MPS:
            change_mps, doubt = _SUDDEN_START_MPS, doubt._replace(innovation=None)
        tolerated_mps = _TOLERATED_MPS + _TOLERATED_SHARE * abs(shown.velocity)
        error_mps = math.hypot(shown.velocity_error_mps, tolerated_mps, change_mps)
        mean = claim + (self.mean - claim) * math.exp(-elapsed_s / _VELOCITY_MEMORY_S)
        return VelocityClaims(
            claim, mean, doubt.updated(claim - shown.velocity, error_mps, elapsed_s)
        )


class TurnClaims(NamedTuple):
    """The record of a source's rates of turn."""

    claimed_rad: float = 0.0
    made_rad: float = 0.0
    doubt: Doubt = Doubt(innovation=0j)

    def updated(
        self, rate_radps: float, before: complex, now: complex, elapsed_s: float
    ) -> "TurnClaims":
        """Return the record after a claim, and a change of velocity from `before` to `now`."""
        fade = math.exp(-elapsed_s / _TURN_MEMORY_S)
        claimed_rad = self.claimed_rad * fade + rate_radps * elapsed_s
        made_rad = self.made_rad * fade + angle_of(now * before.conjugate())
        error_rad = _TOLERATED_TURN_RAD + _TOLERATED_TURN_SHARE * abs(claimed_rad)
        doubt = self.doubt.updated(complex(claimed_rad - made_rad), error_rad, elapsed_s)
        return TurnClaims(claimed_rad, made_rad, doubt)


def belies_heading(shown: Moments, heading_rad: float, length_m: float | None) -> bool:
    """Return whether no vessel could move as this one does with her bow on that heading."""
    way = shown.velocity * cmath.rect(1.0, -heading_rad)
    margin_mps = 2 * shown.velocity_error_mps
    if (length_m or 0.0) >= _LONG_SHIP_M and -way.real > _MOST_STERNWAY_MPS + margin_mps:
        return True
    return abs(way.imag) > _MOST_SIDEWAYS_MPS + margin_mps
