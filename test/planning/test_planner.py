"""The planner's route, its stops and its use of the radii."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Cycle, Predictor
from colregs_predictor.chart.waters import Waters
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.costs import passing
from colregs_predictor.planning.motion import (
    MANOEUVRE,
    STEP_S,
    STEPS,
    Boat,
    Passage,
    State,
    blank_trajectory,
    sail,
)
from colregs_predictor.planning.planner import Planner
from colregs_predictor.planning.route import evenly_spaced
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.planning.traffic import FUTURE, STRIDE, Traffic, traffic_of

NORTHBOUND, EMPTY = State(0j, np.pi / 2, 4.0), Cycle(time=0.0, predictions=())


def planner_on(sea, *land, **settings):
    settings = PlannerSettings(cruise_speed_mps=4, **settings)
    return Planner.on_chart(
        settings, MapFrame(sea.frame.centre), sea.chart(*land) if land else None
    )


def predicted(*reports):
    predictor = Predictor()
    for report in reports:
        predictor.observe(report)
    return predictor.predict(0.0)


def line_of(plan):
    return shapely.linestrings(plan.points.real, plan.points.imag)


def test_a_goal_may_be_20_km_off_round_land(sea):
    land = shapely.box(-4000, 1500, 2500, 2500) | shapely.box(-1000, 9000, 9000, 12000)
    plan = planner_on(sea, land).plan(0.0, NORTHBOUND, 3000 + 19800j, EMPTY)
    assert abs(plan.points[-1] - (3000 + 19800j)) < 1
    assert line_of(plan).distance(land) > 15
    assert (np.diff(plan.times) > 0).all()
    assert plan.times[-1] == pytest.approx(line_of(plan).length / 4, rel=0.02)
    assert plan.reason == "Following the route."


@pytest.mark.parametrize("east_m", [36, 39.75, 44, 48])
def test_she_does_not_give_way_across_a_jetty_that_is_thinner_than_the_grid(sea, east_m):
    jetty = shapely.box(east_m, -2000, east_m + 0.5, 4000)
    cycle = predicted(sea.report("ship", 2000j, 180, 5.0, length_m=100.0, beam_m=16.0))
    plan = planner_on(sea, jetty).plan(0.0, NORTHBOUND, 3000j, cycle)
    assert not line_of(plan).intersects(jetty)


def test_in_fog_she_keeps_to_the_safe_speed_and_says_so(sea):
    plan = planner_on(sea).plan(0.0, NORTHBOUND, 3000j, replace(EMPTY, safe_speed_mps=2.5))
    assert plan.speeds_mps[3:].max() == 2.5
    assert plan.reason == "Following the route. Safe speed is 2.5 m/s (Rule 19)."


def test_she_keeps_the_predictors_margin_unless_she_has_her_own(sea):
    cycle = predicted(sea.report("anchored", 1000j, speed=0.0, length_m=20))

    def room_m(theirs_m, **settings):
        plan = planner_on(sea, **settings).plan(
            0, NORTHBOUND, 3000j, replace(cycle, margin_m=theirs_m)
        )
        return np.abs(plan.points - 1000j).min()

    assert room_m(400.0) > room_m(40.0) + 50
    assert room_m(400.0, margin_m=40.0) == room_m(40.0)


def test_a_goal_astern_is_reached(sea):
    plan = planner_on(sea).plan(0.0, NORTHBOUND, -800j, EMPTY)
    assert abs(plan.points[-1] + 800j) < 25
    assert plan.times[-1] < 280


@pytest.mark.parametrize(
    ("time", "cycle", "land", "cause"),
    [
        (0.0, None, [], "there are no predictions"),
        (9.0, EMPTY, [], "the predictions are stale, by 9 s"),
        (
            0.0,
            EMPTY,
            [shapely.Point(0, 0).buffer(900).boundary.buffer(100)],
            "the chart has no way",
        ),
    ],
)
def test_she_slows_to_a_stop_and_says_why(sea, time, cycle, land, cause):
    plan = planner_on(sea, *land).plan(time, NORTHBOUND, 2000j, cycle)
    assert plan.reason.startswith(f"Stopping: {cause}")
    assert (plan.speeds_mps[0], plan.speeds_mps[-1]) == (4, 0)
    assert abs(plan.points[-1]) < 60


def test_she_waits_near_a_goal_that_is_occupied(sea):
    cycle = predicted(sea.report("anchored", 1000j, speed=0.0, length_m=80))
    plan = planner_on(sea).plan(0.0, NORTHBOUND, 1000j, cycle)
    assert 70 < np.abs(plan.points[plan.times <= 600] - 1000j).min() < 600
    assert plan.reason.startswith("Keeping clear of anchored: ")


def test_a_wide_radius_and_a_second_hypothesis_each_get_room(sea):
    (ship,) = predicted(sea.report("ship", -130 + 2500j, 180)).predictions
    sure = replace(ship.hypotheses[0], probability=1.0, radius_m=np.full(61, 5.0))
    nearer = replace(sure, probability=0.3, lon=np.full(61, sea.frame.centre.lon))

    def room_m(*hypotheses):
        cycle = replace(EMPTY, predictions=(replace(ship, hypotheses=hypotheses),))
        return planner_on(sea).plan(0.0, NORTHBOUND, 3000j, cycle).points.real.max()

    assert room_m(replace(sure, radius_m=np.full(61, 200.0))) > room_m(sure) + 30
    assert room_m(replace(sure, probability=0.7), nearer) > room_m(sure) + 30


def test_she_does_not_count_on_a_ship_that_is_predicted_to_give_way(sea):
    cycle = predicted(sea.report("own", 0, 0, 4.0, own=True), sea.report("ship", -1500 + 1200j, 90))
    assert cycle.predictions[0].hypotheses[0].intent.value == "give_way"
    plan = planner_on(sea).plan(0.0, NORTHBOUND, 3000j, cycle)
    assert np.abs(plan.points - (-1500 + 1200j + 5 * plan.times)).min() > 110


@pytest.mark.parametrize(("side", "turn"), [(-1, "port"), (0, "starboard"), (1, "starboard")])
def test_she_overtakes_on_the_side_of_her_duty(sea, side, turn):
    own = sea.report("own", 0j, 0, 4.0, own=True)
    cycle = predicted(own, sea.report("ship", 550j, 0, 2.1, length_m=100.0, beam_m=16.0))
    cycle = replace(cycle, duties=(replace(cycle.duties[0], side=side),))
    plan = planner_on(sea).plan(0.0, NORTHBOUND, 3000j, cycle)
    assert plan.reason.endswith(f" m to {turn}.")


@pytest.mark.parametrize("turn_deg", [0, 20, 45])
def test_no_step_slips_through_a_breakwater_wherever_it_begins(turn_deg):
    wall = shapely.affinity.rotate(shapely.box(-500, 103, 500, 104), turn_deg, origin=(0, 100))
    waters, route = Waters(wall), evenly_spaced(np.array([0, 900j]))
    waters.prepare()
    waters.mark_crossed(route)
    boat, hold = Boat(12.0, 4.0, 4.0, 40.0, 0.1), np.zeros(1, MANOEUVRE)[0]
    for east_m, north_m in product(range(0, 16, 2), range(20)):
        state = NORTHBOUND._replace(position=complex(east_m, north_m))
        passage = sail(blank_trajectory(), hold, state, boat, route + east_m, waters.grid)
        assert passage.aground_s <= 30


def test_a_ship_that_holds_on_does_not_turn_her_bow_as_if_she_gave_way(sea):
    cycle = predicted(sea.report("own", 0, 0, 4.0, own=True), sea.report("ship", -1500 + 1200j, 90))
    assert cycle.predictions[0].hypotheses[0].intent.value == "give_way"
    boat = Boat(12.0, 4.0, 4.0, 40.0, 0.1)
    traffic, _ = traffic_of(cycle, MapFrame(sea.frame.centre), 0.0, 0j, boat, 100.0, {})
    off_rad = np.angle(np.diff(traffic.points[0, :50]) / traffic.bows[0, :49])
    assert np.degrees(np.abs(off_rad)).max() < 2


def cost_of_crossing(ahead_m, at_s, swing_degps=0.0):
    """Own ship, northbound, crosses ahead of the centre of a ship that goes east at 8 m/s."""
    mine, times = blank_trajectory(), STEP_S * np.arange(STEPS + 1) - at_s
    mine.points[:], mine.bows[:], times = ahead_m + 4j * times, 1j, times[None, ::STRIDE]
    future = np.array([(1.0, 50.0, 14.0, 100.0, True, 0, 0, 0, at_s)], FUTURE)
    bows = np.exp(1j * np.radians(np.clip(swing_degps * times, -5, 5)))
    traffic = Traffic(future, 8 * times + 0j, bows, 0 * times)
    return passing(mine, Passage(600.0, np.inf, 0), traffic, 0).cost_s


def test_the_cost_of_crossing_ahead_falls_with_the_distance_and_has_no_step():
    costs_s = [cost_of_crossing(ahead_m, 205.0) for ahead_m in range(400, 1400, 20)]
    assert costs_s[0] > 490
    assert costs_s[-1] == 0
    assert np.abs(np.diff(costs_s)).max() < 20


@pytest.mark.parametrize("swing_degps", [-0.2, 0.2])
def test_a_crossing_is_not_lost_between_two_steps_of_a_ship_that_turns(swing_degps):
    assert min(cost_of_crossing(350, at_s, swing_degps) for at_s in np.arange(200.0, 210)) > 490
