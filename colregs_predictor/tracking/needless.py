"""Positions that would only make a track worse: copies, frozen fixes and coarse ones."""

from colregs_predictor.core.reasons import COARSE, FROZEN, LATE, REPEATED
from colregs_predictor.core.report import Report, Sensor
from colregs_predictor.tracking.track import Track

_ECHO_S = 3.0  # The same report within this time came over a second channel or receiver.
_COPIES_S = 600.0  # The same report within this time came late, through a repeater or a slow feed.
_MOST_KEPT = 400  # So many of a vessel's reports are remembered.
_UNDER_WAY_MPS = 0.5  # A slower vessel may well send the same report twice.
_ON_THE_TRAIL_M = 25.0  # A late copy lies this near to where she has been.
_TRAIL_S = 180.0  # A late copy is compared with the vessel's positions within this time.
_STUCK_M = 20.0  # The same position to the last digit, after a run of this, is no new fix.
_FROZEN_S = 180.0  # A position that stays the same for longer is believed, and her speed is not.
_COARSE_M = 50.0  # A better position than this is always worth having.
_COARSER = 2.0  # A coarse position states over this many times the error of her last report.
_RUN_ERROR = 0.1  # Dead reckoning errs by this share of the run.
_DRIFT_MPS = 0.1  # The error of dead reckoning also grows at this rate, whatever the run.


class Copies:
    """Knows the recent AIS reports under one id when a repeater or a slow feed sends them again."""

    def __init__(self) -> None:
        self._first_heard: dict[object, float] = {}
        self._copied_at: float | None = None

    def kind_of(self, report: Report) -> str | None:
        """Return whether a report of a moving vessel has been heard before, and remember it."""
        if report.sensor is Sensor.TRACKER or not (report.position and report.speed_mps):
            return None
        key = report.position, report.speed_mps, report.course_rad
        latest = next(reversed(self._first_heard), None)
        age_s = report.time - self._first_heard.get(key, report.time)
        if 0 < age_s <= _ECHO_S:
            return REPEATED
        if 0 < age_s < _COPIES_S and key != latest and report.speed_mps > _UNDER_WAY_MPS:
            self._copied_at = report.time
            return LATE
        self._first_heard[key] = report.time
        if len(self._first_heard) > _MOST_KEPT or report.time - self._oldest() > _COPIES_S:
            del self._first_heard[next(iter(self._first_heard))]
        return None

    def lies_on_trail(self, track: Track, report: Report) -> bool:
        """Return whether a report is where she lately was, while copies of hers are coming late."""
        if self._copied_at is None or not 0 <= report.time - self._copied_at < _COPIES_S:
            return False
        return track.was_near(report, _ON_THE_TRAIL_M, _TRAIL_S)

    def _oldest(self) -> float:
        return next(iter(self._first_heard.values()))


def why_needless(track: Track, report: Report) -> str | None:
    """Return why a track is better off without a position that has passed its gate, if it is."""
    last = track.last
    if not (last and report.position):
        return None
    age_s = report.time - last.time
    if age_s < 0:
        return LATE
    estimate, accuracy_m = track.estimate, report.accuracy_m or 0.0
    same_place, run_m = report.position == last.position, abs(estimate.best.velocity) * age_s
    is_coarse = accuracy_m >= max(_COARSE_M, _COARSER * (last.accuracy_m or 0.0))
    reckoning_m = _RUN_ERROR * run_m + _DRIFT_MPS * age_s
    if is_coarse and reckoning_m < accuracy_m and not track.expired(report.time):
        return FROZEN if same_place and run_m > 0 else COARSE
    if not same_place or report.sensor is Sensor.TRACKER or age_s > _FROZEN_S:
        return None
    # Only a vessel whose positions have shown her moving can have a fix that froze.
    run_m = min(abs(estimate.shown.velocity), report.speed_mps or 0.0) * age_s
    return FROZEN if run_m > _STUCK_M else None
