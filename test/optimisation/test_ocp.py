from unittest import mock

import numpy as np
import pytest

from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.vessel import STEP_S, Hull
from colregs_predictor.optimisation import solvers
from colregs_predictor.optimisation.obstacles import obstacle_set_of, obstacles_of
from colregs_predictor.optimisation.ocp import Trajectory, task_of
from colregs_predictor.optimisation.reference import path_through, reference_segment, states_along

HULL = Hull(length_m=50.0, beam_m=10.0, turn_rate_radps=0.03, acceleration_mps2=0.1)
ROUTE = 5.0 * STEP_S * np.arange(61) + 0j
"""East at 5 m/s."""
MARGIN_M = 100.0

both_solvers = pytest.mark.parametrize("solver", ["fast", "reference"])


def problem(centre, hull=HULL):
    """The route, a disc at rest, and a start that bulges to starboard of the route."""
    disc = Zone(np.full(len(ROUTE), complex(centre)), 1 + 0j, 0.0, MARGIN_M, side=0)
    segment = reference_segment(ROUTE, hull, [disc])
    bulge = ROUTE - 120j * np.exp(-(((ROUTE.real - 1000) / 400) ** 2))
    start = Trajectory(states_along(segment, bulge, 1.0), 1.0)
    return segment, obstacle_set_of([disc], np.empty((0, 2), complex), 2 * MARGIN_M), start


def knots(states):
    return states["x"] + 1j * states["y"]


@both_solvers
def test_with_nothing_in_the_way_the_optimum_is_the_route(solver):
    segment, obstacles, start = problem(1000 + 5000j)
    found = solvers.optimise(solver, segment, obstacles, start)
    assert np.abs(path_through(segment, *found) - ROUTE).max() < 3
    assert found.stretch == pytest.approx(1, abs=0.005)


@both_solvers
@pytest.mark.parametrize(("on_steering", "left_m"), [(False, (95, 105)), (True, (0, 5))])
def test_only_a_cost_on_steering_mends_a_needless_bulge(solver, on_steering, left_m):
    route = ROUTE + 100j * np.exp(-(((ROUTE.real - 700) / 250) ** 2))
    far = Zone(np.full(len(ROUTE), 5000j), 1 + 0j, 0.0, MARGIN_M, side=0)
    segment = reference_segment(
        route, HULL._replace(turn_rate_radps=0.1), [far], on_steering=on_steering
    )
    obstacles = obstacle_set_of([far], np.empty((0, 2), complex), 2 * MARGIN_M)
    start = Trajectory(states_along(segment, route, 1.0), 1.0)
    path = path_through(segment, *solvers.optimise(solver, segment, obstacles, start))
    assert left_m[0] <= np.abs(path.imag).max() <= left_m[1]


@both_solvers
def test_a_disc_is_passed_at_its_margin_on_the_side_of_the_start(solver):
    centre = 1000 + 20j
    segment, obstacles, start = problem(centre)
    path = segment.step_m * knots(solvers.optimise(solver, segment, obstacles, start).states)
    between = np.linspace(path[:-1], path[1:], 50).ravel()
    nearest = between[np.argmin(np.abs(between - centre))]
    assert MARGIN_M <= abs(nearest - centre) <= 1.02 * MARGIN_M
    assert nearest.imag < 0
    assert abs(path[-1].imag) < 5


@both_solvers
def test_each_step_obeys_the_equations_of_motion(solver):
    states, stretch = solvers.optimise(solver, *problem(1000 + 20j))
    heading, speed = ((states[name][:-1] + states[name][1:]) / 2 for name in ("heading", "speed"))
    assert np.diff(knots(states)) == pytest.approx(stretch * speed * np.exp(1j * heading), abs=1e-3)
    assert (knots(states)[0], states["heading"][0]) == pytest.approx((0, 0), abs=1e-3)


@both_solvers
def test_a_sluggish_vessel_goes_to_her_limits_and_no_further(solver):
    hull = HULL._replace(turn_rate_radps=0.001, acceleration_mps2=0.0002)
    segment, obstacles, start = problem(1000 + 20j, hull)
    states, stretch = solvers.optimise(solver, segment, obstacles, start)
    step_s, speeds = stretch * segment.step_s, states["speed"] * segment.step_m / segment.step_s
    assert 0.9 < np.abs(np.diff(states["heading"])).max() / step_s / hull.turn_rate_radps <= 1
    assert 0.9 < np.abs(np.diff(speeds)).max() / step_s / hull.acceleration_mps2 <= 1


@both_solvers
def test_a_route_that_speeds_up_is_sailed_no_faster_than_the_top_speed(solver):
    segment, obstacles, start = problem(1000 + 5000j)
    rising = np.cumsum(np.linspace(4.0, 7.0, len(ROUTE))) * STEP_S + 0j
    segment = segment._replace(route=rising - rising[0], top_speed_mps=5.2)
    states, _ = solvers.optimise(solver, segment, obstacles, start)
    assert states["speed"].max() * segment.step_m / segment.step_s == pytest.approx(5.2, abs=0.01)


@pytest.mark.parametrize("solver", [solvers.Fast, solvers.Reference])
@pytest.mark.parametrize(
    ("part", "field", "value"),
    [("start", "x", np.nan), ("route", "speed", np.inf), ("obstacles", "margin", np.nan)],
)
def test_a_value_that_is_not_finite_never_reaches_the_solver(solver, part, field, value):
    segment, obstacle_set, start = problem(1000 + 20j)
    task, obstacles = task_of(segment), obstacles_of(obstacle_set, segment, *start)[0][:, :1].copy()
    {"start": start.states, "route": task.route, "obstacles": obstacles}[part][field][5] = value
    solve = solver(1)
    with mock.patch.object(solve._ocp, "_run") as run:
        assert solve(task, start, obstacles) is None
    run.assert_not_called()
