"""When stored cycles came: how late they were, which were missed, and which of them to score."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from colregs_predictor.formats.stored import Entry

_USUAL_PERIOD_S = 60.0  # Taken as the period of a file with one cycle. It is that of `replay`.
# A node's cycles are scored at one of these intervals, or at whole minutes, since pairs of vessels
# are scored only then. Nearer cycles say much the same.
_LIVE_EVERY_S = 10.0, 12.0, 15.0, 20.0, 30.0
JITTER = 0.01  # A node's period, as measured, may exceed the true one by this share.
_REACH = 0.75  # A cycle stands for a time that is within this share of a period.
_QUIET_S = 30.0  # No cycle is owed when no vessel has been heard for this long, or for a period.
_SAME_CLOCK_S = 60.0  # Times of recording that are further from the stamps are on another clock.
_EXACT_S = 1e-4  # Times that are this near are the same, but for rounding.


class Gap(NamedTuple):
    """Cycles in a row that were due and did not come, by the times of the first and the last."""

    first: float
    last: float
    cycles: int


def period_of(entries: Sequence[Entry]) -> float:
    """Return the usual time between two cycles."""
    intervals_s = np.diff([entry.time for entry in entries])
    if not len(intervals_s):
        return _USUAL_PERIOD_S
    median_s = np.quantile(intervals_s, 0.5, method="lower")
    # In a mean, a late cycle and the short interval after it cancel out. Gaps are left out.
    usual_s = intervals_s[np.abs(intervals_s - median_s) <= median_s / 2]
    return max(round(float(usual_s.mean()), 4), 0.01)


def scoring_interval(entries: Sequence[Entry]) -> float:
    """Return how often to score: at each cycle of a replay, and less often from a fast node."""
    period_s = period_of(entries)
    if _is_replay(entries):
        return period_s
    least_s = period_s / (1 + JITTER)
    return next((one for one in _LIVE_EVERY_S if one >= least_s), 60.0 * math.ceil(least_s / 60))


def _is_replay(entries: Sequence[Entry]) -> bool:
    """Return whether each cycle was solved for a whole multiple of the period, as no node's is."""
    period_s = period_of(entries)
    return all(
        abs(math.remainder(one.time, period_s)) < _EXACT_S and not one.oldest_solution_s
        for one in entries
    )


def busy_spans(heard: Iterable[float], for_s: float) -> list[tuple[float, float]]:
    """Return the spans of time that are within `for_s` after a report, up to the last report.

    `heard` has the times of the reports, in order.
    """
    spans: list[list[float]] = []
    for time in heard:
        if spans and time - spans[-1][1] <= for_s:
            spans[-1][1] = time
        else:
            spans.append([time, time])
    return [(first, min(last + for_s, spans[-1][1])) for first, last in spans]


def nearest_cycles(
    entries: Sequence[Entry], due: Iterable[float]
) -> Iterator[tuple[float, Entry | None]]:
    """Yield each of these increasing times with the cycle that stands for it, if there is one."""
    times, reach_s, unused = [one.time for one in entries], _REACH * period_of(entries), 0
    for time in due:
        after = bisect_left(times, time, unused)
        near = [k for k in (after - 1, after) if unused <= k < len(times)]
        best = min(near, key=lambda k: abs(times[k] - time), default=None)
        if best is None or abs(times[best] - time) > reach_s:
            yield time, None
        else:
            unused = best + 1
            yield time, entries[best]


def gaps_of(entries: Sequence[Entry], period_s: float, heard: Sequence[float]) -> list[Gap]:
    """Return the cycles that were missed, if one was due every `period_s` while vessels were heard.

    Those before the first cycle and after the last count too. But a node's timer starts with
    the clock, so a node owes none in the first period.
    """
    times, busy = [one.time for one in entries], busy_spans(heard, max(period_s, _QUIET_S))
    if not _is_replay(entries):
        busy[0] = busy[0][0] + period_s, busy[0][1]
    # Each run is of the times `origin + k * period_s`, for k from the first number to the second.
    runs: list[tuple[float, float, float]] = [(times[0], -math.inf, -1)]
    runs += [(a, 1, n - 1) for a, b in pairwise(times) if (n := round((b - a) / period_s)) > 1]
    runs.append((times[-1], 1, math.inf))
    gaps = []
    for origin, lowest, highest in runs:
        for start, end in busy:
            first = max(lowest, math.ceil((start - origin) / period_s))
            last = min(highest, math.floor((end - origin) / period_s))
            if first <= last:
                ends = origin + first * period_s, origin + last * period_s
                gaps.append(Gap(*ends, int(last - first + 1)))
    return gaps


def timing_figures(entries: Sequence[Entry], heard: Sequence[float]) -> dict[str, Any]:
    """Return the part `timing` of an evaluation's figures."""
    period_s = period_of(entries)
    gaps, intervals_s = gaps_of(entries, period_s, heard), np.diff([one.time for one in entries])
    delays_s = [one.recorded_at - one.time for one in entries if one.recorded_at is not None]
    is_live = any(abs(one) > _EXACT_S for one in delays_s)
    is_timed = is_live and abs(np.median(delays_s)) < _SAME_CLOCK_S
    ages_s = [one.oldest_solution_s or 0.0 for one in entries]
    return {
        "cycles": len(entries),
        "period_s": period_s,
        "missed": sum(gap.cycles for gap in gaps),
        "gaps": [gap._asdict() for gap in gaps],
        "interval_s": _spread(intervals_s.tolist()),
        "delay_s": _spread([max(one, 0.0) for one in delays_s] if is_timed else []),
        "oldest_solution_s": _spread(ages_s if is_live or any(ages_s) else []),
    }


def _spread(values: Sequence[float]) -> dict[str, float | None]:
    shares = {"median": 0.5, "p99": 0.99, "most": 1.0}
    return {
        name: round(float(np.quantile(values, share)), 3) if values else None
        for name, share in shares.items()
    }
