"""Which of own ship's position receivers to believe, when they disagree.

Two receivers may share a talker id, so they are told apart by the trails that their fixes make.
Receivers that agree make one trail.
"""

import logging
import math
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from colregs_predictor.core.report import Position
from colregs_predictor.geo.geodesy import offset_between

_LOG = logging.getLogger(__name__)

_AGREE_M = 100.0  # Fixes this close are of one trail. Antennas on one hull mostly are.
_MANOEUVRE_MPS = 3.0  # She may be this much faster than she last said.
_UNKNOWN_MPS = 20.0  # She may be this fast, if the receiver gives no velocity.
_SILENT_S = 10.0  # A receiver that gives no fix for this long has failed.
_MISSED_FIXES = 2.5  # A slow receiver has failed after so many of its intervals.
_LONGEST_INTERVAL_S = 12.0  # A longer time between two fixes is a gap, and not their rate.
_FORGOTTEN_S = 600.0  # A failed receiver that returns within this time is believed again.
_TOGETHER_S = 10.0  # Of two trails that began within this time, neither is the older.
_SAME_FIX_S = 1.5  # The sentences of one fix come within this time.
_LEFT_BEHIND_M = 10.0  # An old position that comes again from this far back starts a new trail.
_FROZEN_RUN_M = 30.0  # A trail is frozen if it stays the same while another runs this far.
_UNDER_WAY_MPS = 0.5  # A trail that claims less than this is wandering, and not running.
_MOST_PLACES = 64  # So many of a trail's latest positions are remembered.
_MOST_TRAILS = 8  # This bounds the cost of a fix.
_NOWHERE = Position(0.0, 0.0)  # What some receivers send, as valid, when they have no fix.


class Fix(NamedTuple):
    """One position of own ship. `velocity` is in m/s east and north, if the sentence gives it."""

    position: Position
    velocity: complex | None = None
    poor: bool = False
    """Whether the receiver says that it is estimated, entered by hand, or badly determined."""
    from_transponder: bool = False


@dataclass(eq=False)
class _Trail:
    position: Position
    began_s: float
    heard_s: float
    number: int
    """Trails are numbered in the order in which they began."""
    interval_s: float = 0.0
    velocity: complex | None = None
    poor_s: float = -math.inf
    transponder_s: float = -math.inf
    navigation_s: float = -math.inf
    frozen: bool = False
    at_rest: bool = False
    """Whether its newest position came with a speed near zero. A coarse one may then alternate."""
    first_seen_s: dict[Position, float] = field(default_factory=dict)
    others_were_at: dict["_Trail", Position] = field(default_factory=dict)
    """Where each other trail was when this one first repeated its present position."""

    def miss_m(self, position: Position, now_s: float) -> float:
        """Return how far a fix lies off this trail, or infinity if it cannot belong to it."""
        offset, age_s = offset_between(self.position, position), now_s - self.heard_s
        seen_s = self.first_seen_s.get(position, now_s)
        if now_s - seen_s > _SAME_FIX_S and abs(offset) > _LEFT_BEHIND_M and not self.at_rest:
            return math.inf
        miss_m = min(abs(offset), abs(offset - (self.velocity or 0) * age_s))
        slack_mps = _UNKNOWN_MPS if self.velocity is None else _MANOEUVRE_MPS + abs(self.velocity)
        return miss_m if miss_m <= _AGREE_M + slack_mps * age_s else math.inf

    def add(self, fix: Fix, now_s: float) -> None:
        if fix.position != self.position:
            self.frozen, self.others_were_at = False, {}
        if fix.position not in self.first_seen_s:
            self.at_rest = False
        if fix.velocity is not None and (
            fix.position == self.position or fix.position not in self.first_seen_s
        ):
            self.at_rest = abs(fix.velocity) < _UNDER_WAY_MPS
        if now_s - self.heard_s > _SAME_FIX_S:
            self.interval_s = min(now_s - self.heard_s, _LONGEST_INTERVAL_S)
        self.position, self.heard_s = fix.position, now_s
        self.velocity = self.velocity if fix.velocity is None else fix.velocity
        self.poor_s = now_s if fix.poor else self.poor_s
        if fix.from_transponder:
            self.transponder_s = now_s
        else:
            self.navigation_s = now_s
        self.first_seen_s[fix.position] = self.first_seen_s.pop(fix.position, now_s)
        if len(self.first_seen_s) > _MOST_PLACES:
            del self.first_seen_s[next(iter(self.first_seen_s))]

    def is_live(self, now_s: float) -> bool:
        return now_s - self.heard_s <= max(_SILENT_S, _MISSED_FIXES * self.interval_s)

    def is_confirmed(self) -> bool:
        """Return whether the transponder and a navigation receiver both give this trail."""
        return self._lately(self.transponder_s) and self._lately(self.navigation_s)

    def merit(self) -> tuple[bool, bool, bool]:
        """Return what speaks for this trail where nothing better does."""
        return (
            not self._lately(self.poor_s),
            self._lately(self.transponder_s),
            self.velocity is not None,
        )

    def _lately(self, time_s: float) -> bool:
        return self.heard_s - time_s <= _MISSED_FIXES * _LONGEST_INTERVAL_S


