"""Sharing a cycle's time between vessels, when there is not enough for all."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, zip_longest

_ALWAYS_SERVED = 2
"""The riskiest vessel and the one that has waited longest, however late it is."""


class Budget:
    """The time that a cycle may take. The caller has the clock."""

    def __init__(self, time_left: Callable[[], float] | None = None) -> None:
        self._time_left = time_left
        self._whole_s = time_left() if time_left else 0.0

    def has(self, share: float) -> bool:
        """Whether more than this share of it is left."""
        return self._time_left is None or self._time_left() > share * max(self._whole_s, 0.0)


class FairScheduler:
    """Turns at one stage of the work: by risk, and by how long a vessel has been passed over."""

    def __init__(self, kept_share: float) -> None:
        self._kept_share = kept_share
        self._waited: dict[str, int] = {}

    def turns(self, by_risk: Sequence[str], budget: Budget) -> Iterator[str]:
        """Vessels until only the kept share of the budget is left, which later stages need."""
        waited = self._waited
        overdue = sorted((name for name in by_risk if name in waited), key=lambda n: -waited[n])
        order = [n for n in dict.fromkeys(chain(*zip_longest(by_risk, overdue))) if n is not None]
        served = 0
        while served < len(order) and (served < _ALWAYS_SERVED or budget.has(self._kept_share)):
            yield order[served]
            served += 1
        self._waited = {name: waited.get(name, 0) + 1 for name in order[served:]}
