"""All that is known of the present: the intake, the tracker, and the verdict on each source."""

import logging
import math
from collections.abc import Callable

from colregs_predictor.core.measurements import Input, Observation
from colregs_predictor.core.report import Report, Sensor, source_of
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.verdict import Health, timeouts_in
from colregs_predictor.geo.geodesy import offset_between
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.intake import Intake
from colregs_predictor.integrity import radar_lag
from colregs_predictor.integrity.radar_lag import Sighting
from colregs_predictor.integrity.rhythm import MISSED_INTERVALS
from colregs_predictor.integrity.sources import LEAST_SILENCE_S, Sources
from colregs_predictor.tracking.state import VesselState
from colregs_predictor.tracking.track import Track
from colregs_predictor.tracking.tracker import Tracker

_LOG = logging.getLogger(__name__)

_PREFERRED_WITHIN_S = 30.0  # A preferred source that is unheard for so long may be misspelt.
_LAG_EVERY_S = 3.0  # Trackers are compared with AIS this often.
_LAG_KEPT_S = 8.0  # A lag is forgotten when it has not been seen for this long.
_NEAR_M = 11_000.0  # Within six nautical miles a working sensor does not lose a ship that closes.
_CLOSING_MPS = 0.5  # A ship closes if her range falls faster than this.
_DUE = 1.2  # A report is missed after so many of the longest of a vessel's recent intervals.
_MANY_VESSELS = 20  # A feed that should have heard so many vessels is not quiet by chance.
_FEWEST_MISSED = 4  # Vessels that vanish together have missed so many reports between them.


