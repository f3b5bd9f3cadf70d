"""What the planner is told of the traffic: the predictions, or constant velocity.

Both hear the same reports and list the same vessels. One pass over a recording serves all of its
voyages, since recorded ships do not react to own ship.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from voyages import STEP_S, Water

from colregs_predictor import api
from colregs_predictor.core.vessel import Motion
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.tracking.dead_reckoning import constant_velocity
from colregs_predictor.training.views import Sighting, kalman_filtered

CYCLE_S = 20.0  # The time between two predictions, and so between two plans.
_AHEAD_S = STEP_S * np.arange(61)
_RADIUS_PER_RUN = 0.3  # Constant velocity's radius, as a share of the run since the report.
_LEAST_RADIUS_M = 15.0  # Constant velocity's radius at the report.
_RADAR_NOISE_M = 15.0  # The standard deviation of a radar's plots, along each axis.
_SCAN_S = 2.5  # The time between two plots.
_PROCESS_NOISE = 0.01  # Of the radar's Kalman filter, in m²/s³.


class Foresight:
    """The predictions of the vessels under way, by time."""

    def __init__(self, water: Water) -> None:
        self._frame = water.frame
        self._cycles: dict[float, tuple[list[api.Prediction], np.ndarray]] = {}

    def add(self, time: float, predictions: list[api.Prediction]) -> None:
        """Keep one cycle's predictions."""
        # Without an MMSI, the planner does not take a vessel that is left out for a forgotten one.
        predictions = [replace(one, mmsi=None) for one in predictions]
        firsts = [one.hypotheses[0] for one in predictions]
        paths = [self._frame.points(one.lat[::3], one.lon[::3]) for one in firsts]
        self._cycles[time] = predictions, np.array(paths).reshape(len(paths), len(_AHEAD_S[::3]))

    def near(self, time: float, route: np.ndarray, within_m: float) -> api.Cycle:
        """Return a cycle of the vessels whose first path comes near some points."""
        predictions, paths = self._cycles.get(time, ([], np.empty((0, 1))))
        near = (np.abs(paths[:, :, None] - route) < within_m).any(axis=(1, 2))
        return api.Cycle(time=time, predictions=tuple(predictions[k] for k in np.flatnonzero(near)))


def foresights(water: Water, *, radar: bool) -> dict[str, Foresight]:
    """Replay a water, as AIS or as radar tracks, and return both foresights."""
    heard = _on_radar(water) if radar else (r for hers in water.reports.values() for r in hers)
    latest: dict[str, api.Report] = {}

    def reports() -> Iterator[api.Report]:
        for report in sorted(heard, key=lambda report: report.time):
            yield report
            latest[report.id] = report  # Only now has the predictor been given it.

    found = {"predicted": Foresight(water), "constant velocity": Foresight(water)}
    predictor = api.Predictor(chart=water.chart, ports=api.read_ports())
    for cycle in replay(predictor, reports(), CYCLE_S):
        moving = [one for one in cycle.predictions if one.method is not api.Method.STATIONARY]
        moving = [one for one in moving if one.id in latest]
        found["predicted"].add(cycle.time, moving)
        reckoned = [_constant_velocity(one, latest[one.id]) for one in moving]
        found["constant velocity"].add(cycle.time, reckoned)
    return found


def _on_radar(water: Water) -> Iterator[api.Report]:
    """Yield tracks with no identity: noisy plots of each run under way, through a Kalman filter."""
    random = np.random.default_rng(0)
    for number, track in enumerate(water.tracks):
        edges = np.flatnonzero(np.diff(np.isfinite(track), prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            times = np.arange(water.times[first], water.times[end - 1], _SCAN_S)
            plots = np.interp(times, water.times[first:end], track[first:end])
            plots += _RADAR_NOISE_M * (random.normal(size=(len(times), 2)) @ [1, 1j])
            seen = Sighting(times, plots)
            places, velocities = kalman_filtered(seen, _RADAR_NOISE_M**2, _PROCESS_NOISE)
            lat, lon = water.frame.geographic(places)
            courses_rad = water.frame.true_angles(lat, lon, np.angle(velocities))
            rows = np.column_stack([times, lat, lon, np.abs(velocities), courses_rad]).tolist()
            for time, *position, speed_mps, course_rad in rows:
                yield api.Report(
                    time=time,
                    id=f"{number}-{first}",
                    sensor=api.Sensor.TRACKER,
                    position=api.Position(*position),
                    speed_mps=speed_mps,
                    course_rad=course_rad,
                )


def _constant_velocity(vessel: api.Prediction, last: api.Report) -> api.Prediction:
    first = vessel.hypotheses[0]
    motion = Motion(0j, first.heading_rad[0], first.speed_mps[0], vessel.time - last.time)
    if last.speed_mps is not None and last.course_rad is not None:
        motion = motion._replace(course_rad=last.course_rad, speed_mps=last.speed_mps)
    lat, lon, heading_rad = constant_velocity(last.position, motion, _AHEAD_S)
    only = api.Hypothesis(
        probability=1.0,
        intent=api.Intent.CARRY_ON,
        step_s=STEP_S,
        lat=lat,
        lon=lon,
        heading_rad=heading_rad,
        speed_mps=np.full(len(lat), motion.speed_mps),
        radius_m=_LEAST_RADIUS_M + _RADIUS_PER_RUN * motion.run_m(_AHEAD_S),
    )
    return replace(vessel, hypotheses=(only,), route=None)
