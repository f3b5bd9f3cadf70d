"""One receiver of own ship's position: the trail that its fixes make, and whether it has frozen."""

import math

from colregs_predictor.core.report import Position, Report, velocity_of
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.integrity.rhythm import Rhythm

AGREE_M = 100.0  # Fixes this close agree. Antennas on one hull mostly do.
MANOEUVRE_MPS = 3.0  # Her velocity may differ by this much from the last that was known.

_UNKNOWN_MPS = 20.0  # She may be this fast, if the receiver shows no velocity.
_SILENT_S = 5.0  # A receiver that gives no fix for this long, and a few intervals, has failed.
_FIRST_SILENT_S = 10.0  # The same, while its interval is unknown.
_SAME_FIX_S = 1.5  # The sentences of one fix come within this time.
_LEFT_BEHIND_M = 10.0  # An old position that comes again from this far back is another receiver's.
_AT_REST_MPS = 0.5  # A slower receiver is wandering, and may well repeat a position.
_UNDER_WAY_MPS = 1.0  # Above this speed, a position that repeats may be frozen.
_SHOWN_OVER_S = 4.0  # The velocity that the positions show is measured over at least this time.
_FIRST_SHOWN_S = 1.0  # The same, until it has been measured once.
_FROZEN_RUN_M = 30.0  # No receiver is so coarse that a run of this length leaves its fix unchanged.
_LEAST_RUN_M = 3.0  # A shorter run shows no freeze, however fine the receiver's steps.
_STEPS_MISSED = 1.5  # A position is frozen once she has run this many of its usual steps.
_MOST_PLACES = 64  # So many of the latest positions are remembered.


class Receiver:
    """Two receivers may share a source's name, so they are told apart by their trails."""

    def __init__(self, source: str, fix: Report, now: float) -> None:
        assert fix.position is not None
        self.source, self.fix, self.position = source, fix, fix.position
        self.began, self.rhythm = now, Rhythm()
        self.velocity: complex | None = None
        """As it claims, or else as its positions show."""
        self.poor = False
        """Whether its latest fix was late, or poor by its own account."""
        self.standing_still = False
        """Whether it repeats its position, though she has been under way."""
        self.frozen = False
        """Whether it has done so for too long to be sound."""
        self.has_moved = False
        self.jumped_from: Receiver | None = None
        """The same source's earlier trail, if that ended where this one began."""
        self.jump_m = 0.0
        self.disputed = False
        self._moved_at, self._step_m = fix.time, math.inf
        self._shown: complex | None = None
        self._shown_from = fix
        self._at_rest = False
        self._first_seen: dict[Position, float] = {}
        self._others_were_at: dict[Receiver, Position] = {}

    def is_live(self, now: float) -> bool:
        """Return whether its fixes still come."""
        least_s = _SILENT_S if self.rhythm.usual_s else _FIRST_SILENT_S
        return self.rhythm.silence_s(now) <= self.rhythm.limit_s(least_s)

    def offset_m(self, position: Position, time: float) -> complex:
        """Return the metres from where this receiver puts her at a time, to a position."""
        return flat_offset(*self.position, *position) - (self.velocity or 0j) * (
            time - self.fix.time
        )

    def miss_m(self, position: Position, time: float) -> float:
        """Return how far a fix lies off this trail, or infinity if it cannot belong to it."""
        step_m = abs(flat_offset(*self.position, *position))
        came_before = time - self._first_seen.get(position, time) > _SAME_FIX_S
        if came_before and step_m > _LEFT_BEHIND_M and not self._at_rest:
            return math.inf
        miss_m = min(step_m, abs(self.offset_m(position, time)))
        slack_mps = _UNKNOWN_MPS if self.velocity is None else MANOEUVRE_MPS + abs(self.velocity)
        age_s = abs(time - (self._moved_at if self.standing_still else self.fix.time))
        return miss_m if miss_m <= AGREE_M + slack_mps * age_s else math.inf

    def add(self, fix: Report, now: float, others: list["Receiver"]) -> None:
        """Take in a fix. `others` are the other receivers that are live."""
        assert fix.position is not None
        claim = velocity_of(fix.speed_mps, fix.course_rad)
        is_new = fix.position not in self._first_seen
        if fix.position != self.position:
            self._move_to(fix, fix.position)
        if is_new or (claim is not None and fix.position == self.position):
            self._at_rest = claim is not None and abs(claim) < _AT_REST_MPS
        self.rhythm.hear(now)
        self.fix, self.position = fix, fix.position
        # Odometry that has no twist claims to be at rest, wherever it goes.
        belied = claim == 0 and is_new and abs(self._shown or 0j) > _AT_REST_MPS
        self.velocity = self._shown if claim is None or belied else claim
        self._first_seen[fix.position] = self._first_seen.pop(fix.position, fix.time)
        if len(self._first_seen) > _MOST_PLACES:
            del self._first_seen[next(iter(self._first_seen))]
        self._find_frozen(others)

    def _move_to(self, fix: Report, position: Position) -> None:
        self._step_m = abs(flat_offset(*self.position, *position))
        self._moved_at, self.has_moved = fix.time, True
        self.standing_still = self.frozen = False
        self._others_were_at = {}
        start, least_s = self._shown_from, _SHOWN_OVER_S if self._shown else _FIRST_SHOWN_S
        if start.position and abs(elapsed_s := fix.time - start.time) >= least_s:
            self._shown, self._shown_from = flat_offset(*start.position, *position) / elapsed_s, fix

    def _find_frozen(self, others: list["Receiver"]) -> None:
        """Judge a position that stays the same, by her speed and by the other receivers."""
        self._others_were_at = {one: self._others_were_at.get(one, one.position) for one in others}
        left_behind = any(
            abs(flat_offset(*start, *one.position)) > _FROZEN_RUN_M
            and (one.velocity is None or abs(one.velocity) > _AT_REST_MPS)
            for one, start in self._others_were_at.items()
        )
        speed_mps, still_s = abs(self.velocity or 0j), self.fix.time - self._moved_at
        under_way = speed_mps > _UNDER_WAY_MPS and still_s > 0
        limit_m = min(max(_STEPS_MISSED * self._step_m, _LEAST_RUN_M), _FROZEN_RUN_M)
        self.frozen |= left_behind or (
            under_way and still_s > _SAME_FIX_S and speed_mps * still_s > limit_m
        )
        self.standing_still = self.frozen or (under_way and still_s > _SAME_FIX_S)
        if left_behind:
            self.has_moved = True  # The others have shown that she has.
