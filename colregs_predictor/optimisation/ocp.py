"""Step 6: the optimal control problem, as far as both solvers share it.

With the step h = T / N, turn rate w and acceleration a, and a bar for the route's own value:

    minimise    c T + sum of (w - w̄)² + (a - ā)² + (v - v̄)² + |p - p̄|² + slack, each weighted
    subject to  p' = p + h (v + a h / 2) exp(i (θ + w h / 2)),  θ' = θ + w h,  v' = v + a h
                |w|, |a| and v within her limits,  T ≥ distance / top speed
                both ends of each step on the same side of each of its obstacles

Measuring from the route makes the route itself the optimum when nothing is in the way.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import casadi as ca
import numpy as np

from colregs_predictor.core.geometry import clamp
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats
from colregs_predictor.optimisation.reference import N, ReferenceSegment, states_along

Symbol: TypeAlias = Any

STATES = 5
"""x, y, heading, speed, and the step h, which is carried along so that the problem is banded."""
CONTROLS = 3
"""Turn rate, acceleration and slack."""
_ROUTE = 6
"""At each knot: x, y, heading, speed, and the heading's cosine and sine."""

# In the solver's units. A manoeuvre spreads over about (_TURN / _ACROSS) ** 0.25 = 5 steps on
# either side. Dearer speed than this makes a vessel weave to lose time where she should slow down.
_TIME, _TURN, _ACCELERATION, _SPEED = 0.02, 1.0, 2.0, 0.35
_ACROSS, _ALONG = 1.6e-3, 2e-4
_GOAL, _GOAL_HEADING = 0.3, 0.5
_SLACK = 30.0
_LONGEST_STRETCH = 2.0
_LIMIT_USED = 0.95
"""Of her turn rate and acceleration; the curve between knots takes the rest."""


class Trajectory(NamedTuple):
    """Rows of x, y, heading and speed at the knots, and T over the route's own time."""

    states: Floats
    stretch: float


class OcpTask(NamedTuple):
    """One vessel's route and limits, in the solver's units."""

    route: Floats
    top_speed: float
    least_stretch: float
    turn: float
    acceleration: float


class OcpStep(NamedTuple):
    """One step's symbols, for a solver to constrain."""

    ends: tuple[Symbol, Symbol]
    times: tuple[Symbol, Symbol]
    slack: Symbol


class Avoidance(NamedTuple):
    """What a solver adds to a step. Each of `constraints` must be at least 0."""

    variables: Symbol
    parameters: Symbol
    constraints: Symbol


class Ocp:
    """The problem, built once, with the scene as parameters."""

    def __init__(
        self, plugin: str, options: dict[str, Any], avoid: Callable[[OcpStep], Avoidance]
    ) -> None:
        problem, equality = _formulate(avoid)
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
        """The optimum from a start, or None. `parameters` and `extra` have a row for each step."""
        given = self._given
        # FATROP has been known to hang on a value that is not finite.
        if not _lay_out(
            task, start, parameters, extra, (given["x0"], given["lbx"], given["ubx"], given["p"])
        ):
            return None
        self._run()
        found = self._found["x"]
        states = _states_in(found)
        return Trajectory(states, float(found[4])) if np.isfinite(found).all() else None


@compiled
def task_of(segment: ReferenceSegment) -> OcpTask:
    """The numbers for a leg."""
    route = states_along(segment, segment.route, 1.0)
    top_speed = segment.top_speed_mps * segment.step_s / segment.step_m
    return OcpTask(
        route,
        top_speed,
        max(math.hypot(route[N, 0], route[N, 1]) / top_speed / N, 0.5),
        min(_LIMIT_USED * segment.hull.turn_rate_radps * segment.step_s, 1.5),
        _LIMIT_USED * segment.hull.acceleration_mps2 * segment.step_s**2 / segment.step_m,
    )


