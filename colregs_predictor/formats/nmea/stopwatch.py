"""How much time has passed in a stream whose sentences are not yet dated."""

from dataclasses import dataclass

DAY_S = 86_400.0  # A time of day starts again after this long.
_SET_BACK_READINGS = 5  # A clock that is behind itself so many times running has been set back.


@dataclass
class _Clock:
    reading_s: float
    elapsed_s: float
    behind: int = 0


class Stopwatch:
    """Follows whichever clock has run furthest. Only steps count, so a clock may be set wrong."""

    def __init__(self) -> None:
        self.elapsed_s = 0.0
        self._clocks: dict[bytes, _Clock] = {}
        self._stamps_run = False
        self._stamped = False

    @property
    def started(self) -> bool:
        """Whether any clock has been read."""
        return bool(self._clocks)

    def stamp(self, time: float | None) -> None:
        """Begin a sentence. The time at which it was received outranks any time within it."""
        self._stamped = time is not None
        if time is not None:
            self._stamps_run |= self._advance(b"", time, DAY_S)

    def read(self, name: bytes, reading_s: float | None, period_s: float = DAY_S) -> None:
        """Take the time within a sentence, by a clock that starts again after `period_s`."""
        if reading_s is not None and not (self._stamped and self._stamps_run):
            self._advance(name, reading_s, period_s)

    def _advance(self, name: bytes, reading_s: float, period_s: float) -> bool:
        clock = self._clocks.setdefault(name, _Clock(reading_s, self.elapsed_s))
        step_s = (reading_s - clock.reading_s) % period_s
        if step_s > period_s / 2:
            clock.behind += 1
            if clock.behind >= _SET_BACK_READINGS:
                self._clocks[name] = _Clock(reading_s, self.elapsed_s)
            return False
        self._clocks[name] = clock = _Clock(reading_s, clock.elapsed_s + step_s)
        self.elapsed_s = max(self.elapsed_s, clock.elapsed_s)
        return step_s > 0
