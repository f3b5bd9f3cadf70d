"""The predictor's topics, put together as cycles for another node."""

from collections import deque
from typing import Any

from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.predictions import cycle_from_message

_KEPT = 8  # So many messages of each kind wait for the prediction that has their stamp.


class CycleFeed:
    """Keeps the duties, verdicts and limits that come just before each prediction.

    If one is late, an earlier one is used in its place for up to `stale_after_s`.
    """

    def __init__(self, stale_after_s: float) -> None:
        self._stale_after_s = stale_after_s
        self.duties: deque[Any] = deque(maxlen=_KEPT)
        self.verdicts: deque[Any] = deque(maxlen=_KEPT)
        self.limits: Any = None

    def read(self, message: Any) -> tuple[Cycle, Position]:
        """Return the cycle of a `PredictedVesselArray`, and the datum of the map frame."""
        message.has_datum = True  # Without one, the map frame is as good at 0°N 0°E.
        time = seconds(message.header.stamp)
        duties, verdicts = (self._latest(kept, time) for kept in (self.duties, self.verdicts))
        cycle = cycle_from_message(message, duties, verdicts, limits=self.limits)
        return cycle, Position(message.datum_latitude_deg, message.datum_longitude_deg)

    def _latest(self, kept: deque[Any], time: float) -> Any:
        for message in reversed(kept):
            if 0 <= time - seconds(message.header.stamp) <= self._stale_after_s:
                return message
        return None
