"""A water's recorded traffic, and voyages through it. Points are complex, in the map frame."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from colregs_predictor import api
from colregs_predictor.chart.area import Area, centre_for
from colregs_predictor.evaluation.gaps import gaps_in
from colregs_predictor.geo.map_frame import MapFrame

STEP_S = 10.0  # The true tracks are sampled this often.
VOYAGE_STEPS = 42  # A voyage is this many steps of a real track, which is seven minutes.
UNDER_WAY_MPS = 1.0  # A slower vessel is not traffic.

_ROUTE_STEPS = 60  # Her route goes on beyond the voyage, so that she does not slow for its end.
_LEAST_MPS = 2.5  # The real vessel made this speed throughout.
_LEAST_ROOM_M = 30.0  # The real vessel kept this far off the chart's land.
_SETTLING_STEPS = 60  # No voyage starts before the predictor has listened for this long.
_OTHER_TIME_STEPS = 150  # Own ship sails the track at least this long before or after the real one.
_CLEAR_AT_START_M = 400.0  # Own ship starts at least this far from all traffic.
_MET_M = 400.0  # Without avoiding, she would come within this of some vessel.
_MOST_TRIES = 200  # The most random draws for each voyage that is wanted.


class Voyage(NamedTuple):
    """Own ship is to follow a route, from the step `start` of the recording on."""

    route: np.ndarray
    length_m: float
    """How far along the route the voyage ends."""
    speed_mps: float
    start: int


class Water:
    """A folder with `tracks.csv.gz` and `land.geojson`."""

    def __init__(self, folder: Path) -> None:
        self.chart = api.read_chart(folder / "land.geojson")
        if (datum := centre_for(self.chart, None)) is None:
            raise api.InputError(f"{folder / 'land.geojson'} is too large for one working area")
        self.frame, self.area = MapFrame(datum), Area(datum, self.chart)
        self.land = self.area.waters().land
        self.reports: dict[str, list[api.Report]] = defaultdict(list)
        for report in api.read_recording(folder / "tracks.csv.gz"):
            if report.position and not report.fault():
                self.reports[report.id].append(report)
        times = [report.time for hers in self.reports.values() for report in hers]
        if not times:
            raise api.InputError(f"{folder / 'tracks.csv.gz'} has no positions")
        self.times = np.arange(min(times) // 20 * 20, max(times), STEP_S)
        self.tracks = np.array([self._track(hers) for hers in self.reports.values()])
        """Shape (ships, steps): where each truly is, or NaN while she is not under way."""

    def voyages(self, count: int, seed: int = 0) -> Iterator[Voyage]:
        """Yield up to `count` voyages, each along a real vessel's track at another time of day."""
        random, steps = np.random.default_rng(seed), len(self.times)
        ships, firsts = np.nonzero(np.abs(np.diff(self.tracks)) > _LEAST_MPS * STEP_S)
        latest = steps - 2 * VOYAGE_STEPS
        for _ in range(_MOST_TRIES * count if len(ships) and latest > _SETTLING_STEPS else 0):
            k, start = (
                random.integers(len(ships)),
                random.integers(_SETTLING_STEPS, latest) // 2 * 2,
            )
            route = self.tracks[ships[k], firsts[k] : firsts[k] + _ROUTE_STEPS + 1]
            runs_m = np.abs(np.diff(route))
            if len(route) <= _ROUTE_STEPS or not (runs_m > _LEAST_MPS * STEP_S).all():
                continue
            if abs(start - firsts[k]) > _OTHER_TIME_STEPS and self._is_fit(route, start):
                length_m = float(runs_m[:VOYAGE_STEPS].sum())
                yield Voyage(route, length_m, length_m / (VOYAGE_STEPS * STEP_S), int(start))
                if not (count := count - 1):
                    return

    def _is_fit(self, route: np.ndarray, start: int) -> bool:
        """Return whether a route meets traffic, gets somewhere and keeps off the land."""
        ranges_m = np.abs(self.tracks[:, start : start + VOYAGE_STEPS] - route[:VOYAGE_STEPS])
        return bool(
            not (ranges_m[:, 0] < _CLEAR_AT_START_M).any()
            and (ranges_m < _MET_M).any()
            and abs(route[-1] - route[0]) > np.abs(np.diff(route)).sum() * 0.7
            and not shapely.dwithin(self.land, line_of(route), _LEAST_ROOM_M)
        )

    def _track(self, reports: list[api.Report]) -> np.ndarray:
        times = np.array([report.time for report in reports])
        lat, lon = np.transpose([report.position for report in reports])
        places = self.frame.points(lat, lon)
        track = np.interp(self.times, times, places, left=np.nan, right=np.nan)
        gaps = np.append(gaps_in(times, lat, lon), False)
        unknown = gaps[np.searchsorted(times, self.times, "right") - 1]
        under_way = np.abs(np.gradient(track, STEP_S)) > UNDER_WAY_MPS
        return np.where(under_way & ~unknown, track, np.nan)


def line_of(points: np.ndarray) -> shapely.LineString:
    """Return the line through some points."""
    return shapely.linestrings(points.real, points.imag)
