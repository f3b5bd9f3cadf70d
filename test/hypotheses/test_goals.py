"""A stated goal is evidence: it helps if she is making for it, and does no harm if she is not."""

import cmath
import math
from pathlib import Path

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Predictor, Settings
from colregs_predictor.core.port import Port
from colregs_predictor.core.vessel import STEP_S, hull_of

DATA = Path(__file__).parents[1] / "data"
NORTHBOUND = 50j * np.arange(61)

both = pytest.mark.parametrize("algorithm", ["default", "paper"])


def bearing(degrees, metres):
    return cmath.rect(metres, math.radians(90 - degrees))


def steady(sea, **said):
    """Ten minutes of a ship that comes north to the origin at 5 m/s."""
    return [sea.report("a", 5j * t, time=t, length_m=60, **said) for t in range(-600, 1, 30)]


@both
@pytest.mark.parametrize(("off_deg", "believed"), [(2, True), (120, False), (180, False)])
def test_a_goal_is_believed_only_if_she_makes_for_it(sea, algorithm, off_deg, believed):
    found = sea.predict(steady(sea, said_goal=bearing(off_deg, 8000)), algorithm=algorithm)["a"]
    assert found.goal_believed is believed
    assert (found.hypotheses[0].intent is Intent.TO_DESTINATION) == believed
    assert np.abs(sea.path(found) - NORTHBOUND).max() < 200


@both
def test_without_a_goal_or_at_rest_there_is_nothing_to_believe(sea, algorithm):
    reports = [*steady(sea), sea.report("b", 5000, speed=0.0, said_goal=9000)]
    found = sea.predict(reports, algorithm=algorithm)
    assert (found["a"].goal_believed, found["b"].goal_believed) == (None, None)


@both
@pytest.mark.parametrize(("off_deg", "believed"), [(5, True), (170, False)])
def test_an_ais_destination_is_weighed_in_the_same_way(sea, algorithm, off_deg, believed):
    port = Port(name="Testhaven", position=sea.frame.position(bearing(off_deg, 9000)))
    predictor = Predictor(Settings(algorithm=algorithm), None, [port])
    for report in steady(sea, destination="TESTHAVEN"):
        predictor.observe(report)
    (found,) = predictor.predict(0.0).predictions
    assert found.goal_believed is believed
    assert np.abs(sea.path(found) - NORTHBOUND).max() < 300


@both
@pytest.mark.parametrize("how", ["goal_is_certain", "trust_goals"])
def test_a_certain_goal_is_followed_whatever_she_has_done(sea, algorithm, how):
    goal, trusts = bearing(130, 2000), how == "trust_goals"
    reports = steady(sea, **{"said_goal" if trusts else "goal": goal})
    found = sea.predict(reports, algorithm=algorithm, trust_goals=trusts)["a"]
    assert (found.goal_believed, found.hypotheses[0].intent) == (True, Intent.TO_DESTINATION)
    assert sea.line(found).distance(shapely.Point(goal.real, goal.imag)) < 60


@both
def test_a_goal_tells_on_which_side_she_rounds_an_island(sea, algorithm):
    island = shapely.Point(0, 2200).buffer(500)
    for side in 1, -1:
        reports = steady(sea, said_goal=side * 1500 + 4500j)
        found = sea.predict(reports, island, algorithm=algorithm)["a"]
        assert side * sea.path(found)[-1].real > 400
        assert sea.line(found).distance(island) > 60


@both
def test_she_slows_and_stops_at_a_berth(sea, algorithm):
    quay, berth = shapely.box(-3000, 1240, 3000, 3000), 100 + 1200j
    found = sea.predict(steady(sea, said_goal=berth), quay, algorithm=algorithm)["a"]
    speeds_mps = found.hypotheses[0].speed_mps
    assert abs(sea.path(found)[-1] - berth) < 100
    assert speeds_mps[-1] < 0.5
    assert np.diff(speeds_mps).min() > -STEP_S * hull_of(60, None).acceleration_mps2


@both
def test_she_holds_her_leg_before_she_turns_for_a_distant_goal(sea, algorithm):
    found = sea.predict(steady(sea, said_goal=bearing(40, 6000)), algorithm=algorithm)["a"]
    path = sea.path(found)
    assert np.abs(path - NORTHBOUND)[:13].max() < 40, "turning at once would make it 300 m"
    assert max(sea.path(found, k)[-1].real for k in range(len(found.hypotheses))) > 500


def test_a_route_keeps_a_ships_distance_from_a_headland(sea):
    headland = shapely.Point(-400, 1500).buffer(500)
    report = sea.report("a", 0, said_goal=4000j, length_m=100)
    found = sea.predict([report], headland, algorithm="paper")["a"]
    assert sea.line(found).distance(headland) > 175


def test_with_no_goal_the_paper_goes_straight_on_and_stops_at_the_shore(sea):
    shore = shapely.box(-600, 1200, 600, 2000)
    found = sea.predict(steady(sea), shore, algorithm="paper")["a"]
    path = sea.path(found)
    assert np.abs(path.real).max() < 1
    assert 1100 < path[-1].imag < 1200
    assert found.hypotheses[0].intent is Intent.CARRY_ON


def test_with_no_goal_the_paper_follows_a_gentle_bend(sea):
    river = shapely.LineString([(0, -4000), (0, 1000), (1500, 6000)]).buffer(200)
    land = shapely.box(-9000, -4000, 9000, 6000) - river
    found = sea.predict(steady(sea), land, algorithm="paper")["a"]
    assert not sea.line(found).intersects(land)
    assert sea.path(found)[-1].imag > 2800


@pytest.mark.parametrize("release", ["release_6f19452", "release_737ff44"])
def test_a_model_from_before_goals_is_not_misled_and_still_shows_the_route(sea, release):
    def predicted(**said):
        return sea.predict(steady(sea, **said), model=str(DATA / release / "model.npz"))["a"]

    goal = bearing(55, 2500)
    plain, wrong, likely = predicted(), predicted(said_goal=-5000j), predicted(said_goal=goal)
    assert (wrong.goal_believed, likely.goal_believed) == (False, True)
    assert sea.path(wrong) == pytest.approx(sea.path(plain), abs=1)
    lines = [sea.line(likely, rank) for rank in range(len(likely.hypotheses))]
    assert min(line.distance(shapely.Point(goal.real, goal.imag)) for line in lines) < 60
    assert sea.line(predicted(goal=goal)).distance(shapely.Point(goal.real, goal.imag)) < 60