@compiled
def _lay_out(
    task: OcpTask,
    start: Trajectory,
    parameters: Floats,
    extra: Floats,
    into: tuple[Floats, Floats, Floats, Floats],
) -> bool:
    """Write the start, the bounds and the parameters, and say whether they are finite.

    Variables go step by step: states, controls, the solver's own; then the last states.
    """
    first, lowest, highest, given = into
    states, stretch = start
    width = STATES + CONTROLS + extra.shape[1]
    lowest[:], highest[:] = 0.0, math.inf
    for k in range(N + 1):
        at = k * width
        for i in range(STATES):
            first[at + i], lowest[at + i] = states[k, i] if i < 4 else stretch, -math.inf
        lowest[at + 3], highest[at + 3] = -1e-3, task.top_speed
        if k < N:
            for i, limit in enumerate((task.turn, task.acceleration)):
                first[at + STATES + i] = (states[k + 1, 2 + i] - states[k, 2 + i]) / stretch
                lowest[at + STATES + i], highest[at + STATES + i] = -limit, limit
            first[at + STATES + 2] = 0.0
            for i in range(extra.shape[1]):
                first[at + STATES + CONTROLS + i] = extra[k, i]
        x, y, heading, speed = task.route[k]
        for i, value in enumerate((x, y, heading, speed, math.cos(heading), math.sin(heading))):
            given[k * _ROUTE + i] = value
    lowest[4], highest[4] = task.least_stretch, _LONGEST_STRETCH
    for i, value in enumerate(parameters.ravel()):
        given[(N + 1) * _ROUTE + i] = value
    for i in range(len(first)):
        first[i] = clamp(first[i], lowest[i], highest[i])
    return math.isfinite(first.sum() + given.sum())


@compiled
def _states_in(found: Floats) -> Floats:
    states, width = np.empty((N + 1, 4)), (len(found) - STATES) // N
    for k in range(N + 1):
        for i in range(4):
            states[k, i] = found[k * width + i]
    return states


def _formulate(avoid: Callable[[OcpStep], Avoidance]) -> tuple[dict[str, Symbol], list[bool]]:
    route = ca.SX.sym("route", _ROUTE, N + 1)
    states = [ca.SX.sym(f"x{k}", STATES) for k in range(N + 1)]
    variables, parameters, constraints, equality = [], [ca.vec(route)], [], []
    cost = _TIME * states[0][4]
    for k, state in enumerate(states[:-1]):
        control = ca.SX.sym(f"u{k}", CONTROLS)
        (x, y, heading, speed, h), (turn, push, slack) = ca.vertsplit(state), ca.vertsplit(control)
        run, mean = h * (speed + push * h / 2), heading + turn * h / 2
        moved = x + run * ca.cos(mean), y + run * ca.sin(mean)
        after = ca.vertcat(*moved, heading + turn * h, speed + push * h, h)
        avoidance = avoid(OcpStep((state[:2], after[:2]), (k * h, (k + 1) * h), slack))
        variables += [state, control, avoidance.variables]
        parameters.append(avoidance.parameters)
        fixed = [states[k + 1] - after] + ([state[:4] - route[:4, 0]] if k == 0 else [])
        constraints += [*fixed, avoidance.constraints]
        equality += [True] * sum(row.numel() for row in fixed) + [
            False
        ] * avoidance.constraints.numel()
        usual = route[:, k + 1] - route[:, k]
        cost += _TURN * (turn - usual[2]) ** 2 + _ACCELERATION * (push - usual[3]) ** 2
        cost += _off_route(state, route[:, k], _ACROSS, _ALONG) + _SLACK * (slack + slack**2)
    cost += _off_route(states[N], route[:, N], _GOAL, _GOAL)
    cost += _GOAL_HEADING * (states[N][2] - route[2, N]) ** 2
    problem = {"x": [*variables, states[N]], "p": parameters, "g": constraints, "f": [cost]}
    return {name: ca.vertcat(*parts) for name, parts in problem.items()}, equality


def _off_route(state: Symbol, route: Symbol, across_weight: float, along_weight: float) -> Symbol:
    east, north = ca.vertsplit(state[:2] - route[:2])
    cos, sin = route[4], route[5]
    along, across = east * cos + north * sin, north * cos - east * sin
    return across_weight * across**2 + along_weight * along**2 + _SPEED * (state[3] - route[3]) ** 2
