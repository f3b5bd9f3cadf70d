"""Smooth true tracks from a recording, which `views.py` shows through other sensors."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.random import Generator
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly
from scipy.ndimage import uniform_filter1d

from colregs_predictor.core.geometry import distances_along
from colregs_predictor.core.report import Particulars, Report, Sensor
from colregs_predictor.core.units import Floats, Points, wrap
from colregs_predictor.evaluation.gaps import LONGEST_GAP_S
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.geo.local_frame import LocalFrame

_LEAST_SPACING_S = 12.0  # Closer reports are left out: errors in their stamps would shake a curve.
_LONGEST_S = 5400.0  # A longer voyage is cut in two.
_STOPPED_FOR_S = 400.0  # A voyage has this much of the stop before it, and twice that after.
_MOVING_MPS = 0.5  # Below this she has stopped.
_FASTEST_MPS = 30.0  # A faster leg is a wild position.
_LEAST_REPORTS = 5  # A voyage has at least this many reports.
_SPARSE_S = 40.0  # Reports that are farther apart hide how a vessel weaves.
_WEAVE_S = (8.0, 40.0)  # The range of the time in which a made-up weave changes.
_WEAVE_SHARE = (0.003, 0.04)  # The range of a weave's velocity, as a share of the vessel's speed.

_CORNER_M = (25.0, 200.0)  # The range of the bends that a simulated route leaves out.
_TURN_S = (20.0, 300.0)  # The range of the time that a simulated turn takes.
_STEP_S = 5.0  # Between the points of a simulated voyage.


class Voyage(NamedTuple):
    """An unbroken passage. `track(times)` gives positions, and `track(times, 1)` velocities."""

    frame: LocalFrame
    track: PPoly
    drifts_rad: Floats
    """From her course to her heading, at each of the track's breakpoints. NaN is unknown."""
    particulars: Particulars

    @property
    def start(self) -> float:
        """In Unix seconds."""
        return float(self.track.x[0])

    @property
    def end(self) -> float:
        """In Unix seconds."""
        return float(self.track.x[-1])

    def turn_rate_radps(self, times: Floats) -> Floats:
        """Return how fast her course changes at some times, positive to port."""
        velocities = self.track(times, 1)
        turning = (self.track(times, 2) * velocities.conj()).imag
        return np.asarray(turning / np.maximum(np.abs(velocities), 1.0) ** 2)

    def drift_rad(self, times: Floats) -> Floats:
        """Return the angle from her course to her heading at some times."""
        return np.asarray(np.interp(times, self.track.x, self.drifts_rad))


def log_uniform(random: Generator, bounds: tuple[float, float]) -> float:
    """Return a random number between two bounds, as likely in each order of magnitude."""
    return math.exp(random.uniform(math.log(bounds[0]), math.log(bounds[1])))


def white(random: Generator, size: int) -> Points:
    """Return Gaussian noise with a standard deviation of 1 along each axis."""
    return random.normal(size=size) + 1j * random.normal(size=size)


def voyages_of(reports: Iterable[Report], random: Generator) -> list[Voyage]:
    """Return the voyages in AIS reports, which come in order of time. Radar's are too noisy."""
    fixes: defaultdict[str, list[Report]] = defaultdict(list)
    particulars: defaultdict[str, Particulars] = defaultdict(Particulars)
    for report in reports:
        particulars[report.id] = particulars[report.id].updated(report.particulars)
        hers = fixes[report.id]
        usable = report.position and report.sensor is not Sensor.TRACKER and not report.fault()
        if usable and (not hers or report.time - hers[-1].time >= _LEAST_SPACING_S):
            hers.append(report)
    return [
        _voyage(run, replace(particulars[name], nav_status=None, destination=None), random)
        for name, hers in fixes.items()
        for run in _runs(hers)
    ]


