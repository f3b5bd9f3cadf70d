"""Sharing a cycle's time between vessels, when there is not enough for all."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest

from colregs_predictor.core.context import VesselContext

_ALWAYS_SERVED = 2
"""The riskiest vessel and the one that has waited longest, however late it is."""


class Budget:
    """The time that a cycle may take. `time_left` gives it in seconds; None is no limit."""

    def __init__(self, time_left: Callable[[], float] | None = None) -> None:
        self._time_left = time_left
        self._whole_s = time_left() if time_left else 0.0

    @property
    def unlimited(self) -> bool:
        """Whether every vessel will be served, in whatever order."""
        return self._time_left is None

    def has(self, share: float) -> bool:
        """Return whether more than this share of the time is left."""
        return self._time_left is None or self._time_left() > share * max(self._whole_s, 0.0)


class FairScheduler:
    """Orders the vessels for one stage, so that the riskiest come first and none is starved.

    The stage stops when only `reserved_share` of the budget is left, which later stages need.
    """

    def __init__(self, stage: str, reserved_share: float) -> None:
        self._stage = stage
        self._reserved_share = reserved_share

    def turns(
        self, by_risk: Sequence[str], contexts: Mapping[str, VesselContext], budget: Budget
    ) -> Iterator[str]:
        """Yield ids while there is time: by turns the riskiest, and the one that waited longest."""
        waited = {name: contexts[name].cycles_waited.get(self._stage, 0) for name in by_risk}
        overdue = sorted(filter(waited.get, by_risk), key=lambda name: -waited[name])
        order = dict.fromkeys(n for n in chain(*zip_longest(by_risk, overdue)) if n is not None)
        in_time = True
        for served, name in enumerate(order):
            in_time = in_time and (served < _ALWAYS_SERVED or budget.has(self._reserved_share))
            cycles = 0 if in_time else waited[name] + 1
            if cycles != waited[name]:
                contexts[name].cycles_waited = {**contexts[name].cycles_waited, self._stage: cycles}
            if in_time:
                yield name
