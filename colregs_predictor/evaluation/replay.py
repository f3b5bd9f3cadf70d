"""Running the predictor over a recording as if it were live."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Input
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.lookout import Lookout
from colregs_predictor.predictor import Predictor, lookout_of

_REVIEW_EVERY_S = 1.0  # Between cycles the sources are judged as often as the node judges them.


class Feeder:
    """Gives a recording's inputs to a lookout, and counts by reason those that it refuses."""

    def __init__(self, lookout: Lookout, rejected: Counter[str] | None) -> None:
        self.latest = self._reviewed = -math.inf
        self._lookout, self._rejected = lookout, rejected

    def feed(self, item: Input) -> None:
        """Hand over the next input."""
        if math.isfinite(item.time):
            self.latest = max(self.latest, item.time)
            if self.latest - self._reviewed >= _REVIEW_EVERY_S:
                self._reviewed = self.latest
                self._lookout.review(self.latest)
        if (reason := self._lookout.observe(item)) and self._rejected is not None:
            self._rejected[reason] += 1


def replay(
    predictor: Predictor,
    reports: Iterable[Input],
    every_s: float,
    rejected: Counter[str] | None = None,
) -> Iterator[Cycle]:
    """A cycle at each whole multiple of `every_s` from the first report to the last.

    `reports` are in time order, and a cycle has seen those up to and including its time. Once a
    cycle finds no vessel, the next is the first after another report. Reports that the predictor
    refuses are counted by reason in `rejected`.
    """
    if not 0 < every_s < math.inf:
        raise InputError(f"the time between cycles must be above 0 s, not {every_s}")
    tick: int | None = None
    feeder = Feeder(lookout_of(predictor), rejected)
    for report in reports:
        if math.isfinite(report.time):
            due = _first_tick(report.time, every_s)
            while tick is not None and tick < due:
                cycle = predictor.predict(tick * every_s)
                yield cycle
                tick = tick + 1 if cycle.predictions or cycle.own else due
            tick = due if tick is None else tick
        feeder.feed(report)
    if tick is not None and tick * every_s <= feeder.latest:
        yield predictor.predict(tick * every_s)


def _first_tick(time: float, every_s: float) -> int:
    """The least whole k with `k * every_s >= time`, however the division rounds."""
    near = round(time / every_s)
    return near if near * every_s >= time else near + 1