def simulated(voyage: Voyage, random: Generator) -> Voyage | None:
    """Return a voyage as a simulator would sail it: on straight legs, at one speed throughout."""
    speeds_mps = np.abs(voyage.track(voyage.track.x, 1))
    places = voyage.track(voyage.track.x)
    line = shapely.linestrings(places.real, places.imag)
    corners = shapely.get_coordinates(shapely.simplify(line, log_uniform(random, _CORNER_M)))
    stride_m = max(float(np.quantile(speeds_mps, 0.7)), _MOVING_MPS) * _STEP_S
    route = _every(corners[:, 0] + 1j * corners[:, 1], stride_m)
    width = round(log_uniform(random, _TURN_S) / _STEP_S)
    if len(route) < 2 * width + _LEAST_REPORTS:
        return None
    route = _every(uniform_filter1d(route, width)[width:-width], stride_m)
    if len(route) < _LEAST_REPORTS:
        return None
    times = voyage.start + _STEP_S * np.arange(len(route))
    return voyage._replace(track=CubicSpline(times, route), drifts_rad=np.zeros(len(route)))


def _every(points: Points, stride_m: float) -> Points:
    """Return points at equal distances along a line."""
    along_m = distances_along(points)
    return np.asarray(np.interp(np.arange(0.0, along_m[-1], stride_m), along_m, points))


def _runs(fixes: Sequence[Report]) -> Iterator[Sequence[Report]]:
    """Yield the stretches of one vessel's reports in which she moves, with no gap or leap."""
    first, moved = 0, -1
    for k in range(1, len(fixes) + 1):
        speed_mps = _made_good_mps(fixes[k - 1], fixes[k]) if k < len(fixes) else math.inf
        if speed_mps <= _FASTEST_MPS and fixes[k].time - fixes[first].time <= _LONGEST_S:
            moved = k if speed_mps > _MOVING_MPS else moved
            if moved < first and fixes[k].time - fixes[first].time > _STOPPED_FOR_S:
                first += 1
            if moved < first or fixes[k].time - fixes[moved].time < 2 * _STOPPED_FOR_S:
                continue
        if moved >= first and k - first >= _LEAST_REPORTS:
            yield fixes[first:k]
        first = k


def _made_good_mps(earlier: Report, later: Report) -> float:
    """Return the speed between two reports, which is infinite across a gap."""
    assert earlier.position is not None
    assert later.position is not None
    elapsed_s = later.time - earlier.time
    run_m = abs(flat_offset(*earlier.position, *later.position))
    return run_m / elapsed_s if elapsed_s <= LONGEST_GAP_S else math.inf


def _voyage(fixes: Sequence[Report], particulars: Particulars, random: Generator) -> Voyage:
    """Return a curve through reports, at their velocities wherever the positions bear these out."""
    middle = fixes[len(fixes) // 2].position
    assert middle is not None
    frame, times = LocalFrame(middle), np.array([fix.time for fix in fixes], float)
    places = frame.to_local(*np.array([fix.position for fix in fixes]).T)
    speeds, courses, headings = np.array(
        [(fix.speed_mps, fix.course_rad, fix.heading_rad) for fix in fixes], float
    ).T
    directions = courses + np.angle(frame.true_east(places))
    claimed = speeds * (np.cos(directions) + 1j * np.sin(directions))
    made_good = np.gradient(places, times)
    velocities = np.where(np.abs(claimed - made_good) < 1 + np.abs(made_good), claimed, made_good)
    track = CubicHermiteSpline(times, places, velocities)
    voyage = Voyage(frame, track, wrap(headings - courses), particulars)
    return _weaving(voyage, random) if np.median(np.diff(times)) > _SPARSE_S else voyage


def _weaving(voyage: Voyage, random: Generator) -> Voyage:
    """Return a voyage with the small swerves that reports a minute apart cannot show."""
    step_s = log_uniform(random, _WEAVE_S)
    times = np.linspace(voyage.start, voyage.end, round((voyage.end - voyage.start) / step_s) + 2)
    velocities = voyage.track(times, 1)
    size_m = np.abs(velocities) * log_uniform(random, _WEAVE_SHARE) * step_s
    weave = size_m * white(random, len(times))
    track = CubicHermiteSpline(
        times, voyage.track(times) + weave, velocities + np.gradient(weave, times)
    )
    return voyage._replace(track=track, drifts_rad=voyage.drift_rad(times))
