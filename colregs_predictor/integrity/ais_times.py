"""Finding when an AIS report was true, from its UTC second.

A vessel's first report is put in the minute before its arrival, and each later one is timed from an
earlier one.
"""

import math
from collections import deque
from statistics import median_low

from colregs_predictor.core.report import Report
from colregs_predictor.core.verdict import Health
from colregs_predictor.integrity.ais_steps import MOST_DELAY_S, Chains, Link, chained, link_of
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.integrity.stamps import PROMPT_S

_LATE_S = 5.0  # A feed is late if most of its recent reports are older than this on arrival.
_RECENT_S = 15.0  # A feed is judged by its reports of this time.
_MOST_RECENT = 41  # A busy feed is judged by so many of its last reports.
_FEWEST_RECENT = 2  # A quiet feed is judged by at least so many.
_AHEAD_S = 3.0  # A first report's second may be this far ahead of its stamp, by rounding.
_MOST_AHEAD_S = 25.0  # Later ones may be this far ahead, if the receiving clock is slow.
_WRONG_CLOCK_S = 10.0  # On a prompt feed, one vessel who seems later than this has a wrong clock.
_FEWEST_PROMPT = 3  # So many reports show that a feed is prompt.
_FIRST_REPORTS = 10  # So many of a feed's first reports show whether its stamps are in UTC.


class AisTimes:
    """Times the reports of one feed, and finds out whether the feed is late."""

    def __init__(self, name: str, sources: Sources) -> None:
        self._name, self._sources = name, sources
        self._chains = Chains()
        self._recent: deque[tuple[float, float]] = deque(maxlen=_MOST_RECENT)
        self._first_lags_s: list[float] = []
        self._skew_s = 0.0

    def time_of(self, report: Report, clock_skew_s: float | None) -> tuple[float, bool]:
        """Return when a report was true, and whether it shows her earlier ones to be mistimed.

        `clock_skew_s` is how far the stamps are ahead of UTC, if own ship's GPS has shown that.
        """
        if (link := link_of(report)) is None:
            return report.time, False
        self._learn_skew(report, link.second)
        skew_s = self._skew_s if clock_skew_s is None else clock_skew_s
        lag_s = (report.time - skew_s - link.second + _AHEAD_S) % 60 - _AHEAD_S
        last = self._chains.previous(report.id, link)
        by_chain = chained(last, link) if last else None
        shift_s = 0.0
        if last and by_chain and self._is_likely(report.time - by_chain, lag_s, last, by_chain):
            time, in_utc = by_chain, last.in_utc
        else:
            # A second that has not kept pace with her run is stuck, as some are at 0.
            stuck = by_chain is None if last else link.second == 0
            wrong_clock = lag_s > _WRONG_CLOCK_S and not report.relayed and self._is_prompt()
            in_utc = lag_s <= PROMPT_S or not (stuck or wrong_clock)
            time = report.time - (lag_s if in_utc else self._usual_lag_s())
            if by_chain:
                self._chains.shift(report.id, shift_s := time - by_chain)
        self._chains.add(report.id, link._replace(time=time, in_utc=in_utc))
        is_copy = last is not None and time <= last.time + shift_s
        is_proven = by_chain is not None or lag_s <= PROMPT_S
        if in_utc and is_proven and not (report.relayed or is_copy):
            self._judge(report.time, report.time - time)
        time = report.time if abs(report.time - time) <= PROMPT_S else time
        return time, abs(shift_s) > _MOST_AHEAD_S

    def _learn_skew(self, report: Report, second: float) -> None:
        """Take a lag that most first reports share for the error of the receiving clock."""
        lags_s = self._first_lags_s
        if len(lags_s) >= _FIRST_REPORTS or report.relayed:
            return
        lags_s.append(math.remainder(report.time - second, 60))
        middle_s = median_low(lags_s)
        alike = sum(abs(math.remainder(lag_s - middle_s, 60)) <= PROMPT_S for lag_s in lags_s)
        self._skew_s = middle_s if 3 * alike >= 2 * len(lags_s) and abs(middle_s) > PROMPT_S else 0

    def _is_likely(self, chained_lag_s: float, own_lag_s: float, last: Link, time: float) -> bool:
        """Return whether the lag by her earlier reports is likelier than that by this one alone."""
        if not last.in_utc:
            return chained_lag_s >= -PROMPT_S and own_lag_s > PROMPT_S
        # A new report that seems on time, on a feed that is, is not a whole minute late.
        continues = time > last.time and abs(last.stamp - last.time - chained_lag_s) <= PROMPT_S
        if continues and chained_lag_s > _LATE_S and own_lag_s <= PROMPT_S and self._is_prompt():
            return False
        return -_MOST_AHEAD_S <= chained_lag_s <= MOST_DELAY_S

    def _is_prompt(self) -> bool:
        prompt = sum(abs(lag_s) <= _LATE_S for _, lag_s in self._recent)
        return prompt >= _FEWEST_PROMPT and 4 * prompt >= 3 * len(self._recent)

    def _usual_lag_s(self) -> float:
        return max(median_low([lag_s for _, lag_s in self._recent] or [0.0]), 0.0) % 60

    def _judge(self, stamp: float, lag_s: float) -> None:
        self._recent.append((stamp, lag_s))
        if lag_s <= _LATE_S:
            return
        lags_s = [
            lag_s
            for age, (time, lag_s) in enumerate(reversed(self._recent))
            if age < _FEWEST_RECENT or stamp - time <= _RECENT_S
        ]
        if len(lags_s) >= _FEWEST_RECENT and (usual_s := median_low(lags_s)) > _LATE_S:
            cause = f"its reports arrive {usual_s:.0f} s after their UTC second, which times them"
            self._sources.doubt(self._name, cause, Health.LATE)