class Trails:
    """Believes one trail at a time. `now_s` never runs backwards."""

    def __init__(self) -> None:
        self.changes = 0
        """How often another trail has come to be believed."""
        self._trails: list[_Trail] = []
        self._believed: _Trail | None = None
        self._numbers = count()
        self._warned = False

    def refusal(self, fix: Fix, now_s: float) -> str | None:
        """Take in a fix. If it is not to be used, return the reason."""
        if fix.position == _NOWHERE:
            return "own ship's fix at 0 N 0 E"
        trail = self._trail_of(fix.position, now_s)
        trail.add(fix, now_s)
        self._find_frozen(trail, now_s)
        believed = self._believed
        if believed is None or trail is believed or _outranks(trail, believed, now_s):
            self.changes += believed is not None and trail is not believed
            self._believed = trail
            return None
        apart_m = abs(offset_between(believed.position, trail.position))
        if apart_m > _AGREE_M and believed.heard_s > trail.began_s and not self._warned:
            self._warned = True
            _LOG.warning(
                "own ship's receivers disagree by %.0f m: %.5f, %.5f is used, and not %.5f, %.5f",
                apart_m,
                *believed.position,
                *trail.position,
            )
        return "own ship's fix that disagrees with the receiver in use"

    def _trail_of(self, position: Position, now_s: float) -> _Trail:
        self._trails = [one for one in self._trails if now_s - one.heard_s < _FORGOTTEN_S]
        if self._believed not in self._trails:
            self._believed = None
        misses_m = {one: one.miss_m(position, now_s) for one in self._trails}
        fitting = [one for one in self._trails if misses_m[one] < math.inf]
        if fitting:
            # She may pass a dead or frozen trail, and must not be handed over to it.
            return min(
                fitting,
                key=lambda one: (
                    one.position != position and (one.frozen or not one.is_live(now_s)),
                    misses_m[one],
                ),
            )
        if len(self._trails) >= _MOST_TRAILS:
            spare = (one for one in self._trails if one is not self._believed)
            self._trails.remove(min(spare, key=lambda one: one.heard_s))
        self._trails.append(_Trail(position, now_s, now_s, next(self._numbers)))
        return self._trails[-1]

    def _find_frozen(self, trail: _Trail, now_s: float) -> None:
        """Mark a trail that has just been heard, if another has run on while it has stood."""
        trail.others_were_at = {
            other: trail.others_were_at.get(other, other.position)
            for other in self._trails
            if other is not trail and other.is_live(now_s)
        }
        trail.frozen |= any(
            abs(offset_between(start, other.position)) > _FROZEN_RUN_M
            and (other.velocity is None or abs(other.velocity) > _UNDER_WAY_MPS)
            for other, start in trail.others_were_at.items()
        )


def _outranks(rival: _Trail, believed: _Trail, now_s: float) -> bool:
    if rival.frozen:
        return False
    if believed.frozen or not believed.is_live(now_s):
        return True
    if rival.is_confirmed() != believed.is_confirmed():
        return rival.is_confirmed()
    if abs(rival.began_s - believed.began_s) <= _TOGETHER_S and rival.merit() != believed.merit():
        return rival.merit() > believed.merit()
    return rival.number < believed.number
