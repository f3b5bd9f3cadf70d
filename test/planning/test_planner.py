"""Single plans: the route, the stops, and the use of the predictions."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely

from colregs_predictor.api import (
    Cycle,
    Duty,
    Particulars,
    PlannerSettings,
    PlanStatus,
    Predictor,
    Situation,
)
from colregs_predictor.chart.waters import Waters
from colregs_predictor.planning.boat import State, boat_of
from colregs_predictor.planning.costs import passing
from colregs_predictor.planning.manoeuvres import KEEP_TO_ROUTE
from colregs_predictor.planning.motion import (
    STEP_S,
    STEPS,
    Passage,
    Setting,
    blank_trajectory,
    sail,
)
from colregs_predictor.planning.route import START, route_through
from colregs_predictor.planning.traffic import FUTURE, STRIDE, Traffic, traffic_of
from colregs_predictor.planning.waters import Plane, Sea

EMPTY = Cycle(time=0.0, predictions=())
BOAT = boat_of(PlannerSettings(cruise_speed_mps=4), Particulars())


def predicted(*reports):
    predictor = Predictor()
    for report in reports:
        predictor.observe(report)
    return predictor.predict(0.0)


def northbound(start=0j, waters=None):
    sea = Sea((waters or Waters(shapely.Polygon())).grid, 1.0, 0j)
    route = route_through(np.array([start.real, start.real + 3000j]))
    return Setting(State(start, np.pi / 2, 4.0), START, BOAT, route, sea, has_arrived=False)


def line_of(points):
    return shapely.linestrings(points.real, points.imag)


def test_a_goal_may_be_20_km_off_round_land(trip):
    land = shapely.box(-4000, 1500, 2500, 2500) | shapely.box(-1000, 9000, 9000, 12000)
    boat = trip(3000 + 19800j, land=[land])
    points = boat.points(advice := boat.advice())
    assert abs(points[-1] - (3000 + 19800j)) < 1
    assert line_of(points).distance(land) > 15
    assert advice.plan.times[-1] == pytest.approx(line_of(points).length / 4, rel=0.02)
    assert advice.reason == "Following the route."


@pytest.mark.parametrize("east_m", [36, 39.75, 44, 48])
def test_she_does_not_give_way_across_a_jetty_that_is_thinner_than_the_grid(sea, trip, east_m):
    jetty = shapely.box(east_m, -2000, east_m + 0.5, 4000)
    cycle = predicted(sea.report("ship", 2000j, 180, 5.0, length_m=100.0, beam_m=16.0))
    boat = trip(3000j, land=[jetty])
    points = boat.points(boat.advice(cycle))
    assert not line_of(points).intersects(jetty)
    assert abs(points[-1] - 3000j) < 20


def test_in_fog_she_keeps_to_the_safe_speed_and_says_so(trip):
    advice = (boat := trip(3000j)).advice(replace(EMPTY, safe_speed_mps=2.5))
    assert advice.speed_mps.max() == boat.planner.helm()[0] == 2.5
    assert advice.reason == "Following the route. Safe speed is 2.5 m/s (Rule 19)."


def test_she_keeps_the_predictors_margin_unless_she_has_her_own(sea, trip):
    cycle = predicted(sea.report("anchored", 1000j, speed=0.0, length_m=20))

    def room_m(theirs_m, **settings):
        boat = trip(3000j, **settings)
        return np.abs(boat.points(boat.advice(replace(cycle, margin_m=theirs_m))) - 1000j).min()

    assert room_m(400.0) > room_m(40.0) + 50
    assert room_m(400.0, margin_m=40.0) == room_m(40.0)


@pytest.mark.parametrize("margin_m", [30, 100, 300])
def test_head_on_she_passes_at_about_the_margin_that_was_asked(trip, ship, margin_m):
    boat, predictor = trip(0, 3000j, margin_m=margin_m), Predictor()

    def cycle_at(time):
        predictor.observe(boat.report_at(time))
        predictor.observe(ship(1200j, 300, -5j, length_m=10.0)(time))
        return predictor.predict(time)

    for time in range(-60, 0, 10):
        predictor.observe(ship(1200j, 300, -5j, length_m=10.0)(time))
    boat.cycle_at = cycle_at
    passed_m = np.abs(boat.sail(360) - (1200j - 5j * (np.arange(1, 361) - 300))).min() - 3
    assert margin_m < passed_m < 2 * margin_m + 10


def test_a_goal_astern_is_reached(trip):
    advice = (boat := trip(-800j)).advice()
    assert abs(boat.points(advice)[-1] + 800j) < 25
    assert advice.plan.times[-1] < 280


@pytest.mark.parametrize(
    ("cycle", "land", "status", "cause"),
    [
        (None, [], PlanStatus.NO_PREDICTIONS, "there are no predictions"),
        (
            replace(EMPTY, time=-9.0),
            [],
            PlanStatus.NO_PREDICTIONS,
            "the predictions are stale, by 9 s",
        ),
        (
            EMPTY,
            [shapely.Point(0, 0).buffer(900).boundary.buffer(100)],
            PlanStatus.NO_WAY,
            "the chart has no way",
        ),
    ],
)
def test_she_slows_to_a_stop_and_says_why(trip, cycle, land, status, cause):
    boat = trip(2000j, land=land)
    boat.cycle_at = lambda _: cycle
    advice = boat.advice()
    assert (advice.status, advice.reason.startswith(f"Stopping: {cause}")) == (status, True)
    assert advice.speed_mps.max() < 0.5
    assert np.abs(boat.points(advice)).max() < 60


def test_she_waits_near_a_goal_that_is_occupied(sea, trip):
    cycle = predicted(sea.report("anchored", 1000j, speed=0.0, length_m=80))
    advice = (boat := trip(1000j)).advice(cycle)
    assert 70 < np.abs(boat.points(advice)[advice.plan.times <= 600] - 1000j).min() < 600
    assert advice.reason.startswith("Keeping clear of anchored: ")


def test_a_wide_radius_and_a_second_hypothesis_each_get_room(sea, trip):
    (ship,) = predicted(sea.report("ship", -130 + 2500j, 180)).predictions
    sure = replace(ship.hypotheses[0], probability=1.0, radius_m=np.full(61, 5.0))
    nearer = replace(sure, probability=0.3, lon=np.full(61, sea.frame.centre.lon))

    def room_m(*hypotheses):
        cycle = replace(EMPTY, predictions=(replace(ship, hypotheses=hypotheses),))
        return (boat := trip(3000j)).points(boat.advice(cycle)).real.max()

    assert room_m(replace(sure, radius_m=np.full(61, 200.0))) > room_m(sure) + 30
    assert room_m(replace(sure, probability=0.7), nearer) > room_m(sure) + 30


def test_she_does_not_count_on_a_ship_that_is_predicted_to_give_way(sea, trip):
    cycle = predicted(sea.report("own", 0, 0, 4.0, own=True), sea.report("ship", -1500 + 1200j, 90))
    assert cycle.predictions[0].hypotheses[0].intent.value == "give_way"
    advice = (boat := trip(3000j)).advice(cycle)
    assert np.abs(boat.points(advice) - (-1500 + 1200j + 5 * advice.plan.times)).min() > 110


@pytest.mark.parametrize(("side", "turn"), [(-1, "port"), (0, "starboard"), (1, "starboard")])
def test_she_overtakes_on_the_side_of_her_duty(sea, trip, side, turn):
    own = sea.report("own", 0j, 0, 4.0, own=True)
    cycle = predicted(own, sea.report("ship", 550j, 0, 2.1, length_m=100.0, beam_m=16.0))
    cycle = replace(cycle, duties=(replace(cycle.duties[0], side=side),))
    assert trip(3000j).advice(cycle).reason.endswith(f" m to {turn}.")


def test_she_overtakes_on_the_other_side_if_another_duty_bars_the_turn(sea, trip):
    own = sea.report("own", 0j, 0, 4.0, own=True)
    slow = sea.report("slow", 550j, 0, 2.1, length_m=100.0, beam_m=16.0)
    cycle = predicted(own, slow, sea.report("met", 4000j, 180))
    duties = tuple(replace(d, side=-1) if d.other == "slow" else d for d in cycle.duties)
    assert {duty.side for duty in duties} == {-1, 1}
    assert trip(6000j).advice(replace(cycle, duties=duties)).reason.endswith(" m to starboard.")


def test_a_barred_turn_counts_from_her_course_when_the_duty_began(sea, trip):
    own = sea.report("own", 300, -30, 4.0, own=True)
    barred = {"not_to_port": True, "course_rad": np.radians(120), "act_in_s": 0.0, "tcpa_s": 100.0}
    duty = Duty(
        other="ship",
        situation=Situation.CROSSING_STAND_ON,
        gives_way=False,
        rule=15,
        side=0,
        not_to_starboard=False,
        **barred,
    )
    far = predicted(own, sea.report("ship", -500 + 600j, 0, 1.0))
    boat = trip(-1000j, 3000j, start=300, heading_deg=120)
    assert boat.advice(replace(far, duties=(duty,))).reason == "Following the route."


@pytest.mark.parametrize("turn_deg", [0, 20, 45])
def test_no_step_slips_through_a_breakwater_wherever_it_begins(turn_deg):
    wall = shapely.affinity.rotate(shapely.box(-500, 103, 500, 104), turn_deg, origin=(0, 100))
    waters = Waters(wall)
    waters.prepare()
    waters.mark_crossed(np.array([0, 900j]))
    for east_m, north_m in product(range(0, 16, 2), range(20)):
        setting = northbound(complex(east_m, north_m), waters)
        assert sail(blank_trajectory(), KEEP_TO_ROUTE[0], setting).aground_s <= 30


def test_a_ship_that_holds_on_does_not_turn_her_bow_as_if_she_gave_way(sea):
    cycle = predicted(sea.report("own", 0, 0, 4.0, own=True), sea.report("ship", -1500 + 1200j, 90))
    assert cycle.predictions[0].hypotheses[0].intent.value == "give_way"
    traffic, _ = traffic_of(cycle, Plane(sea.frame.centre), 0.0, northbound(), 100.0, {})
    off_rad = np.angle(np.diff(traffic.points[0, :50]) / traffic.bows[0, :49])
    assert np.degrees(np.abs(off_rad)).max() < 2


def cost_of_crossing(ahead_m, at_s, swing_degps=0.0):
    """Own ship, northbound, crosses ahead of the centre of a ship that goes east at 8 m/s."""
    mine, times = blank_trajectory(), STEP_S * np.arange(STEPS + 1) - at_s
    mine.points[:], mine.bows[:], times = ahead_m + 4j * times, 1j, times[None, ::STRIDE]
    future = np.array(
        [(1.0, 50.0, 14.0, 100.0, 600.0, True, True, False, False, 0, 0, 0, 0, at_s, False)], FUTURE
    )
    bows = np.exp(1j * np.radians(np.clip(swing_degps * times, -5, 5)))
    traffic = Traffic(future, 8 * times + 0j, bows, 0 * times, 180.0)
    return passing(mine, Passage(600.0, np.inf, 0, START), northbound(), traffic, 0).cost_s


def test_the_cost_of_crossing_ahead_falls_with_the_distance_and_has_no_step():
    costs_s = [cost_of_crossing(ahead_m, 205.0) for ahead_m in range(400, 1400, 20)]
    assert costs_s[0] > 490
    assert costs_s[-1] == 0
    assert np.abs(np.diff(costs_s)).max() < 20


@pytest.mark.parametrize("swing_degps", [-0.2, 0.2])
def test_a_crossing_is_not_lost_between_two_steps_of_a_ship_that_turns(swing_degps):
    assert min(cost_of_crossing(350, at_s, swing_degps) for at_s in np.arange(200.0, 210)) > 490
