"""The two ways to keep a step off a convex obstacle `A p <= b`.

Both use the dual constraint `(A p - b)'λ >= d_min, |A'λ| <= 1, λ >= 0`, with one λ for both ends
of the step, so that nothing slips through between two knots.
"""

import math
import threading
from functools import cache
from typing import NamedTuple, Protocol

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import dot, nearest_fraction
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats
from colregs_predictor.optimisation.obstacles import (
    MOST_PER_STEP,
    OBSTACLE,
    Obstacles,
    ObstacleSet,
    obstacles_of,
)
from colregs_predictor.optimisation.ocp import (
    Avoidance,
    Ocp,
    OcpStep,
    OcpTask,
    Symbol,
    Trajectory,
    formulate,
    task_of,
)
from colregs_predictor.optimisation.reference import N, ReferenceSegment, States

_SIZES = (1, 3, MOST_PER_STEP)
"""A solver is built for each of these numbers of obstacles in a step."""

_HALF_PLANE = np.dtype(
    [
        ("normal", complex),
        ("offset", float),
        ("drift", float),  # The obstacle's speed along the normal.
        ("give", float),
        ("first", float),  # The two points of the step that are constrained, from 0 to 1 along it.
        ("last", float),
    ],
    align=True,
)
"""The constraint `normal · p >= offset + drift * time - give * slack` on a point p of a step."""

_PIVOT = 0.05
"""A step that touches a corner is constrained this share of its length to either side of it."""
_TOUCHING = 0.3
"""A step touches an obstacle if its gap is within this share of the margin."""
_SQUARE_ON = 1e-3
"""A normal within this many radians of a face's own belongs to that face, and not to a corner."""
_MOST_ITERATIONS = {"fast": 60, "reference": 300}
_MOST_ROUNDS = 8
"""The most solves for one manoeuvre."""
_SETTLED_M = 2.0
"""The rounds end when the path moves less than this."""


class _Tuning(NamedTuple):
    """FATROP's first barrier weight, its tolerance, and how far the start is pushed off bounds."""

    barrier: float
    tolerance: float
    push: float


_FINE = _Tuning(1e-5, 1e-3, 1e-3)
"""For a start near the optimum. A tighter tolerance moves a path by 0.1 m and doubles the time."""
_COARSE = _Tuning(1e-2, 1e-2, 1e-2)
"""For a first solve between estimated routes. It takes under half the time, fails less often, and
leaves a few metres more room."""


class Solver(Protocol):
    """One solve among given obstacles."""

    def __call__(self, task: OcpTask, start: Trajectory, obstacles: Obstacles) -> Trajectory | None:
        """Return the optimum among OBSTACLE records (N, size), or None if it is not finite."""
        ...


class Fast:
    """Fixes each λ in closed form from the start, which leaves a half-plane; solves with FATROP."""

    def __init__(self, size: int, tuning: _Tuning = _FINE) -> None:
        fatrop = {
            "print_level": 0,
            "max_iter": _MOST_ITERATIONS["fast"],
            "mu_init": tuning.barrier,
            "tol": tuning.tolerance,
            "bound_push": tuning.push,
            "bound_frac": tuning.push,
        }
        options = {"structure_detection": "auto", "fatrop": fatrop}
        self._ocp = Ocp("fatrop", options, formulate(self._avoid, size))

    @staticmethod
    def _avoid(size: int, step: OcpStep) -> Avoidance:
        symbols, planes = _record_symbols(_HALF_PLANE, size)
        before, after = (
            planes["normal"].T @ end - planes["drift"].T * time
            for end, time in zip(step.ends, step.times, strict=True)
        )
        rows = [
            before + (after - before) * at - planes["offset"].T + planes["give"].T * step.slack
            for at in (planes["first"].T, planes["last"].T)
        ]
        return Avoidance(ca.SX(0, 1), symbols, ca.vertcat(*rows))

    def __call__(self, task: OcpTask, start: Trajectory, obstacles: Obstacles) -> Trajectory | None:
        """Return the optimum with each λ fixed from `start`, or None if it is not finite."""
        planes = _half_planes(obstacles, *start)
        return self._ocp.solve(task, start, planes.view(float), np.empty((N, 0)))


@compiled
def _half_planes(obstacles: Obstacles, states: States, stretch: float) -> NDArray[np.void]:
    """Return a _HALF_PLANE record for each of the OBSTACLE records (N, size).

    A step is constrained at its ends, unless it touches a corner. Then it is constrained just
    either side of the corner, so that it can pivot there as it would if λ were free. Constrained at
    its ends, it would stall.
    """
    planes = np.empty((N, obstacles.shape[1]), _HALF_PLANE)
    for k, place in np.ndindex(N, obstacles.shape[1]):
        obstacle, plane = obstacles[k, place], planes[k, place]
        centre, velocity = complex(obstacle["centre"]), complex(obstacle["velocity"])
        axis, normal = complex(obstacle["axis"]), complex(obstacle["normal"])
        level = normal * axis.conjugate()
        along, across = obstacle["half_length"], obstacle["half_width"]
        corner = centre + axis * complex(
            math.copysign(along, level.real), math.copysign(across, level.imag)
        )
        a = complex(states[k]["x"], states[k]["y"]) - velocity * (k * stretch)
        b = complex(states[k + 1]["x"], states[k + 1]["y"]) - velocity * ((k + 1) * stretch)
        at = nearest_fraction(a, b, corner)
        on_face = (along > 0 and abs(level.real) < _SQUARE_ON) or (
            across > 0 and abs(level.imag) < _SQUARE_ON
        )
        pivots = (
            0 < at < 1 and not on_face and abs(obstacle["gap"]) < _TOUCHING * obstacle["margin"]
        )
        first, last = (max(at - _PIVOT, 0.0), min(at + _PIVOT, 1.0)) if pivots else (0.0, 1.0)
        plane["normal"], plane["offset"] = normal, dot(normal, corner) + obstacle["margin"]
        plane["drift"], plane["give"] = dot(normal, velocity), obstacle["give"]
        plane["first"], plane["last"] = first, last
    return planes


