"""When a vessel stopped and left again, which says how soon she may leave this time."""

import math
from typing import NamedTuple

from colregs_predictor.core.report import Position
from colregs_predictor.geo.flat_earth import flat_offset

_LEFT_M = 200.0
"""She has left a stop once she is this far from it, so that swinging at anchor is no voyage."""


class StopLog(NamedTuple):
    """Her stops so far. Times are Unix seconds."""

    since: float = math.nan
    """When she last arrived at a stop or left one, or else was first heard."""
    place: Position | None = None
    """Where she stopped, until she leaves."""
    off_place_m: float = math.nan
    stops: int = 0
    last_stop_s: float = 0.0
    last_run_s: float = 0.0
    last_moving: float = -math.inf
    last_stationary: float = -math.inf

    def updated(self, time: float, position: Position, stationary: bool) -> "StopLog":
        """Return the log after one more fix."""
        since, place, _, stops, stop_s, run_s, last_moving, last_stationary = self
        since = time if math.isnan(since) else since
        if place and abs(flat_offset(*place, *position)) > _LEFT_M:
            place, stop_s, since = None, time - since, time
        if stationary and not place:
            place, run_s, stops, since = position, time - since, stops + (time > since), time
        return StopLog(
            since=since,
            place=place,
            off_place_m=abs(flat_offset(*place, *position)) if place else math.nan,
            stops=stops,
            last_stop_s=stop_s,
            last_run_s=run_s,
            last_moving=last_moving if stationary else time,
            last_stationary=time if stationary else last_stationary,
        )
