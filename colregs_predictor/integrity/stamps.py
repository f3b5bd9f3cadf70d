"""Comparing a source's stamps with the times at which its messages arrive.

Old stamps come from a wrong clock, or from messages that have waited in a queue. A wrong clock
keeps pace with ours, so its lag is steady. The lag of a queue grows as it fills, and falls as it
empties.
"""

from collections import deque
from dataclasses import dataclass

from colregs_predictor.core.verdict import Health
from colregs_predictor.integrity.sources import Sources

PROMPT_S = 2.0  # A message that arrives within this time of its stamp is on time.
CLOCKS_DIFFER_S = 30.0  # No sensor on board is steadily so late. Its clock is wrong.

_BATCH_S = 0.5  # Messages that arrive within this time count as one, with the least of their lags.
_FEWEST_BATCHES = 3  # Fewer do not show a lasting fault.
_LASTING_S = 4.0  # A shorter run of late messages is a queue that has built up once.
_STEP_S = 5.0  # A lag that changes by this much at once is judged anew.
_STEADY = 0.1  # A steady lag varies by less than this share of the time for which it is watched.
_KEPT_LAGS = 10  # A source's lag is the least of so many batches'.


class _Lag:
    """A source's lag since it last took a step."""

    def __init__(self, time: float, lag_s: float) -> None:
        self.recent_s = deque([lag_s], maxlen=_KEPT_LAGS)
        self.is_of_clock = self.is_corrected = False
        self._since = time
        self._first_s = self._least_s = self._most_s = lag_s

    def add(self, time: float, lag_s: float) -> None:
        """Take in a batch's lag, and see whether it shows a wrong clock."""
        self.recent_s.append(lag_s)
        self._least_s, self._most_s = min(self._least_s, lag_s), max(self._most_s, lag_s)
        if len(self.recent_s) < _FEWEST_BATCHES:
            return
        is_steady = self._most_s - self._least_s < _STEADY * (time - self._since)
        # A lag that has crept up from a small one is a queue's. No queue puts a stamp ahead.
        is_behind = is_steady and self._first_s > CLOCKS_DIFFER_S
        self.is_of_clock |= is_behind or lag_s < -CLOCKS_DIFFER_S


@dataclass(slots=True)
class _Run:
    """The messages since a source was last on time."""

    began: float
    batch_began: float
    batch_lag_s: float
    batches: int = 1
    lag: _Lag | None = None
    """Of the batches that are complete."""

    def add(self, time: float, lag_s: float) -> None:
        """Take in a message's lag."""
        if time - self.batch_began < _BATCH_S:
            self.batch_lag_s = min(self.batch_lag_s, lag_s)
            return
        if self.lag and abs(self.batch_lag_s - self.lag.recent_s[-1]) < _STEP_S:
            self.lag.add(self.batch_began, self.batch_lag_s)
        else:
            self.lag = _Lag(self.batch_began, self.batch_lag_s)
        self.batch_began, self.batch_lag_s, self.batches = time, lag_s, self.batches + 1

    def was_believed_ahead_of(self, lag_s: float) -> bool:
        """Return whether a new lag shows that a clock a little ahead of ours has been set back."""
        if self.lag is None or self.lag.is_corrected or self.batches < _FEWEST_BATCHES:
            return False
        return -CLOCKS_DIFFER_S <= self.lag.recent_s[-1] <= lag_s - _STEP_S


class StampCheck:
    """Finds the sources that are late, and those whose clock is wrong."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._runs: dict[str, _Run] = {}
        self.mistimed: set[str] = set()
        """The sources whose earlier stamps were believed, and have turned out to be wrong."""

    def correction_s(self, name: str, stamp: float, *, from_afar: bool) -> float:
        """Return what to add to a stamp. It is 0 unless the source's clock is wrong.

        A report `from_afar`, as AIS is, may really be minutes old, so its stamp is believed.
        """
        now = self._sources.now
        lag_s = now - stamp
        if abs(lag_s) <= (CLOCKS_DIFFER_S if from_afar else PROMPT_S):
            if (ended := self._runs.pop(name, None)) and ended.was_believed_ahead_of(lag_s):
                self.mistimed.add(name)
            return 0.0
        if (run := self._runs.get(name)) is None:
            run = self._runs[name] = _Run(now, now, lag_s)
        run.add(now, lag_s)
        if run.lag is None or run.batches < _FEWEST_BATCHES:
            return 0.0
        least_s = min(run.lag.recent_s)
        apart = f"its stamps are {abs(least_s):.0f} s {'behind' if least_s > 0 else 'ahead of'}"
        # A stamp that is newer than the wrong clock allows shows that the clock has been set.
        if run.lag.is_of_clock and lag_s > least_s - _STEP_S and not from_afar:
            self._sources.doubt(name, f"{apart} the clock, so the time of arrival is used")
            if not run.lag.is_corrected:
                run.lag.is_corrected = True
                self.mistimed.add(name)
            return least_s
        if now - run.began >= _LASTING_S:
            health = Health.LATE if least_s > 0 else Health.DOUBTFUL
            self._sources.doubt(name, f"{apart} the clock", health)
        return 0.0