class Reference:
    """The paper's solver: the multipliers λ are variables, and IPOPT solves for them too."""

    def __init__(self, size: int) -> None:
        options = {
            "ipopt": {
                "print_level": 0,
                "sb": "yes",
                "max_iter": _MOST_ITERATIONS["reference"],
                "mu_init": 1e-3,
                "tol": 1e-5,
            }
        }
        self._ocp = Ocp("ipopt", options, formulate(self._avoid, size))

    @staticmethod
    def _avoid(size: int, step: OcpStep) -> Avoidance:
        symbols, obstacles = _record_symbols(OBSTACLE, size)
        multipliers = ca.SX.sym("multipliers", 4, size)
        rows = []
        for place, dual in enumerate(ca.horzsplit(multipliers)):
            obstacle = {name: field[:, place] for name, field in obstacles.items()}
            centre, axis, velocity = obstacle["centre"], obstacle["axis"], obstacle["velocity"]
            to_port = ca.vertcat(-axis[1], axis[0])
            a = ca.horzcat(axis, -axis, to_port, -to_port).T
            b = ca.vertcat(*[obstacle["half_length"]] * 2, *[obstacle["half_width"]] * 2)
            least = obstacle["margin"] - obstacle["give"] * step.slack
            rows += [
                ca.dot(a @ (end - centre - velocity * time) - b, dual) - least
                for end, time in zip(step.ends, step.times, strict=True)
            ]
            # Opposite faces cancel in A'λ; this form also keeps λ bounded where b is 0.
            ahead, astern, port, starboard = ca.vertsplit(dual)
            rows.append(1 - (ahead + astern) ** 2 - (port + starboard) ** 2)
        return Avoidance(ca.vec(multipliers), symbols, ca.vertcat(*rows))

    def __call__(self, task: OcpTask, start: Trajectory, obstacles: Obstacles) -> Trajectory | None:
        """Return the optimum over the trajectory and λ, or None if it is not finite."""
        parameters = obstacles.view(float)
        return self._ocp.solve(task, start, parameters, _multipliers(obstacles).reshape(N, -1))


_LOCK = threading.Lock()
"""A process's predictors share the solvers, and neither CasADi nor IPOPT is safe in threads."""


@cache
def _solver(name: str, size: int, coarse: bool) -> Solver:
    return Fast(size, _COARSE if coarse else _FINE) if name == "fast" else Reference(size)


def build(name: str) -> None:
    """Build the solvers of a name, "fast" or "reference", now rather than at first use."""
    with _LOCK:
        for size in _SIZES:
            _solver(name, size, False)
            _solver(name, size, name == "fast")


def optimise(
    name: str,
    segment: ReferenceSegment,
    obstacle_set: ObstacleSet,
    start: Trajectory,
    *,
    warm: bool = False,
    rough: bool = False,
) -> Trajectory | None:
    """Return the best trajectory from `start` round the obstacles, or None if a solve fails.

    `name` is "fast" or "reference". Each round chooses obstacles and multipliers anew from the last
    solution and solves again, until the path settles. One round keeps every constraint, but may
    leave more room than it need. It will do if `start` is `warm` (the last solution) or if `rough`.
    """
    task, coarse = task_of(segment), name == "fast" and rough and not warm
    for _ in range(_MOST_ROUNDS):
        obstacles, most = obstacles_of(obstacle_set, segment, *start)
        size = next(size for size in _SIZES if size >= most)
        with _LOCK:
            solver = _solver(name, size, coarse)
            found = solver(task, start, obstacles.take(np.arange(size), axis=1))
        if found is None:
            return None
        if warm or rough or segment.step_m * _most_moved(start.states, found.states) < _SETTLED_M:
            break
        start = found
    return found


def _most_moved(before: States, after: States) -> float:
    """Return the most that any knot moved along either axis, in the solver's units."""
    return float(max(np.abs(after[axis] - before[axis]).max() for axis in ("x", "y")))


def _record_symbols(record: np.dtype[np.void], count: int) -> tuple[Symbol, dict[str, Symbol]]:
    """Return symbols for `count` records: as one vector laid out as in memory, and by field.

    A real field has shape (1, count), and a complex one (2, count).
    """
    float_size = np.dtype(float).itemsize
    symbols = ca.SX.sym("records", record.itemsize // float_size, count)
    fields = {
        name: symbols[offset // float_size : (offset + kind.itemsize) // float_size, :]
        for name, (kind, offset, *_) in (record.fields or {}).items()
    }
    return ca.vec(symbols), fields


def _multipliers(obstacles: Obstacles) -> Floats:
    """Return the λ >= 0, shape (N, size, 4), for which A'λ is each obstacle's normal."""
    level = obstacles["normal"] * obstacles["axis"].conj()
    faces: Floats = np.stack([level.real, -level.real, level.imag, -level.imag], axis=-1)
    return np.maximum(faces, 0.0)
