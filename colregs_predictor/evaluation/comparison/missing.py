"""The checks of the vessels and the cycles that went missing."""

from collections.abc import Iterator, Sequence

from colregs_predictor.core.text import utc_text
from colregs_predictor.evaluation.comparison.check import Check
from colregs_predictor.evaluation.comparison.tolerances import Tolerances
from colregs_predictor.evaluation.stored import Run
from colregs_predictor.evaluation.timing import Gap, gaps_of, period_of


def vessel_checks(before: Run, after: Run, every_s: float, limits: Tolerances) -> Iterator[Check]:
    """Yield the checks of the vessels that one run predicted, and the other left out.

    Vessels at rest count too. A vessel must have been heard lately, so a ghost does not.
    """
    shared = sorted(before.present.keys() & after.present.keys())
    either = sum(len(before.present[due] | after.present[due]) for due in shared) or 1
    old_lacks = {due: after.present[due] - before.present[due] for due in shared}
    new_lacks = {due: before.present[due] - after.present[due] for due in shared}
    was, now = (sum(map(len, lacks.values())) / either for lacks in (old_lacks, new_lacks))
    yield Check("vessels left out", "share", was, now, now - was, limits.vessels)
    was, _ = _longest_absence(old_lacks, every_s)
    now, detail = _longest_absence(new_lacks, every_s)
    yield Check("longest absence of a vessel", "s", was, now, now, limits.vessel_gap_s, detail)


def cycle_checks(
    before: Run, after: Run, heard: Sequence[float], limits: Tolerances
) -> Iterator[Check]:
    """Yield the checks of missed cycles. Both runs owe a cycle as often as the first had one."""
    period_s, came = period_of(before.stored.entries), len(before.stored.entries)
    old, new = (gaps_of(run.stored.entries, period_s, heard) for run in (before, after))
    was, now = (sum(gap.cycles for gap in gaps) for gaps in (old, new))
    allowed = max(limits.cycles * (came + was), limits.gap_s // period_s)
    yield Check("missed cycles", "count", was, now, now - was, allowed)
    was_s, _ = _longest_gap(old, new, period_s)
    now_s, detail = _longest_gap(new, old, period_s)
    yield Check("longest gap between cycles", "s", was_s, now_s, now_s, limits.gap_s, detail)


def _longest_absence(lacks: dict[float, set[str]], every_s: float) -> tuple[float, str]:
    """Return for how long at most one vessel was left out in a row, and who and when."""
    longest = 0.0, ""
    absent: dict[str, tuple[float, int]] = {}
    for due, ids in lacks.items():
        earlier, absent = absent, {}
        for name in sorted(ids):
            since, count = earlier.get(name, (due, 0))
            absent[name] = since, count + 1
            if (count + 1) * every_s > longest[0]:
                longest = (count + 1) * every_s, f"{name} from {utc_text(since)}"
    return longest


def _longest_gap(gaps: Sequence[Gap], theirs: Sequence[Gap], period_s: float) -> tuple[float, str]:
    """Return the most time in one gap that the other run did not miss too, and when."""
    longest = 0.0, ""
    for gap in gaps:
        shared_s = (min(gap.last, one.last) - max(gap.first, one.first) for one in theirs)
        alone_s = gap.cycles * period_s - sum(max(one + period_s, 0.0) for one in shared_s)
        if alone_s > longest[0]:
            longest = alone_s, f"from {utc_text(gap.first)} to {utc_text(gap.last)}"
    return longest
