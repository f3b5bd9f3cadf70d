from collections import Counter

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Method, Predictor, Settings
from colregs_predictor.chart.area import Area
from colregs_predictor.core.context import VesselContext
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.routing.route_cache import Goal, RouteCache

ISLAND = shapely.Point(100, 1500).buffer(500)


def planned(predictor, report):
    predictor.observe(report)
    return predictor.predict(report.time).counts.get("routes_planned", 0)


def route_to(sea, goal, land):
    area = Area(sea.frame.centre, sea.chart(land))
    routes = RouteCache(
        area.charted, HistoryIndex(TrafficMemory(), area.frame), Counter(), area.ways
    )
    context = VesselContext(area.frame.centre)
    route = routes.route_to(sea.northbound(), context, Goal("", goal), area.waters())
    return route, shapely.linestrings(route.waypoints.real, route.waypoints.imag)


@pytest.mark.parametrize(
    ("wall", "reached"),
    [
        (shapely.box(-9000, 500, 9000, 900), True),
        (shapely.box(-9000, 500, 9000, 9000) - shapely.box(-8000, 900, 8000, 8000), False),
    ],
    ids=["longer than the first box", "closed"],
)
def test_a_search_that_leaves_its_box_does_not_jump_a_wall_to_the_goal(sea, wall, reached):
    route, line = route_to(sea, 1500j, wall)
    assert not line.intersects(wall)
    assert (route.reached, route.leads_on) == (reached, False)
    assert (route.waypoints[-1] == 1500j) == reached


def test_a_goal_beyond_the_search_is_not_reached_but_the_route_leads_on(sea):
    route, line = route_to(sea, 200_000j, ISLAND)
    assert (route.reached, route.leads_on) == (False, True)
    assert not line.intersects(ISLAND)
    assert 15_000 < route.waypoints[-1].imag < 35_000


def test_an_unchanged_route_is_not_planned_again(sea):
    predictor = Predictor(Settings(algorithm="paper"), sea.chart(ISLAND))
    assert planned(predictor, sea.report("a", 0, goal=4000j)) == 1
    for time in range(1, 6):
        assert planned(predictor, sea.report("a", 5j * time, time=time, goal=4000j)) == 0
    assert planned(predictor, sea.report("a", 30j, time=6, goal=500 + 4000j)) == 1
    assert planned(predictor, sea.report("a", 400 + 300j, time=100, goal=500 + 4000j)) == 1


def test_a_route_rounds_an_island_smoothly_from_the_present_course(sea):
    prediction = sea.predict([sea.report("a", 0, goal=4000j)], ISLAND)["a"]
    path = sea.path(prediction)
    assert prediction.method is Method.ROUTE
    assert sea.line(prediction).distance(ISLAND) > 30
    assert abs(path[-1] - 4000j) < 1400
    headings = np.unwrap(np.angle(np.diff(path)))
    assert headings[0] == pytest.approx(np.pi / 2, abs=0.1)
    assert np.abs(np.diff(headings)).sum() < 2.0, "stair steps add up to far more turning"


def test_a_narrow_crooked_channel_is_found(sea):
    channel = shapely.LineString([(600, 400), (600, 1100), (1000, 1500), (1000, 2100)]).buffer(30)
    land = shapely.box(-15_000, 500, 15_000, 2000) - channel
    prediction = sea.predict([sea.report("a", 0, goal=3000j, length_m=15)], land, horizon_s=900)[
        "a"
    ]
    assert not sea.line(prediction).intersects(land)
    assert sea.path(prediction)[-1].imag > 2300


def test_with_no_way_to_the_goal_she_is_still_predicted_afloat(sea):
    shore = shapely.Point(0, 0).buffer(3000) - shapely.Point(0, 0).buffer(1200)
    prediction = sea.predict([sea.report("a", 0, goal=6000j)], shore)["a"]
    assert not sea.line(prediction).intersects(shore)
    assert abs(sea.path(prediction)[-1]) > 800


def test_a_vessel_in_water_that_the_chart_lacks_sails_on(sea):
    prediction = sea.predict([sea.report("a", 0)], shapely.Point(0, 0).buffer(9000))["a"]
    assert abs(sea.path(prediction)[-1] - 3000j) < 300
