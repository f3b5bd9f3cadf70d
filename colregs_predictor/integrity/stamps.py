"""Comparing a source's stamps with the times at which its messages arrive."""

from collections import deque
from dataclasses import dataclass, field

from colregs_predictor.core.verdict import Health
from colregs_predictor.integrity.sources import Sources

PROMPT_S = 2.0  # A message that arrives within this time of its stamp is on time.
CLOCKS_DIFFER_S = 30.0  # No sensor on board is so late. Its clock is wrong.

_FEWEST_STAMPS = 3  # Fewer do not show a lasting fault.
_LASTING_S = 4.0  # A shorter run of late messages is a queue that has built up once.
_STEADY_S = 5.0  # The lag of a wrong clock varies by less than this.
_SAMPLED_S = 0.5  # One lag is kept from each spell of this length.
_KEPT_LAGS = 10


@dataclass(slots=True)
class _Run:
    """The messages since a source was last on time."""

    began: float
    stamp: float
    lags_s: deque[float] = field(default_factory=lambda: deque(maxlen=_KEPT_LAGS))


class StampCheck:
    """Finds the sources that are late, and those whose clock is wrong."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._runs: dict[str, _Run] = {}

    def correction_s(self, name: str, stamp: float, *, from_afar: bool) -> float:
        """Return what to add to a stamp. It is 0 unless the source's clock is wrong.

        A report `from_afar`, as AIS is, may really be minutes old, so its stamp is believed.
        """
        now = self._sources.now
        lag_s = now - stamp
        if abs(lag_s) <= (CLOCKS_DIFFER_S if from_afar else PROMPT_S):
            self._runs.pop(name, None)
            return 0.0
        run = self._runs.get(name)
        if run is None:
            run = self._runs[name] = _Run(now, stamp)
        if not run.lags_s or abs(stamp - run.stamp) >= _SAMPLED_S:
            run.lags_s.append(lag_s)
            run.stamp = stamp
        if len(run.lags_s) < _FEWEST_STAMPS:
            return 0.0
        least_s = min(run.lags_s, key=abs)
        steady = max(run.lags_s) - min(run.lags_s) < _STEADY_S
        apart = f"its stamps are {abs(least_s):.0f} s {'behind' if least_s > 0 else 'ahead of'}"
        if steady and abs(least_s) > CLOCKS_DIFFER_S and not from_afar:
            self._sources.doubt(name, f"{apart} the clock, so the time of arrival is used")
            return least_s
        if now - run.began >= _LASTING_S:
            health = Health.LATE if least_s > 0 else Health.DOUBTFUL
            self._sources.doubt(name, f"{apart} the clock", health)
        return 0.0
