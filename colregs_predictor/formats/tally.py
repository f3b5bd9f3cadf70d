"""How much of an input was read, and how much of that was skipped."""

import logging
from collections import Counter
from dataclasses import dataclass, field

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.reasons import NEEDLESS

_LOG = logging.getLogger(__name__)
_MOST_KINDS = 60  # Further kinds are counted as "other".


@dataclass(slots=True)
class Tally:
    """Counts that a reader keeps up as it goes."""

    read: int = 0
    """Lines or records, the skipped ones included."""
    skipped: Counter[str] = field(default_factory=Counter)
    """By reason: a short phrase, of which there are few."""

    passed_over: Counter[str] = field(default_factory=Counter)
    """By kind: what is sound but of no use, such as a base station's report."""

    def summary(self, rejected: Counter[str] | None = None) -> str:
        """In words, with what was `rejected` after reading among the skipped."""
        rejected = rejected or Counter()
        harmless = Counter({why: n for why, n in rejected.items() if why in NEEDLESS})
        text = (
            f"read {self.read} records and skipped {itemised(self.skipped + rejected - harmless)}"
        )
        passed_over = self.passed_over + harmless
        return f"{text}; passed over {itemised(passed_over)}" if passed_over else text


def count_kind(counts: Counter[str], kind: str) -> None:
    """Count a kind that the input has named, of which noise could make any number."""
    counts[kind if kind in counts or len(counts) < _MOST_KINDS else "other"] += 1


def drop_reason(error: Exception) -> str:
    """Return the reason to count a report under, when reading it raised `error`.

    An unexpected error is named by its type alone, so that the number of reasons stays small.
    """
    if isinstance(error, InputError):
        return str(error)
    return f"internal error ({type(error).__name__})"


def count_drop(skipped: Counter[str], error: Exception) -> None:
    """Count a report whose reading raised `error`. Log the first unexpected error of each type."""
    reason = drop_reason(error)
    if not isinstance(error, InputError) and not skipped[reason]:
        _LOG.warning("skipping a report: %s: %s", reason, error)
    skipped[reason] += 1


def itemised(counts: Counter[str], noun: str = "") -> str:
    """A total, and its parts in brackets."""
    parts = ", ".join(f"{name}: {count}" for name, count in counts.most_common())
    return f"{counts.total()}{noun}" + (f" ({parts})" if parts else "")
