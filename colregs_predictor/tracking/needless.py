"""Positions that would only make a track worse: copies, frozen fixes and coarse ones."""

from colregs_predictor.core.reasons import COARSE, FROZEN, LATE, REPEATED
from colregs_predictor.core.report import Report, Sensor
from colregs_predictor.geo.geodesy import offset_between
from colregs_predictor.tracking.track import STUCK_M, Track

_ECHO_S, _COPIES_S, _MOST_KEPT = 3.0, 600.0, 400
_UNDER_WAY_MPS = 0.5
_FROZEN_S = 180.0
"""A position that stays the same for longer is believed, and her speed is not."""
_COARSE_M, _COARSER, _RUN_ERROR, _DRIFT_MPS = 50.0, 2.0, 0.1, 0.1
"""A position is coarse from the first accuracy on, if that is the second times the last one's plus
the error of reckoning: the third share of her run, and the fourth."""
_ON_THE_TRAIL_M, _TRAIL_S = 25.0, 180.0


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
    """Return why a track is better off without a report's position, if it is."""
    last = track.last
    if not (last and report.position):
        return None
    age_s = report.time - last.time
    if age_s < 0:
        return LATE
    place, velocity = track.reckoned(report.time)
    run_m, accuracy_m = abs(velocity) * age_s, report.accuracy_m or 0.0
    error_m = _COARSER * (last.accuracy_m or 0.0) + _RUN_ERROR * run_m + _DRIFT_MPS * age_s
    if (
        accuracy_m >= max(_COARSE_M, error_m)
        and not track.expired(report.time)
        and abs(offset_between(place, report.position)) < 3 * accuracy_m + run_m * _RUN_ERROR
    ):
        return FROZEN if report.position == last.position and run_m > 0 else COARSE
    stuck = report.position == last.position and report.sensor is not Sensor.TRACKER
    claims_m = min(abs(velocity), report.speed_mps or 0.0) * age_s
    return FROZEN if stuck and claims_m > STUCK_M and age_s <= _FROZEN_S else None
