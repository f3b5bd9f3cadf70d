"""Where every vessel went, whether or not she was scored."""

import math
from array import array
from collections import defaultdict

import numpy as np

from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import baseline_path, centred, path_at
from colregs_predictor.evaluation.gaps import gaps_in
from colregs_predictor.evaluation.line_fit import BASELINE_WINDOW_S, smoothed, with_velocity

_COLUMNS = 5  # In each row of a vessel's table.
_NOWHERE: Floats = np.empty((0, 2))  # The path of a vessel that was not heard.


class Wakes:
    """Each vessel's rows of time, latitude, longitude, speed and course. NaN is unknown."""

    def __init__(self) -> None:
        self._particulars: dict[str, Particulars] = defaultdict(Particulars)
        self._sensors: dict[str, Sensor] = {}
        self._rows: dict[str, array[float]] = defaultdict(lambda: array("d"))

    def tell(self, report: Report) -> None:
        """Take in a report; a position that is older than her last is left out."""
        if report.fault():
            return
        known = self._particulars[report.id].updated(report.particulars)
        self._particulars[report.id] = known
        rows = self._rows.get(report.id)
        if rows and report.time < rows[-_COLUMNS]:
            return
        if report.position and (centre := centred(report, known).position):
            motion = (math.nan if x is None else x for x in (report.speed_mps, report.course_rad))
            self._rows[report.id].extend((report.time, *centre, *motion))
            self._sensors[report.id] = report.sensor

    def positions(self) -> Floats:
        """A few rows of latitude and longitude from each vessel, however often she reported."""
        tables = [self._table(name) for name in self._rows]
        return np.concatenate([t[np.linspace(0, len(t) - 1, 10, dtype=int), 1:3] for t in tables])

    def went(self, name: str, times: Floats) -> Floats:
        """Return a vessel's (latitude, longitude) rows at `times`, up to her first gap."""
        rows = self._since(name, times[0])
        rows = rows[: np.searchsorted(rows[:, 0], times[-1]) + 1]
        gaps = np.flatnonzero(gaps_in(*rows[:, :3].T))
        heard, lat, lon = rows[: gaps[0] + 1 if len(gaps) else None, :3].T
        if not len(heard):
            return _NOWHERE
        times = times[times <= heard[-1]]
        path = path_at(times, heard, lat, lon)
        if self._sensors[name] is Sensor.TRACKER:
            return smoothed(path, times, self._table(name)[:, :3])
        return path

    def dead_reckoned(self, name: str, times: Floats) -> Floats:
        """Return (latitude, longitude) rows at `times`, at the velocity that she is scored by."""
        rows = self._since(name, times[0])
        if not len(rows):
            return _NOWHERE
        time, lat, lon, speed_mps, course_rad = rows[0].tolist()
        last = Report(
            time=time,
            id=name,
            position=Position(lat, lon),
            speed_mps=None if math.isnan(speed_mps) else speed_mps,
            course_rad=None if math.isnan(course_rad) else course_rad,
            sensor=self._sensors[name],
        )
        table = self._table(name)
        first, end = (
            np.searchsorted(table[:, 0], time - BASELINE_WINDOW_S),
            len(table) - len(rows) + 1,
        )
        return baseline_path(with_velocity(last, table[first:end, :3].tolist()), times)

    def _since(self, name: str, time: float) -> Floats:
        """Return a vessel's rows from her last report at or before `time`; none without one."""
        rows = self._table(name)
        heard = int(np.searchsorted(rows[:, 0], time, side="right"))
        return rows[heard - 1 :] if heard else rows[:0]

    def _table(self, name: str) -> Floats:
        return np.frombuffer(self._rows.get(name, b"")).reshape(-1, _COLUMNS)
