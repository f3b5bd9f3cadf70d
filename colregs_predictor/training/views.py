"""A recording as other sensors would have shown it: radar, a tracker, quick AIS or a simulator.

Most recordings are AIS with a report a minute, but a boat sees her neighbours every few seconds.
So each true track is cut into pieces, and each piece is shown by a sensor drawn at random.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from colregs_predictor.core.report import MAX_SPEED_MPS, Particulars, Position, Report, Sensor
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.training.voyages import Voyage, log_uniform, simulated, white

# The scan intervals of radars, and of thinned lidars.
_SCANS_S = (0.6, 1.0, 1.5, 2.0, 2.5, 2.5, 3.0, 3.0, 5.0)
_RADAR_NOISE_M = (1.0, 40.0)  # The range of a plot's standard deviation.
_NOISE_MEMORY_S = (8.0, 60.0)  # The range of the time for which a part of a plot's error lasts.
_TRACKER_ACCELERATION = (0.02, 0.25)  # The range of a tracker's process noise, in m/s^1.5.
# The intervals of simulated AIS reports.
_AIS_INTERVALS_S = (1.0, 2.0, 3.0, 6.0, 10.0, 10.0, 10.0, 20.0, 30.0, 30.0)
# The intervals of a simulator's reports.
_SIMULATOR_INTERVALS_S = (1.0, 2.0, 3.0, 5.0, 10.0, 10.0, 20.0, 30.0, 60.0)
_TRACKED_S = (150.0, 2400.0)  # The range of the time for which a sensor holds a vessel.
_SIMULATED_S = (30.0, 700.0)  # The range of the time for which a simulator shows a vessel.
_SNAPSHOT_SHARE = 0.3  # This share of simulated scenes give only one report of each vessel.
_TURN_NOISE_RADPS = math.radians(0.04)  # The noise of a rate of turn that AIS reports.
_LEAST_RUN_M = 60.0  # A piece in which she moves less is left out.
_STATED_SHARE = 0.25  # This share of radar tracks state their accuracy.
_IDENTIFIED_SHARE = 0.15  # This share of radar tracks have a ship's particulars.


class Sighting(NamedTuple):
    """What a sensor says of a piece of a voyage. Vectors are in the voyage's frame."""

    times: Floats
    positions: Points
    velocities: Points | None = None
    headings_rad: Floats | None = None
    accuracy_m: float | None = None
    sensor: Sensor = Sensor.TRACKER
    identified: bool = False
    turn_rates_radps: Floats | None = None


def in_views(
    voyages: Sequence[Voyage], share: float, random: Generator
) -> tuple[list[Report], dict[str, Voyage]]:
    """Return reports of about a share of the voyages' time, in order, and the truth by their id."""
    reports: list[Report] = []
    truth: dict[str, Voyage] = {}
    numbers = count()
    for voyage in voyages:
        if random.random() > share:
            continue
        for sighting, shown in _sightings(voyage, random):
            name = f"track {next(numbers)}"
            truth[name] = shown
            reports += _reports(name, sighting, shown)
    return sorted(reports, key=lambda report: report.time), truth


def _sightings(voyage: Voyage, random: Generator) -> Iterator[tuple[Sighting, Voyage]]:
    """Yield the pieces of a voyage as sensors show them, each with the truth behind it."""
    in_simulator = random.random() < _SIMULATOR_SHARE
    shown = simulated(voyage, random) if in_simulator else voyage
    if shown is None:
        return
    start, end = shown.start, shown.end
    while start < end:
        until = min(start + log_uniform(random, _SIMULATED_S if in_simulator else _TRACKED_S), end)
        if abs(shown.track(until) - shown.track(start)) > _LEAST_RUN_M:
            view = _simulator if in_simulator else _VIEWS[random.choice(len(_VIEWS), p=_SHARES)]
            sighting = view(shown, start, until, random)
            if len(sighting.times):
                yield sighting, shown
        start = until


def _plots(voyage: Voyage, start: float, end: float, random: Generator) -> Sighting:
    """Return positions alone. Their noise may last, be longer one way, and have outliers."""
    scan_s, noise_m = random.choice(_SCANS_S), log_uniform(random, _RADAR_NOISE_M)
    times = np.arange(start, end, scan_s)
    kept = math.exp(-scan_s / log_uniform(random, _NOISE_MEMORY_S))
    lasting = lfilter([math.sqrt(1 - kept**2)], [1, -kept], white(random, len(times) + 100))[100:]
    lasting_share = random.uniform(0.0, 0.55)
    error: Points = math.sqrt(1 - lasting_share) * white(random, len(times))
    error += math.sqrt(lasting_share) * lasting
    if random.random() < 0.3:  # Bearing errs more than range.
        error = np.asarray(1.3 * (error.real + 1j * random.uniform(0.2, 0.7) * error.imag))
        error *= np.exp(1j * random.uniform(0.0, math.pi))
    if random.random() < 0.25:  # Clutter, or a second sensor that is worse.
        error *= np.where(random.random(len(times)) < random.uniform(0.02, 0.25), 3.5, 1.0)
    seen = random.random(len(times)) > random.uniform(0.0, 0.2)
    return Sighting(
        times[seen],
        (voyage.track(times) + noise_m * error)[seen],
        accuracy_m=noise_m,
        identified=random.random() < _IDENTIFIED_SHARE,
    )


def _radar(voyage: Voyage, start: float, end: float, random: Generator) -> Sighting:
    """Return plots, which mostly do not state their accuracy."""
    plots = _plots(voyage, start, end, random)
    return plots if random.random() < _STATED_SHARE else plots._replace(accuracy_m=None)


