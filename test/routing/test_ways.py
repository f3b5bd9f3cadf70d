"""Charted fairways and traffic lanes lead the routes of ships that need them (Rules 9 and 10)."""

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Predictor, Settings
from colregs_predictor.chart.chart import Bounds, Features, LoadedChart, Way, WayKind

BEND = shapely.LineString([(0, -3000), (0, 1000), (3000, 5000)]).buffer(150)
SCHEME = [
    (WayKind.LANE, shapely.box(200, -9000, 1200, 9000), 0.0),
    (WayKind.SEPARATION_ZONE, shapely.box(-200, -9000, 200, 9000), None),
    (WayKind.LANE, shapely.box(-1200, -9000, -200, 9000), 180.0),
]


@pytest.fixture
def predict(sea):
    def predict(ways, report, **settings):
        bounds = Bounds(*sea.geographic(shapely.box(-15e3, -15e3, 15e3, 15e3)).bounds)
        charted = [Way(kind, sea.geographic(area), bearing) for kind, area, bearing in ways]
        chart = LoadedChart(Features([], ways=charted), bounds)
        predictor = Predictor(Settings(**settings), chart)
        predictor.observe(report)
        return predictor.predict(0).predictions[0]

    return predict


@pytest.mark.parametrize("kind", [WayKind.FAIRWAY, WayKind.TRACK])
def test_a_ship_follows_a_bend_that_no_traffic_has_shown(sea, predict, kind):
    ship = predict([(kind, BEND, None)], sea.report("a", 0, length_m=180))
    assert BEND.buffer(50).contains(sea.line(ship))
    assert ship.hypotheses[0].intent is Intent.FOLLOW_FAIRWAY


def test_a_small_boat_does_not_need_the_fairway(sea, predict):
    boat = predict([(WayKind.FAIRWAY, BEND, None)], sea.report("a", 0, length_m=12))
    assert abs(sea.path(boat)[-1].real) < 200


def test_a_ship_that_crosses_a_fairway_carries_on(sea, predict):
    ship = predict([(WayKind.FAIRWAY, BEND, None)], sea.report("a", -1000, 90, length_m=180))
    assert sea.path(ship)[-1] == pytest.approx(2000, abs=400)


@pytest.mark.parametrize("length_m", [12, 100])
def test_a_vessel_of_any_size_turns_with_her_lane(sea, predict, length_m):
    onward = shapely.LineString([(700, 1000), (4700, 5000)]).buffer(500)
    lanes = [(WayKind.LANE, onward, 45.0), (WayKind.LANE, shapely.box(200, -5e3, 1200, 1e3), 0.0)]
    assert onward.contains(
        shapely.Point(sea.line(predict(lanes, sea.report("a", 700, length_m=length_m))).coords[-1])
    )


@pytest.mark.parametrize("hull", [{"length_m": 100}, {"length_m": 12, "ship_type": 36}])
def test_a_crossing_vessel_crosses_at_right_angles(sea, predict, hull):
    ship = predict(SCHEME, sea.report("a", -1700, 55, speed=7.0, **hull))
    path = sea.path(ship)
    inside = np.diff(path)[np.abs(path.real[1:]) < 600]
    assert ship.hypotheses[0].intent is Intent.CROSS_LANE
    assert len(inside) > 10
    assert np.abs(np.angle(inside, deg=True)).max() < 5


def test_one_who_is_already_crossing_askew_is_believed(sea, predict):
    ship = predict(SCHEME, sea.report("a", -1000, 55, speed=7.0, length_m=100))
    assert np.angle(sea.path(ship)[-1] + 1000, deg=True) == pytest.approx(35, abs=8)
    assert Intent.CROSS_LANE in [one.intent for one in ship.hypotheses[1:]]


@pytest.mark.parametrize("length_m", [12, 100])
def test_the_way_to_a_goal_does_not_stem_a_lane(sea, predict, length_m):
    ship = predict(SCHEME, sea.report("a", -700 - 9500j, goal=-700 + 9500j, length_m=length_m))
    path = sea.path(ship)
    assert not -1200 < path[-1].real < -200


def test_the_way_to_a_goal_crosses_at_right_angles(sea, predict):
    report = sea.report("a", -1700, 55, speed=7.0, goal=4000 + 4000j, length_m=100)
    path = sea.path(predict(SCHEME, report))
    assert np.abs(np.angle(np.diff(path)[np.abs(path.real[1:]) < 600], deg=True)).max() < 5
