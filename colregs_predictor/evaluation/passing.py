"""Scores pairs of vessels: how near and on which side they pass, and whether they collide."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Cycle, Prediction
from colregs_predictor.core.report import Particulars, Report, Sensor
from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import OLDEST_REPORT_S, baseline_path, centred, path_at
from colregs_predictor.evaluation.gaps import LONGEST_REST_S, gaps_in
from colregs_predictor.evaluation.line_fit import BASELINE_WINDOW_S, Fix, smoothed, with_velocity
from colregs_predictor.geo.geodesy import GEOD

_JUDGED_EVERY_S = 60.0  # Pairs are judged at each multiple of this time.
_STEP_S = 10.0  # Between the points at which two paths are compared.
_UNDER_WAY_MPS = 1.0  # A slower vessel takes no part in a pass or a collision.
_NEAREST_PAIR_M = 400.0  # Vessels that begin nearer may be in company, or coming alongside.
_FARTHEST_PAIR_M = 8000.0  # Vessels that begin farther apart are not a pair.
_PASS_M = 500.0  # A nearer approach is a pass.
_COLLISION_M = 25.0  # A nearer approach is a collision.
_SOONEST_PASS_S = 120.0  # The side of a pass that comes sooner is too plain to be worth scoring.
_HEAD_ON_RAD = math.radians(150)  # A pass is head-on if the courses differ by more.
CLOSE_M = 200.0  # A nearer approach within _WARNING_S is a close pass, which needs a warning.
_WARNING_S = 300.0


class Pair(NamedTuple):
    """Two vessels, in order of id, at a whole minute."""

    time: float
    first: str
    second: str


class ClosePass(NamedTuple):
    """How near a pair comes within five minutes: really, as predicted, and at constant velocity."""

    true_m: float
    predicted_m: float
    cv_m: float


class _Forecast(NamedTuple):
    """One vessel at one minute. `likeliest` is None if she was not predicted."""

    last: Report
    likeliest: Floats | None


@dataclass(slots=True)
class _Wake:
    """A vessel's (time, latitude, longitude) fixes since the oldest minute still to be judged."""

    last: Report
    fixes: deque[Fix] = field(default_factory=deque)


class _Approach(NamedTuple):
    """The closest approach of two paths, with an element for each pair.

    `to_port` says that each vessel sees the other's bearing draw left, as when port to port.
    `soon_m` is the least distance within _WARNING_S.
    """

    step: NDArray[np.intp]
    distance_m: Floats
    soon_m: Floats
    under_way: NDArray[np.bool_]
    to_port: NDArray[np.bool_]
    head_on: NDArray[np.bool_]


