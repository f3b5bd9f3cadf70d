"""Step 6: the optimal control problem, as far as both solvers share it.

With the step h = T / N, turn rate w and acceleration a, and a bar for the route's own value:

    minimise    c T + sum of (w - w̄)² + (a - ā)² + (v - v̄)² + |p - p̄|² + slack, each weighted
    subject to  p' = p + h (v + a h / 2) exp(i (θ + w h / 2)),  θ' = θ + w h,  v' = v + a h
                |w|, |a| and v within the vessel's limits,  T ≥ distance / top speed
                both ends of each step on the same side of each of its obstacles

Measuring from the route makes the route itself the optimum when nothing is in the way. That suits
a route that is already a good prediction. The paper's cost is on steering instead: w̄ is 0, and
only the last knot's position counts. The solver then also mends the route's own needless turns.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import casadi as ca
import numpy as np

from colregs_predictor.core.geometry import clamp
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats
from colregs_predictor.optimisation.reference import (
    STATE,
    N,
    ReferenceSegment,
    States,
    states_along,
)

Symbol: TypeAlias = Any

STATES = 5  # The number of states at a knot. CasADi takes them as a flat vector.
CONTROLS = 3  # The number of controls in a step.
_ROUTE = 6  # The number of values at a knot of the route.
_X = 0  # The index of x in a knot's states, and in a knot of the route.
_Y = 1  # The index of y in a knot's states, and in a knot of the route.
_HEADING = 2  # The index of the heading in a knot's states, and in a knot of the route.
_SPEED = 3  # The index of the speed in a knot's states, and in a knot of the route.
_STRETCH = 4  # The index of the step h, which is a state so that the problem is banded.
_TURN = 0  # The index of the turn rate in a step's controls.
_ACCELERATION = 1  # The index of the acceleration in a step's controls.
_SLACK = 2  # The index of the obstacles' slack in a step's controls.
_COS_HEADING = 4  # The index of the heading's cosine in a knot of the route.
_SIN_HEADING = 5  # The index of the heading's sine in a knot of the route.

_TIME_COST = 0.02  # The weight of the manoeuvre's duration. All weights are in the solver's units.
# The weight of turning. A manoeuvre spreads over about (_TURN_COST / _ACROSS_COST) ** 0.25 = 5
# steps on either side.
_TURN_COST = 1.0
_ACCELERATION_COST = 2.0  # The weight of accelerating.
# The weight of leaving the route's speed. If it is higher, a vessel weaves to lose time where she
# should slow down.
_SPEED_COST = 0.35
_ACROSS_COST = 1.6e-3  # The weight of a knot's offset across the route.
_ALONG_COST = 2e-4  # The weight of a knot's offset along the route.
_GOAL_COST = 0.3  # The weight of the last knot's offset from the route.
_GOAL_HEADING_COST = 0.5  # The weight of the last knot's error of heading.
_SLACK_COST = 30.0  # The weight of entering an obstacle's margin.

_LONGEST_STRETCH = 2.0  # A manoeuvre takes at most this multiple of the route's time.
_SHORTEST_STRETCH = 0.5  # A manoeuvre takes at least this multiple of the route's time.
_MOST_TURN_RAD = 1.5
"""The most that a vessel turns in one step, however nimble she is."""
_LEAST_SPEED = -1e-3
"""Just below 0, so that a vessel at rest is strictly within her bounds."""
_LIMIT_USED = 0.95
"""The share of the vessel's turn rate and acceleration that the solver may use.

The curve between knots takes the rest.
"""


class Trajectory(NamedTuple):
    """STATE records (N + 1,) at the knots, and the duration as a multiple of the route's."""

    states: States
    stretch: float


class OcpTask(NamedTuple):
    """One vessel's route and limits, in the solver's units."""

    route: States
    """STATE records (N + 1,)."""
    top_speed: float
    least_stretch: float
    turn: float
    """The limit on the turn rate, in radians for each `step_s`."""
    acceleration: float
    on_steering: bool
    """Whether all turning has a cost, and leaving the route has none."""


class OcpStep(NamedTuple):
    """The symbols of one step for a solver to constrain: its ends as (x, y), and their times."""

    ends: tuple[Symbol, Symbol]
    times: tuple[Symbol, Symbol]
    slack: Symbol


class Avoidance(NamedTuple):
    """What a solver adds to a step. Each of `constraints` must be at least 0."""

    variables: Symbol
    parameters: Symbol
    constraints: Symbol


