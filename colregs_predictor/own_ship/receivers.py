"""Choosing which receiver gives own ship's position, and judging the others by it."""

import math

from colregs_predictor.core.reasons import FROZEN
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.verdict import input_of, is_named
from colregs_predictor.integrity.sources import LEAST_SILENCE_S, Sources
from colregs_predictor.own_ship.receiver import AGREE_M, MANOEUVRE_MPS, Receiver

ECHO = ":echo"
"""Ends the name of a source that is own ship's AIS, heard back without her mark."""

DISAGREES = "own ship's fix that disagrees with the receiver in use"

_FORGOTTEN_S = 600.0  # A failed receiver that returns within this time keeps its seniority.
_TOGETHER_S = 10.0  # Of two receivers that began within this time, neither is the older.
_AGREE_AGAIN = 0.7  # Receivers that disagreed must come this share of the limit near each other.
_ACCURACIES = 3.0  # Receivers may differ by this many times the accuracy that they state.
_FAR_JUMP_M = 1000.0  # A GPS that jumps further, after a steady run, is jammed or spoofed.
_STEADY_RUN_S = 30.0  # A run of this length is steady.
_FAR_JUMP_S = 300.0  # Dead reckoning is preferred to such a GPS for this long.
_JUMP_SHOWN_S = 30.0  # A source stays doubtful for this long after any other jump.
_RESET_S = 0.5  # Odometry that jumps is followed after this long, and a few of its intervals.
_MOST_RECEIVERS = 8  # This bounds the cost of a fix.


def _is_odometry(source: str) -> bool:
    return input_of(source).rpartition("/")[2] == "odom"


def _is_transponder(source: str) -> bool:
    return source.endswith(":vdo")


def _rank(source: str) -> int:
    """Return a source's place among those that agree. The more it says of her, the higher."""
    if _is_odometry(source):
        return 3
    return 0 if source.rpartition("/")[2] == "fix" else 1 if _is_transponder(source) else 2