def _tracks(voyage: Voyage, start: float, end: float, random: Generator) -> Sighting:
    """Return plots through a tracker. Its velocity may be noisy, or through the water."""
    plots = _plots(voyage, start, end, random)
    assert plots.accuracy_m is not None
    acceleration = log_uniform(random, _TRACKER_ACCELERATION)
    positions, velocities = kalman_filtered(plots, plots.accuracy_m**2, acceleration**2)
    kind = random.random()
    if kind < 0.15:  # The plots are passed on as they are.
        positions = plots.positions
    elif kind < 0.3:  # Both have white noise, as from a simulated radar.
        positions, velocities = plots.positions, voyage.track(plots.times, 1)
        velocities += log_uniform(random, (0.05, 0.6)) * white(random, len(velocities))
    if random.random() < 0.08:
        velocities += log_uniform(random, (0.2, 1.2)) * white(random, 1)
    stated_m = plots.accuracy_m / 2 if random.random() < _STATED_SHARE else None
    return plots._replace(positions=positions, velocities=velocities, accuracy_m=stated_m)


def kalman_filtered(plots: Sighting, variance: float, noise: float) -> tuple[Points, Points]:
    """Return the positions and velocities of a constant-velocity filter, as in an ARPA."""
    states = []
    position, velocity, pp, pv, vv = 0j, 0j, 1e12, 0.0, 100.0
    steps_s = np.diff(plots.times, prepend=plots.times[:1]).tolist()
    for t, plot in zip(steps_s, plots.positions.tolist(), strict=True):
        pp += t * (2 * pv + t * (vv + noise * t / 3))
        pv, vv = pv + t * (vv + noise * t / 2), vv + noise * t
        innovation, total = plot - position - velocity * t, pp + variance
        position = plot - innovation * variance / total
        velocity += innovation * pv / total
        pp, pv, vv = pp * variance / total, pv * variance / total, vv - pv * pv / total
        states.append((position, velocity))
    positions, velocities = np.array(states, complex).reshape(-1, 2).T
    return positions, velocities


def _quick_ais(voyage: Voyage, start: float, end: float, random: Generator) -> Sighting:
    """Return AIS as it is heard on board, where waves shake a small boat's course and speed."""
    times = np.arange(start, end, random.choice(_AIS_INTERVALS_S))
    times = times[random.random(len(times)) > random.uniform(0.0, 0.3)]
    stamp_errors_s = random.uniform(-0.5, 0.5, len(times)) * (random.random() < 0.6)
    positions = voyage.track(times + stamp_errors_s)
    positions += log_uniform(random, (0.1, 2.0)) * white(random, len(times))
    velocities = voyage.track(times, 1)
    headings_rad = np.angle(velocities) + voyage.drift_rad(times)
    velocities += log_uniform(random, (0.015, 0.3)) * white(random, len(times))
    known = random.random() < 0.7
    rates = voyage.turn_rate_radps(times) + _TURN_NOISE_RADPS * random.normal(size=len(times))
    told = rates if random.random() < 0.25 else None
    return Sighting(times, positions, velocities, headings_rad, None, Sensor.AIS_A, known, told)


def _simulator(voyage: Voyage, start: float, end: float, random: Generator) -> Sighting:
    """Return a simulated voyage with no noise at all."""
    times = np.arange(start, end, random.choice(_SIMULATOR_INTERVALS_S))
    times = times[:1] if random.random() < _SNAPSHOT_SHARE else times
    velocities = voyage.track(times, 1)
    sensor = Sensor.AIS_A if random.random() < 0.6 else Sensor.TRACKER
    return Sighting(
        times,
        voyage.track(times),
        velocities if random.random() < 0.85 else None,
        np.angle(velocities) if random.random() < 0.5 else None,
        sensor=sensor,
        identified=random.random() < 0.6,
        turn_rates_radps=voyage.turn_rate_radps(times) if random.random() < 0.3 else None,
    )


_SIMULATOR_SHARE = 0.2  # This share of the voyages are shown as a simulator would show them.
# The sensors that show the other voyages.
_VIEWS: tuple[Callable[[Voyage, float, float, Generator], Sighting], ...] = (
    _radar,
    _tracks,
    _quick_ais,
)
_SHARES = (0.37, 0.37, 0.26)  # The share of a voyage's pieces that each of _VIEWS shows.


def _reports(name: str, sighting: Sighting, voyage: Voyage) -> Iterator[Report]:
    lat, lon = voyage.frame.to_geographic(sighting.positions)
    east_rad = np.angle(voyage.frame.true_east(sighting.positions))
    unknown = np.full(len(lat), np.nan)
    velocities = unknown if sighting.velocities is None else sighting.velocities
    headings_rad = unknown if sighting.headings_rad is None else sighting.headings_rad
    rates = unknown if sighting.turn_rates_radps is None else sighting.turn_rates_radps
    speeds_mps = np.minimum(np.abs(velocities), MAX_SPEED_MPS)
    columns = sighting.times, lat, lon, speeds_mps, np.angle(velocities) - east_rad, rates
    particulars = Particulars()
    if sighting.identified:
        particulars = replace(voyage.particulars, antenna_forward_m=None, antenna_port_m=None)
    for time, north, east, *motion in np.array([*columns, headings_rad - east_rad]).T.tolist():
        speed_mps, course_rad, rate, heading_rad = (None if math.isnan(x) else x for x in motion)
        yield Report(
            time=time,
            id=name,
            position=Position(north, east),
            speed_mps=speed_mps,
            course_rad=course_rad,
            heading_rad=heading_rad,
            turn_rate_radps=rate,
            accuracy_m=sighting.accuracy_m,
            sensor=sighting.sensor,
            particulars=particulars,
        )
