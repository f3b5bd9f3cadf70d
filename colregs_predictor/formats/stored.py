"""Stored predictions, read back as cycles: from a predictions file, or from a bag."""

import logging
import math
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.formats.bags import looks_like_bag
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.predictions import checked_cycle
from colregs_predictor.formats.predictions import read_predictions
from colregs_predictor.formats.tally import itemised

_LOG = logging.getLogger(__name__)


class Entry(NamedTuple):
    """What is known of a stored cycle without keeping it. Times are in seconds."""

    number: int
    """Its place among the file's cycles."""
    time: float
    horizon_s: float
    """The shortest of its hypotheses; infinite if it has none."""
    recorded_at: float | None = None
    oldest_solution_s: float | None = None


class StoredCycles:
    """A file's cycles from `start` to `end`. It is read through once here, and again for each use.

    An hour from the live node takes gigabytes, so only `entries` is kept. It is in order of time.
    `datum` places the predictions of a node that had none.
    """

    def __init__(self, path: str, start: float, end: float, datum: Position | None = None) -> None:
        self.path, self._datum = path, datum
        if Path(path).exists() and not (Path(path).is_file() or Path(path).is_dir()):
            raise InputError(f"{path}: must be a file, since it is read twice")
        self._is_bag = looks_like_bag(path)
        left_out: Counter[str] = Counter()
        found = list(self._bag_entries(left_out) if self._is_bag else self._file_entries())
        if not found:
            raise InputError(f"{path}: holds no predictions")
        self.entries: list[Entry] = []
        for entry in (one for one in found if start <= one.time <= end):
            if self.entries and entry.time <= self.entries[-1].time:
                left_out["stamped no later than an earlier one"] += 1
            else:
                self.entries.append(entry)
        if not self.entries:
            raise InputError(
                f"{path}: its predictions are from {found[0].time:.0f} to {found[-1].time:.0f} in"
                " Unix time, when the recording has no vessel. Is it of another recording, or did"
                " the node run without use_sim_time?"
            )
        if left_out:
            _LOG.warning("%s: left out %s", path, itemised(left_out, " cycles"))

    def cycles(self, numbers: Collection[int]) -> Iterator[Cycle]:
        """Yield the cycles of the entries that have these numbers."""
        if not self._is_bag:
            yield from (one for k, one in enumerate(self._file_cycles()) if k in numbers)
            return
        from colregs_predictor.formats.bags.published import placed_cycle, published
        from colregs_predictor.formats.bags.types import deserialise

        for number, one in enumerate(published(Path(self.path), warn=False)):
            if number in numbers:
                message = deserialise(one.record)
                try:
                    yield placed_cycle(message, self._datum)
                except (ValueError, ArithmeticError) as error:
                    raise self._error(seconds(message.header.stamp), error) from error

    def _bag_entries(self, left_out: Counter[str]) -> Iterator[Entry]:
        from colregs_predictor.formats.bags.published import published
        from colregs_predictor.formats.bags.types import deserialise

        for number, one in enumerate(published(Path(self.path), warn=True)):
            try:
                message = deserialise(one.record)
            except InputError:
                left_out["damaged"] += 1
                continue
            vessels = [*message.vessels, message.own_ship]
            spans_s = (h.step_s * (len(h.x_m) - 1) for v in vessels for h in v.hypotheses)
            ages_s = (v.solution_age_s for v in vessels if math.isfinite(v.solution_age_s))
            time, horizon_s = seconds(message.header.stamp), min(spans_s, default=math.inf)
            yield Entry(number, time, horizon_s, one.recorded_at(), max(ages_s, default=0.0))

    def _file_entries(self) -> Iterator[Entry]:
        latest = -math.inf
        for number, cycle in enumerate(self._file_cycles()):
            if cycle.time < latest:
                raise self._error(cycle.time, "it follows a later one; the lines must be in order")
            latest = cycle.time
            futures = (h for v in (cycle.own, *cycle.predictions) if v for h in v.hypotheses)
            yield Entry(number, cycle.time, min(h.step_s * (len(h.lat) - 1) for h in futures))

    def _file_cycles(self) -> Iterator[Cycle]:
        for time, group in groupby(read_predictions(self.path), lambda one: one.prediction.time):
            lines = list(group)
            cycle = Cycle(
                time=time,
                predictions=tuple(line.prediction for line in lines if not line.own),
                own=next((line.prediction for line in lines if line.own), None),
            )
            try:
                yield checked_cycle(cycle)
            except InputError as error:
                raise self._error(time, error) from error

    def _error(self, time: float, cause: object) -> InputError:
        return InputError(f"{self.path}: the cycle at {time:.3f} cannot be used: {cause}")
