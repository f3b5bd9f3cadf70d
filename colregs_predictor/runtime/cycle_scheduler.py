"""When to start the worker's cycle, so that it ends just before the tick."""

import math
from collections import deque
from statistics import median

_BUDGET_SHARE = 0.7  # A cycle may take this share of the period.
_LEAST_BUDGET_S = 0.25
"""Below this, at a high rate, it is better to solve less often than to plan for nobody."""

_CAUTION = 1.25  # The next cycle may take this many times as long as the slowest recent one.
_MARGIN_S = 0.08  # A cycle is planned to end this long before the tick.


class CycleScheduler:
    """Works on the wall clock, on which a period of simulated time may be much shorter."""

    def __init__(self, period_s: float, longest_budget_s: float) -> None:
        self._period_s, self._longest_budget_s = period_s, longest_budget_s
        self._intervals_s: deque[float] = deque(maxlen=5)
        self._cycles_s: deque[float] = deque(maxlen=10)
        self._ticked: float | None = None
        self._due = math.inf

    @property
    def period_s(self) -> float:
        """The time between ticks."""
        return min(median(self._intervals_s), self._period_s) if self._intervals_s else 0.0

    @property
    def budget_s(self) -> float:
        """How long a cycle may take."""
        return min(max(_BUDGET_SHARE * self.period_s, _LEAST_BUDGET_S), self._longest_budget_s)

    def ticked(self, clock_s: float) -> None:
        """Note a tick, which makes one more cycle due."""
        if self._ticked is not None:
            self._intervals_s.append(clock_s - self._ticked)
        self._ticked = clock_s
        lead_s = _CAUTION * max(self._cycles_s, default=self.period_s) + _MARGIN_S
        self._due = min(self._due, clock_s + self.period_s - lead_s)

    def tick_within(self, clock_s: float, margin_s: float) -> bool:
        """Whether the next tick is expected this near to now."""
        return self._ticked is not None and abs(self._ticked + self.period_s - clock_s) < margin_s

    def solved(self, took_s: float) -> None:
        """Note how long a cycle took, from asking to answer."""
        self._cycles_s.append(took_s)

    def start(self, clock_s: float) -> bool:
        """Whether to start a cycle now. It is true once for each tick at most."""
        if clock_s < self._due:
            return False
        self._due = math.inf
        return True
