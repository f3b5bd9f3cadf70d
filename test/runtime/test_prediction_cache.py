import math
from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.core.prediction import Cycle, Encounter, Method, Situation
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.runtime.advance import advanced
from colregs_predictor.runtime.prediction_cache import PredictionCache
from colregs_predictor.tracking.dead_reckoning import dead_reckoned
from colregs_predictor.tracking.tracker import Tracker

AHEAD_S = np.arange(0.0, 601.0, 10.0)
EASTBOUND = Report(time=0.0, id="a", position=Position(0.0, 0.0), speed_mps=5.0, course_rad=0.0)
METRE = 1 / 111_320


def states(time, *reports):
    tracker = Tracker(Settings())
    for report in reports:
        tracker.observe(report)
    return tracker.states(time)


def solution(time, report=EASTBOUND, method=Method.ROUTE):
    return replace(dead_reckoned(states(time, report)[0], time, AHEAD_S), method=method)


def solutions(*predictions):
    kept = PredictionCache(Settings(), stale_s=10.0)
    for prediction in predictions:
        kept.add(Cycle(time=prediction.time, predictions=(prediction,)))
    return kept


@pytest.mark.parametrize("place", [(0.0, 0.0), (10.0, 179.99), (80.0, -179.99)])
@pytest.mark.parametrize("course_rad", [0.0, math.pi, 1.0])
def test_advancing_constant_velocity_is_reckoning_later(place, course_rad):
    report = replace(EASTBOUND, position=Position(*place), course_rad=course_rad)
    (moved,) = advanced([solution(0.0, report)], 17.0)[0].hypotheses
    (truth,) = solution(17.0, report).hypotheses
    for name in "lat", "lon", "speed_mps", "radius_m":
        np.testing.assert_allclose(getattr(moved, name), getattr(truth, name), atol=1e-6)
    np.testing.assert_allclose(np.cos(moved.heading_rad - truth.heading_rad), 1)


def test_the_route_and_the_encounters_are_advanced_too():
    here, straight = Position(0.0, 0.0), solution(0.0)
    encounter = Encounter(
        other="b",
        situation=Situation.HEAD_ON,
        gives_way=True,
        rule=14,
        tcpa_s=100.0,
        dcpa_m=5.0,
        position=here,
        other_position=here,
    )
    route = np.column_stack([straight.hypotheses[0].lat, straight.hypotheses[0].lon])
    (moved,) = advanced([replace(straight, encounters=(encounter,), route=route)], 4.0)
    assert moved.encounters[0].tcpa_s == 96
    np.testing.assert_allclose(moved.route[:, 1], 5 * METRE * (AHEAD_S + 4), atol=1e-6)


@pytest.mark.parametrize(
    ("time", "change", "holds"),
    [
        (3.0, {}, True),
        (11.0, {}, False),
        (3.0, {"position": Position(0.0, 200 * METRE)}, False),
        (3.0, {"course_rad": 0.1}, True),
        (3.0, {"course_rad": 0.6}, False),
        (3.0, {"speed_mps": 0.0}, False),
    ],
)
def test_a_solution_holds_until_it_is_stale_or_contradicted(time, change, holds):
    newer = replace(EASTBOUND, **{"time": 2.0, "position": Position(0.0, 10 * METRE), **change})
    answer = solutions(solution(0.0)).at(states(time, newer), time)
    (vessel,) = answer.cycle.predictions
    assert (vessel.method is Method.ROUTE) == holds
    assert answer.ages_s == ({"a": time} if holds else {})
    assert vessel.report_age_s == time - 2


@pytest.mark.parametrize(("time", "method"), [(1.0, Method.ROUTE), (6.0, Method.DEAD_RECKONING)])
def test_dead_reckoning_ousts_only_an_ageing_plan(time, method):
    kept = solutions(solution(0.0), solution(time, method=Method.DEAD_RECKONING))
    assert kept.at(states(time, EASTBOUND), time).cycle.predictions[0].method is method