class PassBook:
    """Counts passes and collisions among the pairs of vessels at each whole minute.

    Give it reports and cycles in order of time, then call `close`. A minute is judged and
    forgotten as soon as no later report can add to its true paths. `close_passes` keeps the
    pairs that come within twice CLOSE_M by any of their paths.
    """

    def __init__(self, horizon_s: float) -> None:
        self._ahead_s = _STEP_S * np.arange(horizon_s // _STEP_S + 1, dtype=np.float64)
        self._particulars: dict[str, Particulars] = {}
        self._wakes: dict[str, _Wake] = {}
        self._minutes: deque[tuple[float, float, list[_Forecast]]] = deque()
        self.close_passes: dict[Pair, ClosePass] = {}
        self._counts: Counter[str] = Counter()

    def tell(self, report: Report) -> None:
        """Add a report."""
        if report.fault():
            return
        particulars = self._particulars.get(report.id, Particulars()).updated(report.particulars)
        self._particulars[report.id] = particulars
        wake = self._wakes.get(report.id)
        if report.position is None or (wake and report.time < wake.last.time):
            return
        last = centred(report, particulars)
        assert last.position is not None
        if wake is None:
            wake = self._wakes[report.id] = _Wake(last)
        wake.last = last
        wake.fixes.append((last.time, *last.position))

    def ask(self, cycle: Cycle, due: float | None = None) -> None:
        """Keep a cycle if it was due at a whole minute. Call `tell` first for earlier reports."""
        due = cycle.time if due is None else due
        self._judge_before(cycle.time - self._ahead_s[-1] - LONGEST_REST_S)
        if abs(math.remainder(due, _JUDGED_EVERY_S)) < 1e-3:
            predictions = {p.id: p for p in (*cycle.predictions, cycle.own) if p}
            starts = (with_velocity(wake.last, wake.fixes) for wake in self._wakes.values())
            forecasts = [
                _Forecast(start, self._likeliest(predictions.get(start.id)))
                for start in starts
                if _is_under_way(start, cycle.time)
            ]
            if len(forecasts) > 1:
                self._minutes.append((cycle.time, due, forecasts))
        oldest = self._minutes[0][0] if self._minutes else cycle.time
        self._forget_before(oldest - OLDEST_REPORT_S - BASELINE_WINDOW_S)

    def close(self) -> Counter[str]:
        """Judge the minutes that are left, and return the counts that `figures` makes shares of."""
        self._judge_before(math.inf)
        return self._counts

    def _likeliest(self, prediction: Prediction | None) -> Floats | None:
        if prediction is None:
            return None
        first = prediction.hypotheses[0]
        steps_s = first.step_s * np.arange(len(first.lat), dtype=np.float64)
        return path_at(self._ahead_s, steps_s, first.lat, first.lon)

    def _forget_before(self, time: float) -> None:
        self._wakes = {name: wake for name, wake in self._wakes.items() if wake.last.time >= time}
        for wake in self._wakes.values():
            while wake.fixes[0][0] < time:
                wake.fixes.popleft()

    def _judge_before(self, time: float) -> None:
        while self._minutes and self._minutes[0][0] < time:
            start, due, forecasts = self._minutes.popleft()
            times, paths, ids = start + self._ahead_s, [], []
            for last, likeliest in forecasts:
                fixes = np.array(self._wakes[last.id].fixes)
                if (truth := _true_path(fixes, times)) is not None:
                    if last.sensor is Sensor.TRACKER:
                        truth = smoothed(truth, times, fixes)
                    cv = baseline_path(last, times)
                    paths.append((truth, cv if likeliest is None else likeliest, cv))
                    ids.append(last.id)
            if len(paths) < 2:
                continue
            for vessel, others, approaches in _pairs(np.array(paths)):
                self._count(*approaches)
                soon_m = np.array([one.soon_m for one in approaches]).T
                for k in np.flatnonzero(soon_m.min(axis=1) < 2 * CLOSE_M):
                    pair = Pair(due, *sorted((ids[vessel], ids[others[k]])))
                    self.close_passes[pair] = ClosePass(*soon_m[k].tolist())

    def _count(self, true: _Approach, predicted: _Approach, cv: _Approach) -> None:
        # Vessels that are closest in the last step may still be closing, and so have not passed.
        in_time = (true.step * _STEP_S >= _SOONEST_PASS_S) & (true.step < len(self._ahead_s) - 2)
        passes = in_time & true.under_way & (true.distance_m < _PASS_M)
        head_on = passes & true.head_on
        found = {
            "passes": passes,
            "head_on_passes": head_on,
            "head_on_port_to_port": head_on & true.to_port,
        }
        for prefix, approach in ("", predicted), ("cv_", cv):
            right = approach.to_port == true.to_port
            found[f"{prefix}side_right"] = passes & right
            found[f"{prefix}head_on_side_right"] = head_on & right
        for prefix, approach in ("", predicted), ("cv_", cv), ("true_", true):
            found[f"{prefix}collisions"] = approach.under_way & (approach.distance_m < _COLLISION_M)
        self._counts.update({name: int(pairs.sum()) for name, pairs in found.items()})


def _is_under_way(last: Report, now: float) -> bool:
    fresh = last.time >= now - OLDEST_REPORT_S
    return fresh and last.course_rad is not None and (last.speed_mps or 0.0) > _UNDER_WAY_MPS


def _true_path(fixes: Floats, times: Floats) -> Floats | None:
    """Interpolate (time, latitude, longitude) rows at `times`; None if they leave a gap or end."""
    first, end = np.searchsorted(fixes[:, 0], times[[0, -1]], side="right")
    if end == len(fixes):
        return None
    track = fixes[first - 1 : end + 1].T
    return None if gaps_in(*track).any() else path_at(times, *track)


def _pairs(paths: Floats) -> Iterator[tuple[int, NDArray[np.intp], list[_Approach]]]:
    """Yield each vessel's row, the later rows that are in range, and her approaches of each kind.

    `paths` has the shape (vessels, kinds, times, 2), in degrees, and its first kind is the truth.
    Each pair is measured in the plane that touches the earth at its first vessel, so a recording
    may be of any extent.
    """
    lat, lon = np.moveaxis(np.radians(paths), -1, 0)
    points = _earth_centred(lat, lon)
    starts = points[:, 0, 0]
    for vessel, start in enumerate(starts):
        range_m = np.linalg.norm(starts[vessel + 1 :] - start, axis=1)
        in_range = (range_m > _NEAREST_PAIR_M) & (range_m < _FARTHEST_PAIR_M)
        if len(rows := vessel + 1 + np.flatnonzero(in_range)):
            east, north = _east_and_north(lat[vessel, 0, 0], lon[vessel, 0, 0])
            path, others = (p @ east + 1j * (p @ north) for p in (points[vessel], points[rows]))
            yield vessel, rows, [_approach(path[k], others[:, k]) for k in range(len(path))]


def _approach(path: NDArray[np.complex128], others: NDArray[np.complex128]) -> _Approach:
    """Find where `path`, of shape (times,), comes closest to each of `others`, (pairs, times).

    Points are metres east plus i north, and the vessels move straight between them.
    """
    offsets, drifts = (others - path)[:, :-1], np.diff(others - path)
    share = -(offsets * drifts.conj()).real / np.maximum(np.abs(drifts) ** 2, 1e-9)
    misses_m = np.abs(offsets + np.clip(share, 0, 1) * drifts)
    step = misses_m.argmin(axis=1)
    closest = np.arange(len(others)), step
    run, other_run = np.diff(path)[step], np.diff(others)[closest]
    return _Approach(
        step=step,
        distance_m=misses_m[closest],
        soon_m=misses_m[:, : round(_WARNING_S / _STEP_S)].min(axis=1),
        under_way=np.minimum(np.abs(run), np.abs(other_run)) > _UNDER_WAY_MPS * _STEP_S,
        to_port=(offsets[closest].conj() * drifts[closest]).imag > 0,
        head_on=np.abs(np.angle(other_run * run.conj())) > _HEAD_ON_RAD,
    )


def _earth_centred(lat_rad: Floats, lon_rad: Floats) -> Floats:
    """Return places on the ellipsoid as x, y and z in metres, along a new last axis."""
    normal_m = GEOD.a / np.sqrt(1 - GEOD.es * np.sin(lat_rad) ** 2)
    from_axis_m, z_m = normal_m * np.cos(lat_rad), normal_m * (1 - GEOD.es) * np.sin(lat_rad)
    return np.stack([from_axis_m * np.cos(lon_rad), from_axis_m * np.sin(lon_rad), z_m], axis=-1)


def _east_and_north(lat_rad: float, lon_rad: float) -> tuple[Floats, Floats]:
    """Return the unit vectors east and north at a place, in earth-centred axes."""
    outward = np.array([math.cos(lon_rad), math.sin(lon_rad)])
    east = np.array([-outward[1], outward[0], 0.0])
    return east, np.append(-math.sin(lat_rad) * outward, math.cos(lat_rad))
