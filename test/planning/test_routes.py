"""Legs, stations, marks and land."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

from colregs_predictor.api import (
    InputError,
    Planner,
    PlannerSettings,
    PlanStatus,
    Position,
    Predictor,
    Sensor,
)
from colregs_predictor.chart.chart import Bounds, Features, LoadedChart
from colregs_predictor.planning.controller_path import short_of_a_false_arrival

SURVEY = {"cruise_speed_mps": 1.5, "length_m": 1.2}
FERRY = {"cruise_speed_mps": 6.0, "length_m": 40.0}
LINES = [0, 100j, 10 + 100j, 10, 20, 20 + 100j, 30 + 100j, 30]


def off_m(route, points):
    line = shapely.linestrings(np.real(route), np.imag(route))
    return shapely.distance(line, shapely.points(points.real, points.imag))


def covered(route, wake, within_m):
    """The share of a route that she has come near."""
    marks = np.concatenate([np.linspace(a, b, int(abs(b - a))) for a, b in pairwise(route)])
    return (off_m(wake, marks) < within_m).mean()


def among(boat, *ships):
    """Have a real predictor watch some ships for her."""
    predictor = Predictor()

    def cycle_at(time):
        if boat.advices:
            predictor.set_plan(boat.advices[-1].plan)
        for report in (boat.report_at(time), *(ship(time) for ship in ships)):
            predictor.observe(report)
        return predictor.predict(time)

    boat.cycle_at = cycle_at
    return boat


@pytest.mark.parametrize("current", [0, 0.3, -0.4j])
def test_she_runs_every_survey_line(trip, current):
    wake = trip(*LINES, current=current, **SURVEY).sail(400)
    assert covered(LINES, wake, 3.0) > 0.95
    assert abs(wake[-1] - 30) < 5


@pytest.mark.parametrize("route", [[0, 600j, 0], [0, 500j, 500 + 500j, 500, 0], [0, 400j, 0, 400j]])
def test_a_route_may_come_back_on_itself(trip, route):
    boat = trip(*route)
    wake = boat.sail(700)
    assert covered(route, wake, 75.0) == 1
    assert np.abs(np.diff(wake)).sum() > 0.9 * np.abs(np.diff(route)).sum()
    assert abs(wake[-1] - route[-1]) < 20
    assert boat.advices[-1].reason == "Keeping station."


def test_nav2_is_not_shown_the_end_of_a_round_trip_as_she_sets_off():
    trip, one_way = np.array([0, 500j, 500 + 500j, 5]), np.array([0, 10j, 20j])
    assert short_of_a_false_arrival(trip, 48.0)[-1] == 500 + 500j
    assert short_of_a_false_arrival(one_way, 48.0)[-1] == 20j


@pytest.mark.parametrize(
    ("start", "first_at"),
    [(-500 - 500j, 0), (-150 + 1000j, 1300j), (1000 + 2010j, 1300 + 2000j)],
    ids=["from afar", "abeam of the first leg", "on a later leg"],
)
def test_where_she_joins_a_route(trip, start, first_at):
    boat = trip(0, 2000j, 2000 + 2000j, start=start, heading_deg=90 if start.real < 0 else 0)
    points = boat.points(boat.advice())
    assert np.abs(points - first_at).min() < 40
    assert points.imag.min() >= min(start.imag, 1990) - 1


def test_a_dense_path_gives_the_same_plan_as_its_corners(trip):
    corners = [0, 900j, 900 + 900j]
    dense = np.concatenate([np.linspace(a, b, 18_001) for a, b in pairwise(corners)])
    sparse, full = ((boat := trip(*route)).points(boat.advice()) for route in (corners, dense))
    assert off_m(sparse, full).max() < 3
    assert len(full) < 2 * len(sparse)


def test_the_same_route_again_changes_nothing(trip):
    boat = trip(*LINES, **SURVEY)
    boat.sail(110)
    boat.planner.set_route([boat.frame.position(point) for point in LINES])
    assert boat.sail(170).real.min() > 7


def test_after_giving_way_she_rejoins_ahead_and_goes_back_to_no_waypoint(trip, ship):
    wake = among(trip(*np.arange(0, 2401, 300) * 1j), ship(1000j, 250, -6j)).sail(520)
    assert 100 < wake.real.max() < 250
    assert (np.diff(wake.imag) > 2).all()
    assert abs(wake[-1].real) < 5


def test_she_makes_way_for_a_ship_and_then_finishes_her_survey(trip, ship):
    lines = [
        0,
        100j,
        *(
            x + 1j * y
            for x, y in [
                (10, 100),
                (10, 0),
                (20, 0),
                (20, 100),
                (30, 100),
                (30, 0),
                (40, 0),
                (40, 100),
                (50, 100),
                (50, 0),
            ]
        ),
    ]
    boat = among(trip(*lines, margin_m=50, **SURVEY), ship(25 + 50j, 200, -5j, length_m=40))
    wake = boat.sail(1000)
    assert np.abs(wake - (25 + 50j - 5j * (np.arange(1, 1001) - 200))).min() > 50
    assert covered(lines, wake, 3.0) > 0.75


@pytest.mark.parametrize("current", [0, 0.15, 0.7, -0.7, 0.7j, -0.7j, 1.5 + 1j])
@pytest.mark.parametrize(
    "size", [SURVEY | {"cruise_speed_mps": 2.5}, {}, FERRY], ids=["1", "12", "40"]
)
def test_she_keeps_station_whichever_way_the_current_sets(trip, size, current):
    boat = trip(0, 600j, current=current, **size)
    boat.sail(1100)
    assert np.abs(boat.sail(400) - 600j).max() < 2 + 2.5 * size.get("length_m", 12)
    assert boat.advices[-1].status is PlanStatus.ON_STATION


@pytest.mark.parametrize("velocity", [-6j, 6, 4 + 4j, 7j])
@pytest.mark.parametrize("current", [0, 0.7])
def test_on_station_she_gets_out_of_a_ships_way_and_goes_back(trip, ship, velocity, current):
    boat = among(trip(0, 160j, current=current), ship(160j, 400, velocity))
    wake = boat.sail(900)
    assert np.abs(wake - (160j + velocity * (np.arange(1, 901) - 400))).min() > 100
    assert np.abs(wake[100:] - 160j).max() < 400
    assert abs(wake[-1] - 160j) < 30


def test_she_does_not_go_back_to_her_station_until_the_ship_is_past(trip, ship):
    straight, turned = ship(160j, 400, 4), ship(-560 + 160j, 260, 4 * np.exp(0.4j))
    boat = among(trip(0, 160j), lambda time: (straight if time < 260 else turned)(time))
    off_m = np.abs(boat.sail(800) - 160j)
    assert off_m[290] > 50
    assert off_m[290:390].min() > 50  # The ship is nearest at 390 s.
    assert off_m[-1] < 30


def test_she_turns_into_a_following_current_where_a_channel_has_room(trip):
    banks = [shapely.box(80, -3000, 900, 9000), shapely.box(-900, -3000, -80, 9000)]
    boat = trip(0, 1000j, land=banks, current=1.5j)
    wake = boat.sail(700)
    assert boat.room_m(wake) > 10
    assert abs(wake[-1] - 1000j) < 30


@pytest.mark.parametrize("side", [1, -1])
def test_she_goes_about_away_from_a_bank(trip, side):
    boat = trip(side - 800j, land=[shapely.box(side * 30, -3000, side * 900, 6000)])
    assert boat.room_m(wake := boat.sail(350)) > 15
    assert abs(wake[-1] + 800j) < 20


@pytest.mark.parametrize("length_m", [2.0, None], ids=["small", "of unknown size"])
def test_she_keeps_inside_a_buoyed_channel(trip, ship, length_m):
    places = [side * 45 + 1j * north for side in (1, -1) for north in (200, 450, 700)]
    buoys = [ship(at, 0, 0, f"b{at}", length_m, sensor=Sensor.TRACKER) for at in places]
    assert np.abs(among(trip(0, 1000j), *buoys).sail(240).real).max() < 10


def test_a_buoy_is_passed_more_closely_than_a_ship_at_anchor(trip, ship):
    def passed_m(name):
        return np.abs(among(trip(0, 800j), ship(400j, 0, 0, name, 3.0)).sail(150) - 400j).min()

    assert 10 < passed_m("992300001") < 35 < passed_m("230000001")


def test_her_clearance_from_land_suits_her_size(trip):
    bank = [shapely.box(6, -3000, 900, 6000)]
    small = trip(0, 300j, land=bank, **SURVEY)
    assert np.abs(small.sail(190).real).max() < 1
    large = trip(-20, -20 + 3000j, start=-200, land=bank, **FERRY)
    assert large.room_m(large.sail(450)) > 21  # Her hull swings within this.


@pytest.mark.parametrize(
    ("size", "status"), [(SURVEY, "under_way"), ({}, "no_way"), (FERRY, "no_way")]
)
def test_a_canal_is_open_only_to_a_boat_that_fits(trip, size, status):
    basin = shapely.Point(0, 0).buffer(300)
    land = basin.buffer(200) - basin - shapely.box(-5, 0, 5, 900)
    boat = trip(0, 800j, land=[land], **size)
    assert boat.advice().status.value == status
    assert boat.room_m(wake := boat.sail(600)) > 3
    assert (abs(wake[-1] - 800j) < 5) == (status == "under_way")


def test_a_leg_over_an_island_is_led_round_it_and_the_others_are_kept(trip):
    island = shapely.box(700, 800, 1100, 1300)
    boat = trip(0, 1000j, 2000 + 1000j, 2000, land=[island])
    points = boat.points(boat.advice())
    assert boat.room_m(points) > 30
    assert covered([0, 900j], points, 3.0) == covered([2000 + 800j, 2000 + 20j], points, 3.0) == 1


@pytest.mark.parametrize(
    ("route", "status", "why"),
    [
        ([2000j], PlanStatus.NO_WAY, "the chart has no way to the goal"),
        ([0, 2000j, 4000j], PlanStatus.NO_WAY, "the chart has no way to waypoint 2"),
        ([1400j], PlanStatus.GOAL_ASHORE, "the goal is on land"),
        ([0, 1400j, 4000j], PlanStatus.GOAL_ASHORE, "waypoint 2 is on land, or in shallow water"),
    ],
)
def test_a_route_that_cannot_be_sailed_is_refused_and_she_holds_her_place(trip, route, status, why):
    lake = shapely.box(-1000, 1000, 1000, 3000) - shapely.box(-300, 1700, 300, 2300)
    boat = trip(*route, land=[lake], current=0.5)
    assert np.abs(boat.sail(400)).max() < 120
    assert {(one.status, one.reason) for one in boat.advices} == {(status, f"Stopping: {why}.")}


def test_own_ship_far_inland_is_refused(trip):
    advice = trip(3000j, land=[shapely.box(-500, -500, 500, 500)]).advice()
    assert advice.status is PlanStatus.START_ASHORE


def test_the_working_area_moves_with_her_and_no_plan_crosses_land(trip, sea):
    islands = [shapely.box(-1500, north, 1500, north + 1000) for north in (45_000, 125_000)]
    boat = trip(cruise_speed_mps=20.0)
    boat.land, chart = (
        shapely.union_all(islands),
        LoadedChart(
            Features([sea.geographic(one) for one in islands]), Bounds(5.0, 55.0, 15.0, 62.0)
        ),
    )
    boat.planner = Planner(PlannerSettings(cruise_speed_mps=20.0, stale_after_s=60), chart)
    boat.planner.set_route([boat.frame.position(point) for point in (0, 130_000j)])
    boat.cycle_at = lambda time, every=boat.cycle_at: every(time) if time % 50 == 0 else None
    wake = boat.sail(7000)
    assert boat.room_m(wake) > 30
    assert min(boat.room_m(boat.points(one)) for one in boat.advices) > 10
    assert abs(wake[-1] - 130_000j) < 200


def test_a_goal_on_land_is_refused_from_afar(trip, sea):
    boat, island = trip(), sea.geographic(shapely.box(-1500, 150_000, 1500, 152_000))
    chart = LoadedChart(Features([island]), Bounds(5.0, 55.0, 15.0, 62.0))
    boat.planner = Planner(PlannerSettings(cruise_speed_mps=4.0), chart)
    boat.planner.set_route([boat.frame.position(151_000j)])
    assert boat.advice().status is PlanStatus.GOAL_ASHORE


def test_an_impossible_waypoint_is_named_and_she_keeps_her_route(trip):
    boat = trip(1000j)
    with pytest.raises(InputError, match="waypoint 2 has an impossible position"):
        boat.planner.set_route([Position(58, 10), Position(float("nan"), 10)])
    assert boat.advice().status is PlanStatus.UNDER_WAY


@pytest.mark.parametrize("route", [[0], [0, 0], [0, 0, 300j, 300j]])
def test_waypoints_may_coincide_with_each_other_or_with_her(trip, route):
    assert abs(trip(*route).sail(400)[-1] - route[-1]) < 20


def test_without_a_route_she_stops(trip):
    boat = trip(3000j)
    boat.sail(20)
    boat.planner.set_route([])
    boat.sail(5)
    assert (boat.orders[-1], boat.advices[-1].plan) == ((0, 0), None)
    assert boat.advices[-1].status is PlanStatus.NO_ROUTE
