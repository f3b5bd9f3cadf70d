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
