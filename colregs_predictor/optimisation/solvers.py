"""The two ways to keep a step off a convex obstacle `A p <= b`.

Both use the dual constraint `(A p - b)'λ >= d_min, |A'λ| <= 1, λ >= 0`, with one λ for both ends
of the step, so that nothing slips through between two knots.
"""

import math
from functools import cache, partial
from typing import Protocol

import casadi as ca
import numpy as np

from colregs_predictor.core.geometry import dot, nearest_fraction
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.optimisation import obstacles as column
from colregs_predictor.optimisation.obstacles import MOST_PER_STEP, ObstacleSet, obstacles_of
from colregs_predictor.optimisation.ocp import Avoidance, Ocp, OcpStep, OcpTask, Trajectory, task_of
from colregs_predictor.optimisation.reference import N, ReferenceSegment

_SIZES = (1, 3, MOST_PER_STEP)
"""A solver is built for each of these numbers of obstacles in a step."""

_PIVOT = 0.05
_MOST_ROUNDS = 8
_SETTLED_M = 2.0
"""The rounds end when the path moves less than this."""


class Solver(Protocol):
    """One solve among given obstacles."""

    def __call__(self, task: OcpTask, start: Trajectory, obstacles: Floats) -> Trajectory | None:
        """The optimum, or None."""
        ...


class Fast:
    """Fixes each λ in closed form from the start, which leaves a half-plane; solves with FATROP."""

    def __init__(self, size: int) -> None:
        fatrop = {
            "print_level": 0,
            "max_iter": 60,
            "mu_init": 1e-5,
            "tol": 1e-3,  # Tighter moves a path by about 0.1 m, and doubles the time.
            "bound_push": 1e-3,
            "bound_frac": 1e-3,
        }
        options = {"structure_detection": "auto", "fatrop": fatrop}
        self._ocp = Ocp("fatrop", options, partial(self._avoid, size))

    @staticmethod
    def _avoid(size: int, step: OcpStep) -> Avoidance:
        planes = ca.SX.sym("planes", 7, size)
        normals, offsets, drifts, gives, *fractions = (
            planes[:2, :].T,
            *ca.horzsplit(planes[2:, :].T),
        )
        before, after = (
            normals @ end - drifts * time for end, time in zip(step.ends, step.times, strict=True)
        )
        rows = [before + (after - before) * at - offsets + gives * step.slack for at in fractions]
        return Avoidance(ca.SX(0, 1), ca.vec(planes), ca.vertcat(*rows))

    def __call__(self, task: OcpTask, start: Trajectory, obstacles: Floats) -> Trajectory | None:
        """The optimum for the multipliers of the start."""
        planes = _half_planes(obstacles, *start)
        return self._ocp.solve(task, start, planes, np.empty((N, 0)))


@compiled
def _half_planes(obstacles: Floats, states: Floats, stretch: float) -> Floats:
    """For each obstacle: normal, offset, drift, give, and the two places along the step to hold.

    Those are the step's ends, unless it touches a corner. Then they close in on the corner, so that
    the step can pivot there as it would if λ were free; held by its ends it would stall.
    """
    planes = np.empty((N, obstacles.shape[1], 7))
    for k, place in np.ndindex(N, obstacles.shape[1]):
        row = obstacles[k, place]
        centre, axis, velocity, normal = row[: column.HALF_LENGTH].view(np.complex128)
        level = normal * axis.conjugate()
        along, across = row[column.HALF_LENGTH], row[column.HALF_WIDTH]
        corner = centre + axis * complex(
            math.copysign(along, level.real), math.copysign(across, level.imag)
        )
        a = complex(states[k, 0], states[k, 1]) - velocity * (k * stretch)
        b = complex(states[k + 1, 0], states[k + 1, 1]) - velocity * ((k + 1) * stretch)
        at = nearest_fraction(a, b, corner)
        on_face = (along > 0 and abs(level.real) < 1e-3) or (across > 0 and abs(level.imag) < 1e-3)
        pivots = 0 < at < 1 and not on_face and abs(row[column.GAP]) < 0.3 * row[column.MARGIN]
        first, last = (max(at - _PIVOT, 0.0), min(at + _PIVOT, 1.0)) if pivots else (0.0, 1.0)
        offset, drift = dot(normal, corner) + row[column.MARGIN], dot(normal, velocity)
        planes[k, place] = normal.real, normal.imag, offset, drift, row[column.GIVE], first, last
    return planes


