"""Where the vessels of a recording really went."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.evaluation.gaps import gaps_in
from colregs_predictor.geo.flat_earth import metres_per_degree
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.training.voyages import Voyage

_FASTEST_MPS = 40.0  # A faster leg is a wild position.
_NOISE_M = 50.0  # A leg may be this much longer than that speed allows.
_VOYAGE_STEP_S = 5.0  # A smooth voyage is sampled this often.
_STILL_S = 300.0  # She lies still if she moves less than _STILL_M in this time.
_STILL_M = 60.0  # This allows for swinging at anchor.


class Truth:
    """Each vessel's reported positions, by id."""

    def __init__(self, reports: Iterable[Report]) -> None:
        fixes: defaultdict[str, dict[float, tuple[float, float]]] = defaultdict(dict)
        for report in reports:
            if report.position and not report.fault():
                fixes[report.id][report.time] = report.position
        self._tracks = {
            name: _Track(*np.array([(time, *hers[time]) for time in sorted(hers)]).T.copy())
            for name, hers in fixes.items()
        }

    @classmethod
    def of_voyages(cls, voyages: Mapping[str, Voyage]) -> "Truth":
        """Return the truth behind simulated reports, given the voyage under each id."""
        truth, tracks = cls(()), {}
        for name, voyage in voyages.items():
            if id(voyage) not in tracks:
                times = np.arange(voyage.start, voyage.end, _VOYAGE_STEP_S)
                tracks[id(voyage)] = _Track(times, *voyage.frame.to_geographic(voyage.track(times)))
            truth._tracks[name] = tracks[id(voyage)]
        return truth

    def positions(self, name: str, times: Floats) -> tuple[Floats, Floats]:
        """Return her latitudes and longitudes at rising times.

        They are NaN from the first gap in her reports, or the first leap, onwards.
        """
        track = self._tracks.get(name)
        if track is None or not track.times[0] <= times[0] < track.times[-1]:
            return times * np.nan, times * np.nan
        until = track.known_until[np.searchsorted(track.times, times[0], "right") - 1]
        times = np.where(times <= until, times, np.nan)
        return np.interp(times, track.times, track.lat), np.interp(times, track.times, track.lon)

    def offsets(
        self, name: str, time: float, ahead_s: Floats, origin: Position | None = None
    ) -> Points:
        """Return her metres east and north of `origin` at times after `time`, or NaN.

        By default the origin is where she was at `time`.
        """
        lat, lon = self.positions(name, time + np.append(0.0, ahead_s))
        if origin:
            lat[0], lon[0] = origin
        azimuth_deg, _, range_m = GEOD.inv(0 * lon + lon[0], 0 * lat + lat[0], lon, lat)
        offsets: Points = range_m * np.exp(1j * np.radians(90 - azimuth_deg))
        return offsets[1:]

    def position_at(self, name: str, time: float) -> Position:
        """Return where she last reported before a time, whatever the gaps in her reports."""
        track = self._tracks[name]
        return track.position(max(int(np.searchsorted(track.times, time, "right")) - 1, 0))

    def next_stop(self, name: str, time: float) -> float:
        """Return when she next begins to lie still, or else when the recording loses her."""
        track = self._tracks[name]
        later = track.stops[track.stops > time]
        return float(later[0] if len(later) else track.times[-1])

    def last_stop(self, name: str, time: float) -> float:
        """Return when she last lay still, or else when the recording first has her."""
        track = self._tracks[name]
        earlier = track.stops[track.stops <= time]
        return float(earlier[-1] if len(earlier) else track.times[0])

    def run_m(self, name: str, time: float, ahead_s: float) -> float:
        """Return how far she sailed in a time, which is quicker to tell than where to."""
        track = self._tracks.get(name)
        if track is None:
            return 0.0
        before_m, after_m = np.interp((time, time + ahead_s), track.times, track.run_m)
        return float(after_m - before_m)


class _Track:
    def __init__(self, times: Floats, lat: Floats, lon: Floats) -> None:
        self.times, self.lat, self.lon = times, lat, np.unwrap(lon, period=360)
        east_m, north_m = (
            np.array([metres_per_degree(lat) for lat in self.lat[1:]]).reshape(-1, 2).T
        )
        steps_m = np.hypot(np.diff(self.lon) * east_m, np.diff(self.lat) * north_m)
        self.run_m = np.append(0.0, steps_m.cumsum())
        leaps = steps_m > _FASTEST_MPS * np.diff(times) + _NOISE_M
        broken = gaps_in(times, lat, lon) | leaps
        ends = np.where(np.append(broken, True), self.times, np.inf)
        self.known_until = np.minimum.accumulate(ends[::-1])[::-1]

    @cached_property
    def stops(self) -> Floats:
        """The times of the reports after which she lies still."""
        runs_m = np.interp(self.times + _STILL_S, self.times, self.run_m) - self.run_m
        still = (runs_m < _STILL_M) & (self.times + _STILL_S < self.times[-1])
        return np.asarray(self.times[still])

    def position(self, index: int) -> Position:
        return Position(float(self.lat[index]), float((self.lon[index] + 180) % 360 - 180))
