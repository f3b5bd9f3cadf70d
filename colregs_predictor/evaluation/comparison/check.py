"""One check of a comparison, and the allowance for noise."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

_FORMATS = {"m": "{:.1f} m", "s": "{:.0f} s", "share": "{:.1%}", "count": "{:.0f}"}


class Check(NamedTuple):
    """A figure of both runs. `change` is how much worse it got, and it may be up to `allowed`.

    All four numbers are in `unit`. `detail` says where it got worse, if that is at one place.
    """

    name: str
    unit: str
    before: float
    after: float
    change: float
    allowed: float
    detail: str = ""

    @property
    def worse(self) -> bool:
        """Whether the check fails."""
        return self.change > self.allowed + 1e-9

    def cells(self) -> list[str]:
        """Return the four numbers as text."""
        numbers = self.before, self.after, self.change, self.allowed
        return [_FORMATS[self.unit].format(round(number, 3) + 0.0) for number in numbers]

    def __str__(self) -> str:
        words = "{}: {} before, {} after; worse by {}, and {} is allowed"
        return words.format(self.name, *self.cells()) + (f"; {self.detail}" if self.detail else "")


def noise_in(groups: Iterable[Hashable], changes: Iterable[float]) -> float:
    """Return the standard error of a sum of changes, if they were noise. Positive is worse.

    Noise makes a case better as often as worse, so it is measured on the gains alone. A run that
    only loses gets no allowance, however few its cases. The changes of one group count as one.
    """
    sums: dict[Hashable, float] = defaultdict(float)
    for group, change in zip(groups, changes, strict=True):
        sums[group] += change
    return math.sqrt(2 * sum(one**2 for one in sums.values() if one < 0))