class Lookout:
    """Takes inputs in the order of their arrival, and gives one state for each vessel."""

    def __init__(
        self,
        settings: Settings,
        memory: TrafficMemory | None = None,
        warn: Callable[[str], object] = _LOG.warning,
    ) -> None:
        self.sources = Sources(timeouts_in(settings.source_timeouts_s), warn)
        if settings.own_source:
            self.sources.await_source(settings.own_source, _PREFERRED_WITHIN_S)
        self.intake = Intake(settings, self.sources)
        self.tracker = Tracker(settings, memory)
        self.on_report: Callable[[Report], object] | None = None
        """Is called with each report as the tracker gets it: timed, placed and named."""
        self._sensors: dict[str, Sensor] = {}
        self._lags: dict[str, tuple[float, float]] = {}
        """For each late tracker, when that was last seen, and the lag in seconds."""
        self._compared_at = -math.inf

    def observe(self, item: Input, received: float | None = None) -> str | None:
        """Take in an input. If it cannot be used, drop it and return the reason."""
        with self.tracker.faults.isolating("Taking in a report"):
            report, reason, doubt_m, afresh = self.intake.take(item, received)
            if self.intake.own.mistaken:
                self.intake.own.mistaken = False
                self.tracker.disown()
            while self.intake.stamps.mistimed:
                self.tracker.mark_mistimed(self.intake.stamps.mistimed.pop())
            if afresh and report and (gated := self.tracker.gated(report.id)):
                gated.mistimed = True
            return (self._track(report, doubt_m) if report else None) or reason
        return "unreadable report"

    def refuse(self, observation: Observation, reason: str, received: float) -> str:
        """Count it against a source that its stamps cannot be used, and return the reason."""
        source = source_of(observation) if isinstance(observation, Report) else observation.source
        self.sources.now = received
        self.sources.doubt(source, f"its stamps are far from the clock: it is {reason}")
        return reason

    def review(self, time: float) -> None:
        """Bring the verdicts up to a time, and carry on the vessels whose source has failed."""
        with self.tracker.faults.isolating("Judging the sources"):
            self.sources.review(time, self._is_missed)
            for source, since in self.sources.failures():
                for track in self._heard_by(source, since):
                    track.carry_on(time)
            if self.intake.own.receivers.has_failed() and (own := self.tracker.own_track):
                own.carry_on(time)
            if abs(time - self._compared_at) >= _LAG_EVERY_S:
                self._compared_at = time
                self._compare_with_ais(time)

    def states(self, time: float) -> list[VesselState]:
        """Review the sources, and return the live vessels in order of id."""
        self.review(time)
        return self.tracker.states(time)

    def doubted_sensors(self) -> set[Sensor]:
        """Return the kinds of sensor from which a source that is not good has given targets."""
        doubted = (one.source for one in self.sources.verdicts() if one.health is not Health.GOOD)
        return {self._sensors[source] for source in doubted if source in self._sensors}

    def rewind(self, time: float) -> None:
        """Keep only what was known by a time to which the clock has been set back."""
        self.sources.restart()
        self.intake.restart()
        self._lags = {}
        self.tracker.rewind(time)

    def _track(self, report: Report, doubt_m: float) -> str | None:
        source = source_of(report)
        if not report.own:
            self._sensors[source] = report.sensor
        if source in self._lags:
            doubt_m = math.hypot(doubt_m, self._lag_m(report, self._lags[source][1]))
        if self.on_report:
            self.on_report(report)
        reason = self.tracker.add(report, doubt_m)
        if (gated := self.tracker.gated(report.id)) and gated.jump_m:
            self.sources.doubt_vessel(
                f"{source}:{report.id}",
                f"the position of {report.id} has jumped by {gated.jump_m / 1000:.1f} km. She is "
                "carried on where she was, and the new position is shown as a second vessel",
                max(LEAST_SILENCE_S, MISSED_INTERVALS * gated.track.interval_s),
            )
        return reason

    def _lag_m(self, report: Report, lag_s: float) -> float:
        """Return how far a late tracker may have misplaced a vessel."""
        gated, speed_mps = self.tracker.gated(report.id), report.speed_mps or 0.0
        if report.speed_mps is None and gated and gated.track.last:
            speed_mps = abs(gated.track.estimate.best.velocity)
        if report.source in self.intake.radars:
            speed_mps += abs(self.intake.own.velocity(report.time) or 0j)
        return abs(lag_s) * speed_mps

    def _heard_by(self, source: str, time: float) -> list[Track]:
        """Return the confirmed tracks that a source was following at a time."""
        dropped = self.intake.dropped
        return [
            track
            for track in self.tracker.targets()
            if (last := track.last)
            and source_of(last) == source
            and not (track.expired(time) or track.is_tentative)
            and dropped.get(last.id, -math.inf) < last.time
        ]

    def _is_missed(self, source: str, last_heard: float, time: float) -> bool:
        """Return whether a source that has gone quiet has failed, and the sea is not just empty.

        Vessels leave a sensor's range one at a time, and going away from own ship.
        """
        heard = self._heard_by(source, last_heard)
        missed = {t: t.missed_reports(time) for t in heard if t.missed_reports(last_heard) <= _DUE}
        counts = [count for one in missed.values() if (count := int(one / _DUE))]
        if len(counts) > 1 and sum(counts) >= _FEWEST_MISSED:
            return True
        due = (min(one - track.missed_reports(last_heard), 1) for track, one in missed.items())
        if sum(due) >= _MANY_VESSELS:
            return True
        overdue = (track for track, one in missed.items() if one > MISSED_INTERVALS)
        return any(self._is_closing(track, time) for track in overdue)

    def _is_closing(self, track: Track, time: float) -> bool:
        if (own := self.tracker.own_track) is None or own.expired(time):
            return False
        (here, our_velocity), (there, her_velocity) = own.reckoned(time), track.reckoned(time)
        sight = offset_between(here, there)
        closing_m2ps = -((her_velocity - our_velocity) * sight.conjugate()).real
        return abs(sight) < _NEAR_M and closing_m2ps > _CLOSING_MPS * abs(sight)

    def _compare_with_ais(self, time: float) -> None:
        self._lags = {k: lag for k, lag in self._lags.items() if abs(time - lag[0]) <= _LAG_KEPT_S}
        trackers = [name for name, sensor in self._sensors.items() if sensor is Sensor.TRACKER]
        if len(trackers) in (0, len(self._sensors)):
            return
        seen: dict[str | None, list[Sighting]] = {name: [] for name in (None, *trackers)}
        for track in self.tracker.targets():
            for report, sighting in track.sightings(time, radar_lag.UNDER_WAY_MPS):
                name = source_of(report) if report.sensor is Sensor.TRACKER else None
                seen.setdefault(name, []).append(sighting)
        own_track = self.tracker.own_track
        own = next((one for _, one in own_track.sightings(time, 0.0)), None) if own_track else None
        for name in trackers:
            tracks, relative = seen[name][: radar_lag.MOST_TRACKS], name in self.intake.radars
            if lag_s := radar_lag.lag_s(tracks, seen[None], own, relative=relative):
                self._lags[name] = time, lag_s
                way = "behind" if lag_s > 0 else "ahead of"
                cause = f"its tracks are {abs(lag_s):.1f} s {way} the same ships' AIS"
                self.sources.doubt(name, cause, Health.LATE if lag_s > 0 else Health.DOUBTFUL)
