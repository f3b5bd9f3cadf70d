"""Three ways to foresee the other ships. Each gives the planner `api.Prediction`s."""

from dataclasses import replace

import numpy as np
from planner import AHEAD_S, STEP_S, UNDER_WAY_MPS, State
from simulation import Ship, Voyage
from water import Water

from colregs_predictor import api

_FROM_NOW_S = np.append(0, AHEAD_S)
_PAST_S = 1800.0
"""The predictor hears this much of the traffic before the voyage."""

_RADIUS_PER_RUN = 0.3
"""Constant velocity's radius over the distance run since the report: the best of those tried."""

_TRUE_RADIUS_M = 1.0


class InProcess:
    """A predictor for one voyage. It hears each report when its time comes, and has no deadline."""

    def __init__(self, voyage: Voyage) -> None:
        self._voyage, self._heard_s = voyage, -_PAST_S
        self._predictor = api.Predictor(chart=voyage.water.for_predictor)

    def foresee(self, time_s: float, own: State, ships: list[Ship]) -> list[api.Prediction]:
        """Pass on the new reports and own ship's state, and predict the ships in sight."""
        voyage, now = self._voyage, self._voyage.epoch_s + time_s
        news = [
            report
            for ship in voyage.others
            for report in ship.reports[ship.latest(self._heard_s) + 1 : ship.latest(time_s) + 1]
        ]
        self._heard_s = time_s
        for report in sorted(news, key=lambda report: report.time):
            self._predictor.observe(report)
        goal = api.Position(*voyage.water.degrees(voyage.goal))
        own_report = report_of("own", now, own, voyage.hull, voyage.water)
        self._predictor.observe(replace(own_report, own=True, goal=goal))
        in_sight = {ship.id for ship in ships}
        predictions = self._predictor.predict(now).predictions
        return [replace(one, time=time_s) for one in predictions if one.id in in_sight]


def constant_velocity(
    water: Water, time_s: float, _: State, ships: list[Ship]
) -> list[api.Prediction]:
    """Every ship holds the course and speed of her latest report."""
    predictions = []
    for ship in ships:
        position, velocity = ship.reckoned(time_s)
        if abs(velocity) > UNDER_WAY_MPS:
            age_s = time_s - ship.times_s[ship.latest(time_s)]
            radius_m = _RADIUS_PER_RUN * abs(velocity) * (age_s + _FROM_NOW_S)
            track = position + velocity * _FROM_NOW_S
            predictions.append(_prediction(ship, time_s, track, radius_m, water))
    return predictions


def true_future(water: Water, time_s: float, _: State, ships: list[Ship]) -> list[api.Prediction]:
    """Every ship's real track, for as long as it is known."""
    predictions = []
    for ship in ships:
        track = ship.at(time_s + _FROM_NOW_S)
        track = track[np.logical_and.accumulate(np.isfinite(track))]
        if len(track) > 2 and abs(np.diff(track)).max() > UNDER_WAY_MPS * STEP_S:
            radius_m = np.full(len(track), _TRUE_RADIUS_M)
            predictions.append(_prediction(ship, time_s, track, radius_m, water))
    return predictions


def report_of(
    name: str, time: float, state: State, hull: api.Particulars, water: Water
) -> api.Report:
    """The report of a simulated ship, at `time` in Unix seconds."""
    return api.Report(
        time=float(time),
        id=name,
        position=api.Position(*water.degrees(state.position)),
        speed_mps=float(state.speed_mps),
        course_rad=float(state.course_rad - water.east_rad(state.position)),
        particulars=hull,
    )


def _prediction(
    ship: Ship, time_s: float, track: np.ndarray, radius_m: np.ndarray, water: Water
) -> api.Prediction:
    """One sure hypothesis, whose points are `STEP_S` apart from `time_s`."""
    velocities, (lat, lon) = np.gradient(track, STEP_S), water.degrees(track)
    hypothesis = api.Hypothesis(
        probability=1.0,
        intent=api.Intent.CARRY_ON,
        step_s=STEP_S,
        lat=lat,
        lon=lon,
        heading_rad=np.angle(velocities) - water.east_rad(track[0]),
        speed_mps=abs(velocities),
        radius_m=radius_m,
    )
    return api.Prediction(
        time=time_s,
        id=ship.id,
        method=api.Method.DEAD_RECKONING,
        hypotheses=(hypothesis,),
        particulars=ship.hull,
    )
