"""From what the readers give to reports for the tracker: timed, placed, and with one own ship."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from colregs_predictor.core.measurements import (
    BadFix,
    Heading,
    Heartbeat,
    Input,
    Measurement,
    Observation,
    RadarMotion,
    RadarTarget,
    Received,
    ShoreStation,
    SlowPath,
    TargetDropped,
    TurnRate,
    Variation,
    Velocity,
)
from colregs_predictor.core.report import Report, Sensor, source_of
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.verdict import Health
from colregs_predictor.integrity.ais_times import AisTimes
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.integrity.stamps import CLOCKS_DIFFER_S, StampCheck
from colregs_predictor.own_ship.radar import Radar
from colregs_predictor.own_ship.ship import OwnShip, Taken

_PREVIEWED = 2000  # So many of a recording's first inputs show who own ship is.


class Intake:
    """Takes observations in the order of their arrival, and tells `sources` what it finds."""

    def __init__(self, settings: Settings, sources: Sources) -> None:
        self.own = OwnShip(settings, sources)
        self._sources = sources
        self.restart()

    def restart(self) -> None:
        """Forget all that depends on the time, since the clock has been set back."""
        self.own.restart()
        self.dropped: dict[str, float] = {}
        """When a radar last said that it no longer follows a target, by her id."""
        self.radars: dict[str, Radar] = {}
        self.stamps = StampCheck(self._sources)
        self._feeds: dict[str, AisTimes] = {}

    def preview(self, inputs: Iterable[Input]) -> None:
        """Look ahead in a recording, so that own ship is known rightly from its start."""
        for item in islice(inputs, _PREVIEWED):
            self._sources.now = item.time
            self.own.preview(item.observation if isinstance(item, Received) else item)

    def take(self, item: Input, received: float | None = None) -> Taken:
        """Take in one input. `received` is when it arrived, if that is not its stamp."""
        if isinstance(item, Received):
            received, item = item
        if isinstance(item, Report) and (fault := item.fault()):
            return Taken(reason=fault)
        self._sources.now = item.time if received is None else received
        source = source_of(item) if isinstance(item, Report) else item.source
        from_afar = (
            isinstance(item, Report) and item.sensor is not Sensor.TRACKER and ":" not in source
        )
        if correction_s := self.stamps.correction_s(source, item.time, from_afar=from_afar):
            item = replace(item, time=item.time + correction_s)
        if item.time > self._sources.now + CLOCKS_DIFFER_S:
            self._sources.hear(source)
            return Taken(reason="stamped in the future")
        if isinstance(item, Report):
            return self._take_report(item, source)
        return self._take_measurement(item)

    def _take_report(self, report: Report, source: str) -> Taken:
        afresh = False
        if report.utc_second is not None and report.position and not report.own:
            if (feed := self._feeds.get(source)) is None:
                feed = self._feeds[source] = AisTimes(source, self._sources)
            time, afresh = feed.time_of(report, self.own.clock_skew_s(report.time))
            report = report if time == report.time else replace(report, time=time)
        if not report.own:
            self._sources.hear(source)
            self.own.receivers.has_map_tracks |= report.sensor is Sensor.TRACKER
        return self.own.take(report) or Taken(report, afresh=afresh)

    def _take_measurement(self, item: Measurement) -> Taken:
        own, source = self.own, item.source
        if isinstance(item, Heading | BadFix | Heartbeat | RadarMotion | TurnRate):
            self._sources.expect(source)
        elif isinstance(item, RadarTarget | TargetDropped):
            self._sources.hear(source)
        match item:
            case Heading():
                return own.take_heading(item)
            case Velocity():
                return own.take_velocity(item)
            case RadarTarget():
                return _checked(self._radar(source).place(item))
            case RadarMotion():
                self._radar(source).take_motion(item)
            case TargetDropped():
                self.dropped[item.id] = item.time
            case _:
                self._note(item)
        return Taken()

    def _note(self, item: Observation) -> None:
        match item:
            case Variation():
                self.own.compasses.add_variation(item)
            case TurnRate():
                self.own.take_turn_rate(item)
            case BadFix():
                self.own.take_bad_fix(item)
            case ShoreStation():
                self.own.feeds.hear_shore(item.source)
            case SlowPath():
                cause = f"some of its reports come {item.delay_s:.0f} s later than others"
                self._sources.doubt(item.source, cause, Health.LATE, for_s=item.delay_s)

    def _radar(self, source: str) -> Radar:
        if source not in self.radars:
            self.radars[source] = Radar(source, self.own, self._sources)
        return self.radars[source]


def _checked(taken: Taken) -> Taken:
    fault = taken.report.fault() if taken.report else None
    return Taken(reason=fault) if fault else taken
