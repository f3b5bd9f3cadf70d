"""The predictor's topics, put together as cycles for the planner."""

from collections import deque
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.predictions import cycle_from_message
from colregs_predictor.planning.settings import PlannerNodeSettings

_KEPT = 8  # So many messages of each kind wait for the prediction that has their stamp.


class PlannerFeed:
    """Keeps the duties, verdicts and limits that come just before each prediction."""

    def __init__(self, settings: PlannerNodeSettings) -> None:
        self._settings = settings
        self.duties: deque[Any] = deque(maxlen=_KEPT)
        self.verdicts: deque[Any] = deque(maxlen=_KEPT)
        self.limits: Any = None

    def read(self, message: Any) -> tuple[Cycle, Position]:
        """Return the cycle of a `PredictedVesselArray`, and the datum of the map frame."""
        if message.header.frame_id != self._settings.map_frame:
            raise InputError(f"its frame is {message.header.frame_id!r}, and not map_frame")
        if self._settings.chart and not message.has_datum:
            raise InputError("a chart needs the predictor's datum to be set")
        message.has_datum = True  # Without one, the map frame is as good at 0°N 0°E.
        time = seconds(message.header.stamp)
        duties, verdicts = (self._latest(kept, time) for kept in (self.duties, self.verdicts))
        cycle = cycle_from_message(message, duties, verdicts, limits=self.limits)
        return cycle, Position(message.datum_latitude_deg, message.datum_longitude_deg)

    def _latest(self, kept: deque[Any], time: float) -> Any:
        """Return the message for a time. A slightly earlier one will do, if that is late."""
        for message in reversed(kept):
            if 0 <= time - seconds(message.header.stamp) <= self._settings.stale_after_s:
                return message
        return None
