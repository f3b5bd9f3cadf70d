"""Step 6: the optimal control problem, as far as both solvers share it.

With the step h = T / N, turn rate w and acceleration a, and a bar for the route's own value:

    minimise    c T + sum of (w - w̄)² + (a - ā)² + (v - v̄)² + |p - p̄|² + slack, each weighted
    subject to  p' = p + h (v + a h / 2) exp(i (θ + w h / 2)),  θ' = θ + w h,  v' = v + a h
                |w|, |a| and v within her limits,  T ≥ distance / top speed
                both ends of each step on the same side of each of its obstacles

Measuring from the route makes the route itself the optimum when nothing is in the way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import casadi as ca
import numpy as np

from colregs_predictor.manoeuvre.leg import Leg, N, states_along
from colregs_predictor.model.units import Floats

Symbol: TypeAlias = Any

STATES = 5
"""x, y, heading, speed, and the step h, which is carried along so that the problem is banded."""
CONTROLS = 3
"""Turn rate, acceleration and slack."""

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


class Step(NamedTuple):
    """One step's symbols, for a solver to constrain."""

    ends: tuple[Symbol, Symbol]
    times: tuple[Symbol, Symbol]
    slack: Symbol


class Avoidance(NamedTuple):
    """What a solver adds to a step. Each of `constraints` must be at least 0."""

    variables: Symbol
    parameters: Symbol
    constraints: Symbol


class Program:
    """The problem, built once, with the scene as parameters."""

    def __init__(
        self, plugin: str, options: dict[str, Any], avoid: Callable[[Step], Avoidance]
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
        self, task: "Task", start: Trajectory, parameters: Floats, extra: Floats
    ) -> Trajectory | None:
        """The optimum from a start, or None. `parameters` and `extra` have a row for each step."""
        given = self._given
        controls = np.diff(start.states[:, 2:], axis=0) / start.stretch
        states = np.column_stack([start.states, np.full(N + 1, start.stretch)])
        _lay_out(given["x0"], states, np.column_stack([controls, np.zeros(N)]), extra)
        _lay_out(given["lbx"], task.lowest, task.least_controls, 0.0)
        _lay_out(given["ubx"], task.highest, task.most_controls, np.inf)
        np.clip(given["x0"], given["lbx"], given["ubx"], out=given["x0"])
        given["p"][: task.route.size] = task.route.ravel()
        given["p"][task.route.size :] = parameters.ravel()
        # FATROP has been known to hang on a value that is not finite.
        if not (np.isfinite(given["p"]).all() and np.isfinite(given["x0"]).all()):
            return None
        self._run()
        found = self._found["x"]
        if not np.isfinite(found).all():
            return None
        knots = np.vstack([found[:-STATES].reshape(N, -1)[:, :STATES], found[-STATES:]])
        return Trajectory(np.ascontiguousarray(knots[:, :4]), float(knots[0, 4]))


@dataclass(frozen=True, eq=False)
class Task:
    """One vessel's route and limits, as the problem's parameters and bounds."""

    route: Floats
    lowest: Floats
    highest: Floats
    least_controls: Floats
    most_controls: Floats


def task_of(leg: Leg) -> Task:
    """The numbers for a leg."""
    route = states_along(leg, leg.route, 1.0)
    top_speed = leg.top_speed_mps * leg.step_s / leg.step_m
    lowest, highest = np.full((N + 1, STATES), -np.inf), np.full((N + 1, STATES), np.inf)
    lowest[:, 3], highest[:, 3] = -1e-3, top_speed
    lowest[0, 4] = max(np.hypot(*route[N, :2]) / top_speed / N, 0.5)
    highest[0, 4] = _LONGEST_STRETCH
    turn = min(_LIMIT_USED * leg.hull.turn_rate_radps * leg.step_s, 1.5)
    acceleration = _LIMIT_USED * leg.hull.acceleration_mps2 * leg.step_s**2 / leg.step_m
    least, most = [-turn, -acceleration, 0.0], [turn, acceleration, np.inf]
    return Task(route, lowest, highest, np.array(least), np.array(most))


def _lay_out(flat: Floats, states: Floats, controls: Floats, extra: Floats | float) -> None:
    """Variables go step by step: states, controls, the solver's own; then the last states."""
    steps = flat[:-STATES].reshape(N, -1)
    steps[:, :STATES], flat[-STATES:] = states[:-1], states[-1]
    steps[:, STATES : STATES + CONTROLS] = controls
    steps[:, STATES + CONTROLS :] = extra


def _formulate(avoid: Callable[[Step], Avoidance]) -> tuple[dict[str, Symbol], list[bool]]:
    route = ca.SX.sym("route", 4, N + 1)
    states = [ca.SX.sym(f"x{k}", STATES) for k in range(N + 1)]
    variables, parameters, constraints, equality = [], [ca.vec(route)], [], []
    cost = _TIME * states[0][4]
    for k, state in enumerate(states[:-1]):
        control = ca.SX.sym(f"u{k}", CONTROLS)
        (x, y, heading, speed, h), (turn, push, slack) = ca.vertsplit(state), ca.vertsplit(control)
        run, mean = h * (speed + push * h / 2), heading + turn * h / 2
        moved = x + run * ca.cos(mean), y + run * ca.sin(mean)
        after = ca.vertcat(*moved, heading + turn * h, speed + push * h, h)
        avoidance = avoid(Step((state[:2], after[:2]), (k * h, (k + 1) * h), slack))
        variables += [state, control, avoidance.variables]
        parameters.append(avoidance.parameters)
        fixed = [states[k + 1] - after] + ([state[:4] - route[:, 0]] if k == 0 else [])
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
    cos, sin = ca.cos(route[2]), ca.sin(route[2])
    along, across = east * cos + north * sin, north * cos - east * sin
    return across_weight * across**2 + along_weight * along**2 + _SPEED * (state[3] - route[3]) ** 2
