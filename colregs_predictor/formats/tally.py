"""How much of an input was read, and how much of that was skipped."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass(slots=True)
class Tally:
    """Counts that a reader keeps up as it goes."""

    read: int = 0
    """Lines or records, the skipped ones included."""
    skipped: Counter[str] = field(default_factory=Counter)
    """By reason: a short phrase, of which there are few."""

    def summary(self, rejected: Counter[str] | None = None) -> str:
        """In words, with what was `rejected` after reading among the skipped."""
        skipped = self.skipped + (rejected or Counter())
        return f"read {self.read} records and skipped {itemised(skipped)}"


def itemised(counts: Counter[str], noun: str = "") -> str:
    """A total, and its parts in brackets."""
    parts = ", ".join(f"{name}: {count}" for name, count in counts.most_common())
    return f"{counts.total()}{noun}" + (f" ({parts})" if parts else "")
