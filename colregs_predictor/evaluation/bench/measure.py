"""What the benchmarks share: their result, timed cycles, and processes of their own."""

import multiprocessing
import re
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Report
from colregs_predictor.predictor import Predictor

_Answer = TypeVar("_Answer")


class Result(NamedTuple):
    """A benchmark's figures, and whether they meet its target."""

    figures: dict[str, float]
    met: bool


class CannotMeasureError(Exception):
    """A benchmark lacks something that it needs; the message says what."""


class Feed:
    """Runs a predictor over recorded reports, giving it those up to each cycle's time."""

    def __init__(self, predictor: Predictor, reports: Iterable[Report]) -> None:
        self._predictor = predictor
        self._waiting = deque(reports)

    def catch_up(self, time: float) -> None:
        """Hand over the reports up to a time."""
        while self._waiting and self._waiting[0].time <= time:
            self._predictor.observe(self._waiting.popleft())

    def cycle(self, time: float) -> tuple[Cycle, float]:
        """Return the cycle at a time, and the seconds spent on it and on its new reports."""
        began = perf_counter()
        self.catch_up(time)
        return self._predictor.predict(time), perf_counter() - began


def in_own_process(work: Callable[..., _Answer], *arguments: Any) -> _Answer:
    """Call a function in a new interpreter."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def memory_mb(*, peak: bool) -> float:
    """This process's resident memory. `getrusage` would count its parent's peak as well."""
    status = Path("/proc/self/status")
    pattern = rf"{'VmHWM' if peak else 'VmRSS'}:\s*(\d+) kB"
    found = re.search(pattern, status.read_text()) if status.exists() else None
    if not found:
        raise CannotMeasureError("memory can be measured only on Linux")
    return int(found[1]) * 1024 / 1e6