class Formulation(NamedTuple):
    """The problem as `casadi.nlpsol` takes it, and which of its constraints are equalities."""

    problem: dict[str, Symbol]
    equality: list[bool]


class Ocp:
    """The problem, built once for a CasADi `plugin`, with the route and obstacles as parameters."""

    def __init__(self, plugin: str, options: dict[str, Any], formulation: Formulation) -> None:
        problem, equality = formulation
        options = {
            "print_time": False,
            "error_on_fail": False,
            "equality": equality,
            "calc_lam_p": False,
            "oracle_options": {"cse": True},
            **options,
        }
        self._solver: Any = ca.nlpsol("manoeuvre", plugin, problem, options)
        # Calling through buffers saves converting every array to and from CasADi's own.
        self._buffer: Any
        self._buffer, self._run = self._solver.buffer()
        self._given = {n: np.zeros(self._solver.nnz_in(n)) for n in self._solver.name_in()}
        self._found = {n: np.zeros(self._solver.nnz_out(n)) for n in ("x", "f")}
        for name, array in self._given.items():
            self._buffer.set_arg(self._solver.index_in(name), array.data)
        for name, array in self._found.items():
            self._buffer.set_res(self._solver.index_out(name), array.data)
        self._given["ubg"][:] = np.where(equality, 0.0, np.inf)

    def solve(
        self, task: OcpTask, start: Trajectory, parameters: Floats, extra: Floats
    ) -> Trajectory | None:
        """Return the optimum from `start`, or None if the solver stops short of it.

        `parameters` (N, p) are the values of each step's `Avoidance.parameters`, and `extra` (N, v)
        the first guess at its `Avoidance.variables`. An input that is not finite gives None too.
        """
        given = self._given
        # FATROP has been known to hang on a value that is not finite.
        if not _lay_out(
            task, start, parameters, extra, (given["x0"], given["lbx"], given["ubx"], given["p"])
        ):
            return None
        self._run()
        found = self._found["x"]
        if not (self._buffer.stats()["success"] and np.isfinite(found).all()):
            return None
        return Trajectory(_states_in(found), float(found[_STRETCH]))


@compiled
def task_of(segment: ReferenceSegment) -> OcpTask:
    """Return a segment's route and its vessel's limits in the solver's units."""
    route = states_along(segment, segment.route, 1.0)
    top_speed = segment.top_speed_mps * segment.step_s / segment.step_m
    return OcpTask(
        route,
        top_speed,
        max(math.hypot(route[N]["x"], route[N]["y"]) / top_speed / N, _SHORTEST_STRETCH),
        min(_LIMIT_USED * segment.hull.turn_rate_radps * segment.step_s, _MOST_TURN_RAD),
        _LIMIT_USED * segment.hull.acceleration_mps2 * segment.step_s**2 / segment.step_m,
        segment.on_steering,
    )


@compiled
def _lay_out(
    task: OcpTask,
    start: Trajectory,
    parameters: Floats,
    extra: Floats,
    into: tuple[Floats, Floats, Floats, Floats],
) -> bool:
    """Fill the solver's inputs, and return whether the first guess and parameters are finite.

    `into` is the first guess, the lower bounds, the upper bounds and the parameters. Variables go
    step by step (states, controls, the solver's own), and the last knot's states end them.
    """
    first, lowest, highest, given = into
    states, stretch = start
    width = STATES + CONTROLS + extra.shape[1]
    lowest[:], highest[:] = 0.0, math.inf
    for k in range(N + 1):
        at, state = k * width, states[k]
        first[at + _X], first[at + _Y] = state["x"], state["y"]
        first[at + _HEADING], first[at + _SPEED] = state["heading"], state["speed"]
        first[at + _STRETCH] = stretch
        for i in range(STATES):
            lowest[at + i] = -math.inf
        lowest[at + _SPEED], highest[at + _SPEED] = _LEAST_SPEED, task.top_speed
        if k < N:
            at, after = at + STATES, states[k + 1]
            first[at + _TURN] = (after["heading"] - state["heading"]) / stretch
            first[at + _ACCELERATION] = (after["speed"] - state["speed"]) / stretch
            first[at + _SLACK] = 0.0
            for i, limit in ((_TURN, task.turn), (_ACCELERATION, task.acceleration)):
                lowest[at + i], highest[at + i] = -limit, limit
            for i in range(extra.shape[1]):
                first[at + CONTROLS + i] = extra[k, i]
        at, knot = k * _ROUTE, task.route[k]
        given[at + _X], given[at + _Y] = knot["x"], knot["y"]
        given[at + _HEADING], given[at + _SPEED] = knot["heading"], knot["speed"]
        given[at + _COS_HEADING] = math.cos(knot["heading"])
        given[at + _SIN_HEADING] = math.sin(knot["heading"])
    lowest[_STRETCH], highest[_STRETCH] = task.least_stretch, _LONGEST_STRETCH
    given[(N + 1) * _ROUTE] = 0.0 if task.on_steering else 1.0
    for i, value in enumerate(parameters.ravel()):
        given[(N + 1) * _ROUTE + 1 + i] = value
    for i in range(len(first)):
        first[i] = clamp(first[i], lowest[i], highest[i])
    return math.isfinite(first.sum() + given.sum())


