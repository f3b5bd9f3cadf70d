"""Telling own ship's GPS from a station's whose sentences come with a network's AIS."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.core.verdict import input_of
from colregs_predictor.geo.geodesy import offset_between

_STARTS_WITHIN_S = 30.0  # A GPS on board speaks this soon after the AIS, even without a fix.
_SETTLED_S = 60.0  # A GPS that has been own ship's for this long stays hers.
_RADIO_RANGE_M = 150_000.0  # An aerial on board hears most of its vessels well within this.
_UNDER_WAY_MPS = KNOT_MPS
_SAILED_M = 50.0  # A fixed receiver wanders less than this.
_FEWEST_VESSELS, _MOST_VESSELS = 3, 20  # So many vessels show how far away a feed's traffic is.


@dataclass(slots=True)
class _Feed:
    """What one input has carried."""

    first_vessel: float = math.inf
    first_gps: float = math.inf
    vessels: dict[str, Position] = field(default_factory=dict)
    from_shore: bool = False


@dataclass(slots=True)
class _Gps:
    first: Report
    elsewhere: bool
    sails: bool = False
    settled: bool = False


class Feeds:
    """Watches each input for signs that it is a network's feed."""

    def __init__(self) -> None:
        self._feeds: defaultdict[str, _Feed] = defaultdict(_Feed)
        self._receivers: dict[str, _Gps] = {}

    def hear_vessel(self, report: Report) -> None:
        """Note another vessel's AIS position."""
        feed = self._feeds[input_of(report.source)]
        if report.position:
            feed.vessels[report.id] = report.position
            feed.first_vessel = min(feed.first_vessel, report.time)
            if len(feed.vessels) > _MOST_VESSELS:
                del feed.vessels[next(iter(feed.vessels))]

    def hear_shore(self, source: str) -> None:
        """Note that an input comes from stations ashore."""
        self._feeds[input_of(source)].from_shore = True

    def hear_gps(self, source: str, time: float) -> None:
        """Note any sentence of a GPS, with a fix or without."""
        feed = self._feeds[input_of(source)]
        feed.first_gps = min(feed.first_gps, time)

    def why_foreign(self, fix: Report, on_board: bool | None) -> str | None:
        """Take in a GPS's fix, and return why it is not own ship's, if it is not.

        `on_board` says whether another source puts own ship near it, if any source does place her.
        """
        assert fix.position is not None
        self.hear_gps(fix.source, fix.time)
        gps = self._receivers.setdefault(fix.source, _Gps(fix, elsewhere=on_board is False))
        gps.settled |= bool(on_board)
        if gps.settled:
            return None
        if fix.time > gps.first.time and gps.first.position:
            sailed_m = abs(offset_between(gps.first.position, fix.position))
            gps.sails |= (fix.speed_mps or 0.0) > _UNDER_WAY_MPS or sailed_m > _SAILED_M
        feed = self._feeds[input_of(fix.source)]
        late = feed.first_gps > feed.first_vessel + _STARTS_WITHIN_S
        network = feed.from_shore or _is_out_of_range(fix.position, feed)
        if network and (late or not gps.sails):
            return "it comes with a network's AIS"
        if late and (gps.elsewhere or not gps.sails):
            return "it turned up after the AIS, and " + (
                "is far from own ship" if gps.elsewhere else "has not moved"
            )
        gps.settled = fix.time - gps.first.time >= _SETTLED_S
        return None


def _is_out_of_range(receiver: Position, feed: _Feed) -> bool:
    far = sum(abs(offset_between(receiver, one)) > _RADIO_RANGE_M for one in feed.vessels.values())
    return far >= _FEWEST_VESSELS and 2 * far > len(feed.vessels)
