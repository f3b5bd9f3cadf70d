"""The newest picture for the live page, and how old it is. Any thread may use it."""

import gzip
import math
import time
from collections import deque
from statistics import median_low
from typing import Any, NamedTuple

from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.geo.geodesy import middle_of, offset_between

NICENESS = 5  # A process that draws the pictures gives way to the predictor by this much.
_STALE_PERIODS = 2.5  # A picture is old after so many of the usual intervals.
_MOST_STALE_S = 12.0  # But it is old after this, however seldom they come.
_SLACK_S = 3.0  # It is never old sooner than this after it is due.
_MOVED_M = 10_000.0  # The land is cut afresh when the traffic has moved this far.


class Picture(NamedTuple):
    """A cycle's GeoJSON, gzipped once for all browsers. `made_at` is on the monotonic clock."""

    number: int
    packed: bytes
    made_at: float
    stale_after_s: float


class Board:
    """Whoever has the cycles writes here, and the server reads. Neither waits for the other.

    `period_s` is the time between two pictures, if that is known beforehand.
    """

    def __init__(self, period_s: float = 0.0) -> None:
        self._period_s = period_s
        self.picture: Picture | None = None
        self.centre: Position | None = None
        """Where the land is wanted."""
        self.notice = ""
        """What the reader must know of every picture, such as that it is a replay."""
        self._reason, self._reason_at = "", -math.inf
        self._intervals_s: deque[float] = deque(maxlen=5)

    @property
    def stale_after_s(self) -> float:
        """The age beyond which a picture or a reason is no longer live."""
        usual_s = median_low(self._intervals_s) if self._intervals_s else 0.0
        return max(min(_STALE_PERIODS * usual_s, _MOST_STALE_S), self._period_s + _SLACK_S)

    def show(self, geojson: str, made_at: float) -> None:
        """Replace the picture."""
        number = 1
        if last := self.picture:
            number = last.number + 1
            self._intervals_s.append(made_at - last.made_at)
        packed = gzip.compress(geojson.encode(), compresslevel=1)
        self.picture = Picture(number, packed, made_at, self.stale_after_s)

    def follow(self, cycle: Cycle) -> None:
        """Keep `centre` near own ship, or else near the middle of the traffic."""
        futures = [one.hypotheses[0] for one in ([cycle.own] if cycle.own else cycle.predictions)]
        if futures:
            middle = middle_of([Position(float(f.lat[0]), float(f.lon[0])) for f in futures])
            if self.centre is None or abs(offset_between(self.centre, middle)) > _MOVED_M:
                self.centre = middle

    def say(self, reason: str, said_at: float) -> None:
        """Replace the planner's reason."""
        self._reason, self._reason_at = reason, said_at

    def status(self) -> dict[str, Any]:
        """Return all but the picture and the land, as the page's script reads it."""
        now, picture = time.monotonic(), self.picture
        planner_stopped = bool(self._reason) and now - self._reason_at > self.stale_after_s
        return {
            "number": picture.number if picture else 0,
            "centre": self.centre and list(self.centre),
            "notice": self.notice,
            "reason": "" if planner_stopped else self._reason,
            "planner_stopped": planner_stopped,
        }