@compiled
def _states_in(found: Floats) -> States:
    """Return the STATE records (N + 1,) in the solver's vector of variables."""
    states, width = np.empty(N + 1, STATE), (len(found) - STATES) // N
    for k in range(N + 1):
        at, state = k * width, states[k]
        state["x"], state["y"] = found[at + _X], found[at + _Y]
        state["heading"], state["speed"] = found[at + _HEADING], found[at + _SPEED]
    return states


@cache  # Solvers that differ only in their options share it.
def formulate(avoid: Callable[[int, OcpStep], Avoidance], size: int) -> Formulation:
    """Return the problem in symbols, for `size` obstacles in each step.

    `avoid` is called for each step, and gives the constraints that keep it off its obstacles.
    """
    route, follows = ca.SX.sym("route", _ROUTE, N + 1), ca.SX.sym("follows_route")
    states = [ca.SX.sym(f"x{k}", STATES) for k in range(N + 1)]
    variables, parameters, constraints, equality = [], [ca.vec(route), follows], [], []
    cost = _TIME_COST * states[0][_STRETCH]
    position, motion = [_X, _Y], [_X, _Y, _HEADING, _SPEED]
    for k, state in enumerate(states[:-1]):
        control = ca.SX.sym(f"u{k}", CONTROLS)
        (x, y, heading, speed, h), (turn, push, slack) = ca.vertsplit(state), ca.vertsplit(control)
        run, mean = h * (speed + push * h / 2), heading + turn * h / 2
        moved = x + run * ca.cos(mean), y + run * ca.sin(mean)
        after = ca.vertcat(*moved, heading + turn * h, speed + push * h, h)
        step = OcpStep((state[position], after[position]), (k * h, (k + 1) * h), slack)
        avoidance = avoid(size, step)
        variables += [state, control, avoidance.variables]
        parameters.append(avoidance.parameters)
        fixed = [states[k + 1] - after] + ([state[motion] - route[motion, 0]] if k == 0 else [])
        constraints += [*fixed, avoidance.constraints]
        equality += [True] * sum(row.numel() for row in fixed)
        equality += [False] * avoidance.constraints.numel()
        usual = route[:, k + 1] - route[:, k]
        turning = _TURN_COST * (turn - follows * usual[_HEADING]) ** 2
        cost += turning + _ACCELERATION_COST * (push - usual[_SPEED]) ** 2
        straying = _off_route(state, route[:, k], follows * _ACROSS_COST, follows * _ALONG_COST)
        cost += straying + _SLACK_COST * (slack + slack**2)
    cost += _off_route(states[N], route[:, N], _GOAL_COST, _GOAL_COST)
    cost += _GOAL_HEADING_COST * (states[N][_HEADING] - route[_HEADING, N]) ** 2
    problem = {"x": [*variables, states[N]], "p": parameters, "g": constraints, "f": [cost]}
    return Formulation({name: ca.vertcat(*parts) for name, parts in problem.items()}, equality)


def _off_route(state: Symbol, route: Symbol, across_weight: Symbol, along_weight: Symbol) -> Symbol:
    """Return the cost of one knot's distance from the route and difference from its speed."""
    east, north = state[_X] - route[_X], state[_Y] - route[_Y]
    cos, sin = route[_COS_HEADING], route[_SIN_HEADING]
    along, across = east * cos + north * sin, north * cos - east * sin
    faster = state[_SPEED] - route[_SPEED]
    return across_weight * across**2 + along_weight * along**2 + _SPEED_COST * faster**2
