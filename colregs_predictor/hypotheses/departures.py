"""A stationary vessel's hypotheses: that she stays, and that she sets off."""

import cmath
from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.clearance import CELL_M, CHART_WRONG_M, clearance, free_run
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.context import Hypotheses
from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.history.departures import Departures, departures_from, way_out
from colregs_predictor.history.index import IndexArrays
from colregs_predictor.history.queries import own_keys_of
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.hypotheses.observations import AtRest, observe_at_rest
from colregs_predictor.hypotheses.stage import evidence_of
from colregs_predictor.routing.path_follower import push_off_shore
from colregs_predictor.tracking.dead_reckoning import reckoning_radius

SET_OFF_M = 300.0
"""She has set off if she goes this far in about ten minutes."""

_LEAST_PROBABILITY = 0.025  # Publish `set_off` once its probability reaches this.

_WAITS_S = 120.0  # She leaves this long from now. Real departures are spread over the horizon.
_JOINS_S = 150.0  # She takes about this long to join an earlier track.
_LEAVING_MPS = 3.0  # Her speed, if there is no track to go by.
_GATHERS_WAY_S = 90.0  # The time constant with which a leaving vessel gains speed.
_TRIED_RAD = np.radians([0.0, 180, 30, -30, 150, -150, 60, -60, 120, -120, 90, -90])  # Off her bow.
_LEAST_RADIUS_M = 15.0  # The radius of `set_off` starts at this.
_RADIUS_MPS = 0.6  # The radius of `set_off` grows at this rate.
# The radius of `set_off` also grows by this share of the distance from the berth.
_RADIUS_PER_RUN = 0.6


def observe_stationary(
    vessels: Sequence[LocalVessel], waters: Waters, history: IndexArrays, time: float
) -> tuple[AtRest, list[Departures]]:
    """Return the departure network's records for vessels, and what has happened where each lies."""
    departures, clearances_m = [], []
    for vessel in vessels:
        place = vessel.motion.position
        waters.cover(place, CELL_M)
        departures.append(departures_from(history, place, own_keys_of(vessel), time))
        clearances_m.append(clearance(waters.grid, place))
    return observe_at_rest(vessels, departures, clearances_m, history, time), departures


def hypotheses_at_rest(
    vessels: Sequence[LocalVessel],
    model: Model,
    waters: Waters,
    history: IndexArrays,
    time: float,
    steps: int,
) -> list[Hypotheses]:
    """Return each stationary vessel's hypotheses, from one run of the network on them all."""
    observed, departures = observe_stationary(vessels, waters, history, time)
    chances, ahead_s = (
        model.departure_probabilities(observed).tolist(),
        np.arange(0.0, steps * STEP_S, STEP_S),
    )
    found = []
    for vessel, left, chance in zip(vessels, departures, chances, strict=True):
        here, report_time = vessel.motion.position, time - vessel.motion.age_s
        paths = [np.full(steps, here)]
        radii_m = [reckoning_radius(vessel.motion._replace(age_s=0.0), vessel.accuracy_m, ahead_s)]
        published: tuple[tuple[int, float], ...] = ((0, 1.0),)
        if chance >= _LEAST_PROBABILITY:
            path, radius_m = _setting_off(vessel, left, waters, history, steps)
            paths, radii_m = [*paths, path], [*radii_m, radius_m]
            published = tuple(sorted([(0, 1 - chance), (1, chance)], key=lambda row: -row[1]))
        found.append(
            Hypotheses(
                report_time=report_time,
                evidence=evidence_of(vessel),
                position=here,
                velocity=0j,
                paths=np.array(paths),
                radii_m=np.array(radii_m),
                probabilities=np.array([1 - chance, chance]),
                intents=(Intent.STAY, Intent.SET_OFF)[: len(paths)],
                published=published,
            )
        )
    return found


def _setting_off(
    vessel: LocalVessel, departures: Departures, waters: Waters, history: IndexArrays, steps: int
) -> tuple[Points, Floats]:
    """Return her path and radii if she sets off, with a point every STEP_S from now.

    She leaves as she or others have left from here, or else the way she came in. With no track to
    go by she leaves straight towards the most open water.
    """
    here, ahead_s = vessel.motion.position, STEP_S * np.arange(steps)
    under_way_s = np.maximum(ahead_s - _WAITS_S, 0.0)
    if departures.point:
        track = way_out(history, departures, steps, STEP_S)
        path = np.interp(under_way_s, ahead_s, track)
        path += (here - track[0]) * np.exp(-((under_way_s / _JOINS_S) ** 2))
    else:
        run_m = _LEAVING_MPS * (
            under_way_s + _GATHERS_WAY_S * np.expm1(-under_way_s / _GATHERS_WAY_S)
        )
        direction, free_m = _most_open(vessel, waters, float(run_m[-1]))
        path = push_off_shore(waters.grid, here + direction * np.minimum(run_m, free_m))
    return path, _LEAST_RADIUS_M + _RADIUS_MPS * ahead_s + _RADIUS_PER_RUN * np.abs(path - here)


def _most_open(vessel: LocalVessel, waters: Waters, most_m: float) -> tuple[complex, float]:
    """Return the direction with the longest free run, nearest her keel's line, and that run."""
    here, grid = vessel.motion.position, waters.grid
    waters.cover(here, most_m)
    directions = [cmath.rect(1.0, vessel.motion.course_rad + angle) for angle in _TRIED_RAD]
    if clearance(grid, here) < -CHART_WRONG_M:
        return directions[0], most_m
    runs_m = [free_run(grid, here, direction, most_m) for direction in directions]
    return directions[int(np.argmax(runs_m))], max(runs_m)
