"""Taking the steps out of a logger's stamps, where a receiver's own time shows them."""

import logging
import math
from collections.abc import Iterable, Iterator

from colregs_predictor.core.units import DAY_S
from colregs_predictor.formats.nmea.heard import Heard, Source

_LOG = logging.getLogger(__name__)

_STEP_S = 5.0  # Stamps that move this far against the receiver's time have been set.
_EVEN_S = 60.0  # A receiver's time runs on evenly if it advances by no more than this.
_SET_RIGHT_S = 300.0  # A longer step towards the receiver's time has mended a clock, and is kept.
_FEWEST_READINGS = 3  # So many readings in step with the stamps show that both clocks run.
_MOST_HELD = 2000  # At most so many messages wait for the next reading.
_MOST_WARNINGS = 5  # For one log.


def without_steps(messages: Iterable[Heard], log_name: str) -> Iterator[Heard]:
    """Yield a log's messages, with stamps that run on where the logger's clock was set."""
    steps, held = _Steps(log_name), list[Heard]()
    for heard in messages:
        if steps.is_reading(heard) or not steps.last or len(held) >= _MOST_HELD:
            yield from steps.mended([*held, heard])
            held = []
        else:
            held.append(heard)
    yield from steps.mended(held)


class _Steps:
    def __init__(self, log_name: str) -> None:
        self.last: tuple[float, float] | None = None
        """The stamp and the receiver's time, at the latest reading that is believed."""
        self._log_name, self._shift_s, self._in_step, self._warnings = log_name, 0.0, 0, 0

    @staticmethod
    def is_reading(heard: Heard) -> bool:
        reading = heard.reading
        return bool(heard.stamp and reading and reading.source is not Source.BASE_STATION)

    def mended(self, messages: list[Heard]) -> Iterator[Heard]:
        """Yield the messages since the previous reading, of which the last may be the next one."""
        before, step_s = self.last, self._step_s(messages[-1]) if messages else 0.0
        for heard in messages:
            stamp = heard.stamp
            if step_s and stamp and before and messages[-1].stamp:
                stepped = abs(stamp - messages[-1].stamp) < abs(stamp - before[0])
                stamp -= step_s * stepped
            if stamp and (self._shift_s or step_s):
                heard = heard._replace(stamp=stamp - self._shift_s)  # noqa: PLW2901
            yield heard
        self._shift_s += step_s
        if step_s and self._warnings < _MOST_WARNINGS:
            self._warnings += 1
            _LOG.warning(
                "%s: the logger's clock was set %s by %.0f s; the stamps are made to run on evenly",
                self._log_name,
                "forward" if step_s > 0 else "back",
                abs(step_s),
            )

    def _step_s(self, heard: Heard) -> float:
        """Take in a message, and return the step in the stamps that it shows, or 0."""
        if not (self.is_reading(heard) and heard.stamp and heard.reading):
            return 0.0
        last, self.last = self.last, (heard.stamp, heard.reading.time)
        if last is None:
            return 0.0
        stamps_s = heard.stamp - last[0]
        elapsed_s = math.remainder(heard.reading.time - last[1], DAY_S)
        step_s, in_step = stamps_s - elapsed_s, self._in_step
        self._in_step = in_step + 1 if abs(step_s) <= _STEP_S else 0
        if self._in_step or in_step < _FEWEST_READINGS or not 0 <= elapsed_s <= _EVEN_S:
            return 0.0
        if 0 <= stamps_s <= _EVEN_S and elapsed_s > stamps_s:
            return 0.0  # The receiver's time has stepped, or another receiver has spoken.
        dated = heard.reading.source is not Source.TIME_OF_DAY
        off_s = heard.stamp - heard.reading.time
        is_right = abs(off_s if dated else math.remainder(off_s, DAY_S)) < _STEP_S
        return 0.0 if is_right and abs(step_s) > _SET_RIGHT_S else step_s
