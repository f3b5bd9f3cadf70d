"""Keeping an exception for one vessel or report from costing the others their predictions."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeVar

_LOG = logging.getLogger(__name__)
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _Totals:
    """How often each step has been tried and has failed, in all the predictors of this process."""

    def __init__(self) -> None:
        self.tries: Counter[str] = Counter()
        self.failures: Counter[str] = Counter()

    def clear(self) -> None:
        self.tries.clear()
        self.failures.clear()

    def failed_steps(self) -> list[str]:
        """Describe each step that failed more often than not, which no one vessel explains."""
        return [
            f"{step} failed {count} of {self.tries[step]} times"
            for step, count in self.failures.items()
            if 2 * count > self.tries[step]
        ]


RUN = _Totals()


class FaultGuard:
    """Counts unexpected exceptions as `exceptions`, and logs the first of each kind."""

    def __init__(self, counts: Counter[str]) -> None:
        self._counts = counts
        self._logged: set[tuple[str, type]] = set()

    def record(self, step: str, error: Exception) -> None:
        """Count an exception that `step`, a few words for the log, has raised."""
        self._counts["exceptions"] += 1
        RUN.failures[step] += 1
        if (step, type(error)) not in self._logged:
            self._logged.add((step, type(error)))
            _LOG.error("%s failed; the prediction goes on without it", step, exc_info=error)

    def isolating(self, step: str) -> "_Isolation":
        """Leave a `with` block at an exception, record it, and carry on after the block."""
        RUN.tries[step] += 1
        return _Isolation(self, step)

    def in_batch(
        self,
        step: str,
        work: Callable[[Sequence[_Item]], Sequence[_Result]],
        items: Sequence[_Item],
    ) -> list[_Result]:
        """Return the results of `work` on all items at once, less those of items that make it fail.

        After an exception each half is tried by itself, until the faulty items are found. An
        exception that no single item raises is recorded too.
        """
        RUN.tries[step] += len(items)
        return self._halving(step, work, items)

    def _halving(
        self,
        step: str,
        work: Callable[[Sequence[_Item]], Sequence[_Result]],
        items: Sequence[_Item],
    ) -> list[_Result]:
        try:
            return list(work(items)) if items else []
        except Exception as error:  # noqa: BLE001
            results, before, half = [], self._counts["exceptions"], len(items) // 2
            for part in (items[:half], items[half:]) if half else ():
                results += self._halving(step, work, part)
            if self._counts["exceptions"] == before:
                self.record(step, error)
            return results


class _Isolation:
    """A class, since a cycle enters thousands of these and `contextmanager` is slow."""

    def __init__(self, guard: FaultGuard, step: str) -> None:
        self._guard, self._step = guard, step

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, Exception):
            self._guard.record(self._step, error)
        return isinstance(error, Exception)