class Receivers:
    """Keeps to one receiver until it fails, or one with a better standing is heard."""

    def __init__(self, sources: Sources, preferred: str, length_m: float) -> None:
        self.used: Receiver | None = None
        self.has_map_tracks = False
        """Whether targets come in the odometry's frame, and so share any error of its origin."""
        self._sources, self._preferred = sources, preferred
        self._agree_m = max(AGREE_M, length_m)
        self._all: list[Receiver] = []

    def add(self, source: str, fix: Report, *, poor: bool) -> tuple[Receiver, str | None]:
        """Take in a fix. Return its receiver, and the reason if the fix is faulty."""
        now = self._sources.now
        receiver = self._receiver_of(source, fix)
        live = [one for one in self._all if one is not receiver and one.is_live(now)]
        if (
            (before := receiver.jumped_from) in live
            and before
            and _was_reset(before, receiver, now)
        ):
            live.remove(before)
        receiver.add(fix, now, [one for one in live if not one.source.endswith(ECHO)])
        receiver.poor = poor
        for other in live:
            if other.jumped_from is receiver:  # Both go on, so they are two receivers.
                other.jumped_from = None
        sound = [one for one in (*live, receiver) if self._is_sound(one)]
        allies = {one: [two for two in sound if self._agree(one, two)] for one in sound}
        standings = {one: self._standing(one, allies) for one in sound}
        if sound:
            self.used = max(sound, key=standings.__getitem__)
        return receiver, self._judge(receiver, allies, standings)

    def has_failed(self) -> bool:
        """Return whether she had a position, and no receiver gives one now."""
        used = self.used
        if used is None:
            return False
        gone = used.rhythm.is_known and not used.is_live(self._sources.now)
        return gone or not self._is_sound(used)

    def is_faulty(self, source: str) -> bool:
        """Return whether a source's latest fix was frozen, or disagreed with the one in use."""
        its = (one for one in self._all if one.source == source)
        latest = max(its, key=lambda one: one.rhythm.last, default=None)
        return latest is not None and latest is not self.used and (latest.frozen or latest.disputed)

    def drop(self, *, mmsi: int | None = None, source: str = "") -> None:
        """Forget the receivers with an MMSI, or of a source, that has proved not to be hers."""
        for one in self._all.copy():
            if one.source == source or (mmsi and one.fix.mmsi == mmsi):
                self._all.remove(one)
                self._sources.forget(one.source)
        if self.used not in self._all:
            self.used = None

    def _receiver_of(self, source: str, fix: Report) -> Receiver:
        assert fix.position is not None
        now, position = self._sources.now, fix.position
        self._all = [
            one for one in self._all if one.rhythm.silence_s(now) < _FORGOTTEN_S or one is self.used
        ]
        its = [one for one in self._all if one.source == source]
        misses_m = {one: one.miss_m(position, fix.time) for one in its}
        if fitting := [one for one in its if misses_m[one] < math.inf]:
            # She may pass a dead or frozen trail, and must not be handed over to it.
            return min(
                fitting,
                key=lambda one: (
                    one.position != position and (one.frozen or not one.is_live(now)),
                    misses_m[one],
                ),
            )
        if len(self._all) >= _MOST_RECEIVERS:
            spare = (one for one in self._all if one is not self.used)
            self._all.remove(min(spare, key=lambda one: one.rhythm.last))
        receiver = Receiver(source, fix, now)
        before = self.used if self.used in its else max(its, key=_last_heard, default=None)
        if before and now - before.rhythm.last < _FAR_JUMP_S:
            receiver.jumped_from, before.jumped_from = before, None
            receiver.jump_m = abs(before.offset_m(position, fix.time))
        self._all.append(receiver)
        return receiver

    def _is_sound(self, receiver: Receiver) -> bool:
        """Return whether a receiver may be used. One that has never moved is better than none."""
        return not (receiver.frozen and receiver.has_moved) and not self._is_jammed(receiver)

    def _is_jammed(self, receiver: Receiver) -> bool:
        before = receiver.jumped_from
        return (
            before is not None
            and receiver.jump_m > _FAR_JUMP_M
            and before.rhythm.last - before.began >= _STEADY_RUN_S
            and self._sources.now - before.rhythm.last < _FAR_JUMP_S
            and not _is_odometry(receiver.source)  # A simulator or a filter may be reset.
        )

    def _agree(self, one: Receiver, other: Receiver) -> bool:
        if one is other:
            return True
        older, newer = sorted((one, other), key=lambda receiver: receiver.fix.time)
        limit_m = self._agree_m * (_AGREE_AGAIN if one.disputed or other.disputed else 1.0)
        limit_m += MANOEUVRE_MPS * (newer.fix.time - older.fix.time)
        limit_m += _ACCURACIES * max(one.fix.accuracy_m or 0.0, other.fix.accuracy_m or 0.0)
        return _apart_m(older, newer) <= limit_m

    def _standing(
        self, receiver: Receiver, allies: dict[Receiver, list[Receiver]]
    ) -> tuple[tuple[int, ...], tuple[float, ...]]:
        """Return the evidence that a receiver is right, and then what breaks a tie."""
        source, friends = receiver.source, allies[receiver]
        # Odometry is placed by the datum, which is more often wrong than a satellite fix is.
        misplaced = not self.has_map_tracks and all(_is_odometry(one.source) for one in friends)
        first_began = min(one.began for one in allies)
        evidence = (
            not receiver.frozen,
            is_named(source, self._preferred),
            not source.endswith(ECHO),
            not receiver.poor,
            len(friends),
            receiver.jumped_from is None or len(friends) > 1,
            not misplaced,
        )
        return evidence, (
            -max(min(one.began for one in friends) - first_began - _TOGETHER_S, 0.0),
            any(_is_transponder(one.source) for one in friends),
            _rank(source),
            receiver.fix.speed_mps is not None or len(friends) > 1,
            receiver is self.used and len(friends) > 1,
            -receiver.began,
            -self._all.index(receiver),
        )

    def _judge(
        self,
        receiver: Receiver,
        allies: dict[Receiver, list[Receiver]],
        standings: dict[Receiver, tuple[tuple[int, ...], tuple[float, ...]]],
    ) -> str | None:
        """Note what is wrong with a receiver that has just been heard, and return the reason."""
        source, used, doubt = receiver.source, self.used, self._sources.doubt
        if receiver.frozen:
            doubt(source, "its position is frozen, though own ship is under way")
        if receiver.standing_still and receiver.has_moved:
            return FROZEN
        jammed = self._is_jammed(receiver)
        recent = self._sources.now - receiver.began < _JUMP_SHOWN_S
        if receiver.jumped_from and (jammed or recent) and not source.endswith(ECHO):
            doubt(source, f"its position has jumped by {receiver.jump_m:.0f} m")
        if jammed or used is None:
            return DISAGREES
        if receiver is used:
            receiver.disputed = False
            return None
        receiver.disputed = used not in allies[receiver]
        if not receiver.disputed:
            receiver.jumped_from = None
            return None
        # A far echo is mostly another ship with her MMSI, but it may show a wrong datum.
        matters = not source.endswith(ECHO) or _is_odometry(used.source)
        if receiver.jumped_from is not used and matters:
            self._note_dispute(
                receiver, used, undecided=standings[receiver][0] == standings[used][0]
            )
        return DISAGREES

    def _note_dispute(self, refused: Receiver, used: Receiver, *, undecided: bool) -> None:
        apart_m = _apart_m(*sorted((refused, used), key=lambda one: one.fix.time))
        cause = (
            f"own ship's receivers disagree by {apart_m:.0f} m: {used.source} at "
            f"{_in_words(used.position)} is used, and not {refused.source}"
        )
        odometry = [one for one in (refused, used) if _is_odometry(one.source)]
        if odometry:
            cause += ". Check that the datum is the origin of the odometry's frame"
        if undecided:
            cause += ". Set own_source if that is wrong"
        for source in {one.source for one in (refused, *odometry, *[used] * undecided)}:
            self._sources.doubt(source, cause, for_s=refused.rhythm.limit_s(LEAST_SILENCE_S))


def _was_reset(before: Receiver, after: Receiver, now: float) -> bool:
    """Return whether odometry has left its trail for good, which shows in a few of its messages."""
    missed = before.rhythm.silence_s(now) > before.rhythm.limit_s(_RESET_S)
    return missed and _is_odometry(after.source) and now > after.began


def _last_heard(receiver: Receiver) -> float:
    return receiver.rhythm.last


def _apart_m(older: Receiver, newer: Receiver) -> float:
    """Return the distance between two receivers' fixes, reckoned to the same time."""
    if older.velocity is None:
        older, newer = newer, older
    return abs(older.offset_m(newer.position, newer.fix.time))


def _in_words(position: Position) -> str:
    return f"{position.lat:.5f}, {position.lon:.5f}"
