"""How often a source is usually heard."""

import math
from collections import deque

MISSED_INTERVALS = 2.5  # A source that is unheard for so many of its usual intervals has stopped.

_SPELL_S = 10.0  # Only the longest gap in each spell of this length is kept.
_MOST_SPELLS = 90  # So many of the latest spells are kept.
_OUTAGES = 2  # So many of the longest gaps are taken for outages, and not for the source's rate.
_SPELLS_PER_OUTAGE = 4  # Fewer spells cannot show that a gap is unusual.
_FEWEST_GAPS = 2  # So many gaps show a source's rate.
_AHEAD_S = 30.0  # A time that is further ahead of the clock than this was wrong.


class Rhythm:
    """Learns from the times at which a source is heard. A burst of messages counts as one."""

    def __init__(self) -> None:
        self.last = -math.inf
        self.usual_s = 0.0
        """The longest gap that is usual. It is 0 until there has been a gap."""
        self._gaps = 0
        self._spell_ends = -math.inf
        self._longest_s: deque[float] = deque(maxlen=_MOST_SPELLS)

    @property
    def is_known(self) -> bool:
        """Whether the source has been heard often enough to be missed."""
        return self._gaps >= _FEWEST_GAPS

    def hear(self, time: float) -> None:
        """Note a message."""
        if time <= self.last:
            return
        gap_s, self.last = time - self.last, time
        if gap_s == math.inf:
            return
        self._gaps += 1
        if time >= self._spell_ends:
            self._spell_ends = time + _SPELL_S
            self._longest_s.append(gap_s)
        elif gap_s > self._longest_s[-1]:
            self._longest_s[-1] = gap_s
        else:
            return
        outages = min(len(self._longest_s) // _SPELLS_PER_OUTAGE, _OUTAGES)
        self.usual_s = sorted(self._longest_s)[-1 - outages]

    def silence_s(self, now: float) -> float:
        """Return for how long the source has been unheard."""
        if self.last > now + _AHEAD_S:
            self.last = self._spell_ends = now
        return now - self.last

    def limit_s(self, least_s: float) -> float:
        """Return the longest silence that shows no fault."""
        return max(least_s, MISSED_INTERVALS * self.usual_s)