class Reference:
    """The paper's: the multipliers are variables, and IPOPT solves for them too."""

    def __init__(self, size: int) -> None:
        options = {
            "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 300, "mu_init": 1e-3, "tol": 1e-5}
        }
        self._ocp = Ocp("ipopt", options, partial(self._avoid, size))

    @staticmethod
    def _avoid(size: int, step: OcpStep) -> Avoidance:
        obstacles = ca.SX.sym("obstacles", column.GAP + 1, size)
        multipliers = ca.SX.sym("multipliers", 4, size)
        rows = []
        for obstacle, dual in zip(ca.horzsplit(obstacles), ca.horzsplit(multipliers), strict=True):
            centre, axis, velocity = (
                obstacle[k : k + 2] for k in (column.CENTRE, column.AXIS, column.VELOCITY)
            )
            to_port = ca.vertcat(-axis[1], axis[0])
            a = ca.horzcat(axis, -axis, to_port, -to_port).T
            b = obstacle[[column.HALF_LENGTH] * 2 + [column.HALF_WIDTH] * 2]
            least = obstacle[column.MARGIN] - obstacle[column.GIVE] * step.slack
            rows += [
                ca.dot(a @ (end - centre - velocity * time) - b, dual) - least
                for end, time in zip(step.ends, step.times, strict=True)
            ]
            # Opposite faces cancel in A'λ; this form also keeps λ bounded where b is 0.
            rows.append(1 - (dual[0] + dual[1]) ** 2 - (dual[2] + dual[3]) ** 2)
        return Avoidance(ca.vec(multipliers), ca.vec(obstacles), ca.vertcat(*rows))

    def __call__(self, task: OcpTask, start: Trajectory, obstacles: Floats) -> Trajectory | None:
        """The optimum over the multipliers too."""
        return self._ocp.solve(task, start, obstacles, _multipliers(obstacles).reshape(N, -1))


@cache
def _solver(name: str, size: int) -> Solver:
    return Fast(size) if name == "fast" else Reference(size)


def build(name: str) -> None:
    """Build the solvers now rather than when they are first needed."""
    for size in _SIZES:
        _solver(name, size)


def optimise(
    name: str,
    segment: ReferenceSegment,
    obstacle_set: ObstacleSet,
    start: Trajectory,
    *,
    warm: bool = False,
) -> Trajectory | None:
    """Solve, and choose obstacles and multipliers anew from the solution, until it settles.

    From a warm start one round will do, since the next cycle goes on from it.
    """
    task, best = task_of(segment), None
    for _ in range(_MOST_ROUNDS):
        obstacles, most = obstacles_of(obstacle_set, segment, *start)
        size = next(size for size in _SIZES if size >= most)
        found = _solver(name, size)(task, start, obstacles[:, :size].copy())
        if found is None:
            break
        best = found
        if warm or segment.step_m * np.abs(found.states - start.states)[:, :2].max() < _SETTLED_M:
            break
        start = found
    return best


def _vectors(obstacles: Floats, first: int) -> Points:
    return np.asarray(obstacles[..., first] + 1j * obstacles[..., first + 1])


def _multipliers(obstacles: Floats) -> Floats:
    """The λ >= 0 for which A'λ is the separating direction."""
    level = _vectors(obstacles, column.NORMAL) * _vectors(obstacles, column.AXIS).conj()
    return np.maximum(np.stack([level.real, -level.real, level.imag, -level.imag], axis=-1), 0.0)
