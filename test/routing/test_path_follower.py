import math

import numpy as np
import pytest
import shapely

from colregs_predictor.chart.clearance import AFLOAT_M, CELL_M
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.vessel import STEP_S, Hull, Motion
from colregs_predictor.routing.path_follower import (
    follow,
    project_onto,
    push_off_shore,
    run_to_shore,
    within_limits,
)

HULL = Hull(length_m=50.0, beam_m=10.0, turn_rate_radps=0.01, acceleration_mps2=0.05)
EASTWARD = Motion(position=0j, course_rad=0.0, speed_mps=5.0, age_s=0.0)
OPEN_SEA = Waters(shapely.Polygon()).grid
CORNER = np.array([0, 1000, 1000 + 5000j])


@pytest.fixture(scope="module")
def coast():
    """The grid of a shore along x = 1000, with land to its east."""
    waters = Waters(shapely.box(1000, -1000, 2000, 1000))
    waters.prepare()
    return waters.grid


def turns(path):
    steps = np.diff(path)
    return np.abs(np.angle(steps[1:] / steps[:-1]))


def test_a_straight_route_is_followed_evenly_and_past_its_end():
    track = follow(OPEN_SEA, np.array([0j, 1000]), EASTWARD, HULL, 50.0, 40)
    assert track == pytest.approx(50.0 * np.arange(40))


def test_a_corner_is_rounded_at_the_turn_rate_and_the_route_regained():
    track = follow(OPEN_SEA, CORNER, EASTWARD, HULL, 50.0, 100)
    assert turns(track).max() == pytest.approx(HULL.turn_rate_radps * 50.0 / EASTWARD.speed_mps)
    assert track[-1].real == pytest.approx(1000, abs=1)
    assert track[-1].imag > 3000


@pytest.mark.parametrize(
    ("point", "index", "distance_m"),
    [(250 - 30j, 0.25, 30), (960 + 2500j, 1.5, 40), (-30 + 40j, 0, 50), (1030 - 40j, 1, 50)],
)
def test_a_point_is_projected_on_the_nearest_part_of_a_route(point, index, distance_m):
    assert project_onto(CORNER, complex(point)) == pytest.approx((index, distance_m))


def test_a_path_that_grazes_the_shore_is_pushed_off_it_and_no_more(coast):
    path = np.array([900, 950, 1005, 950, 900]) + 100j * np.arange(5)
    pushed = push_off_shore(coast, path)
    assert pushed[2] == pytest.approx(1000 - 14 + 200j, abs=3)
    assert np.array_equal(np.delete(pushed, 2), np.delete(path, 2))


def test_a_path_that_leaves_a_quay_is_not_pushed(coast):
    path = 997 - 4.0 * np.arange(10) + 0j
    assert np.array_equal(push_off_shore(coast, path), path)


def test_a_track_ends_just_short_of_the_shore(coast):
    run_m = 70 * run_to_shore(coast, 70.0 * np.arange(20) + 0j)
    assert 1000 - AFLOAT_M - CELL_M < run_m < 1000


def test_a_track_along_the_shore_never_meets_it(coast):
    assert run_to_shore(coast, 980 + 70j * np.arange(10)) == math.inf


def test_a_path_within_the_limits_is_unchanged():
    arc = 1000 * np.exp(0.05j * np.arange(40))
    assert within_limits(arc, HULL, 6.0) == pytest.approx(arc)


def test_a_wild_path_is_sailed_at_the_limits():
    random = np.random.default_rng(1)
    steps = random.uniform(20, 90, 60) * np.exp(1j * random.uniform(-0.6, 0.6, 60))
    sailed = within_limits(np.cumsum(steps), HULL, 5.5)
    speeds = np.abs(np.diff(sailed)) / STEP_S
    assert speeds.max() == pytest.approx(5.5)
    assert np.abs(np.diff(speeds)).max() / STEP_S == pytest.approx(HULL.acceleration_mps2)
    assert turns(sailed).max() / STEP_S == pytest.approx(HULL.turn_rate_radps)
