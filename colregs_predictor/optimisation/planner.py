"""One vessel's manoeuvre: choose a start, solve the optimal control problem, and verify."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.context import Solution
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import shifted
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.optimisation import initial_guess, solvers
from colregs_predictor.optimisation.obstacles import ObstacleSet, obstacle_set_of
from colregs_predictor.optimisation.ocp import Trajectory
from colregs_predictor.optimisation.reference import (
    ReferenceSegment,
    path_through,
    reference_segment,
    states_along,
    top_speed_on,
)
from colregs_predictor.optimisation.validation import is_valid
from colregs_predictor.routing.path_follower import within_limits

_WARM_FOR_S = 120.0  # An older solution is not used as a start.
# A solution normally stands until the next report. To save time, a valid solution between estimated
# routes stands for this long.
_KEPT_FOR_S = 30.0
# A pass between estimated routes is solved with this multiple of its distance, so that the solution
# stays valid.
_ESTIMATED_SPARE = 1.15
_FULL_REACH = 2.0  # A solve for the full distance may move the path by this many margins.
_ESTIMATED_REACH = 0.5  # A solve between estimated routes may move the path by this many margins.
_LEAST_REACH_M = 30.0  # Any solve may move the path this far.
# The shore is looked for within this many times the distance that the path may move.
_SEARCHED_REACHES = 3.0
_BEGUN_FADES_S = 90.0  # A sidestep that she has begun is carried into her start for this long.
_STRAIGHT_RAD = 0.05  # A route whose heading changes by less than this has nothing to mend.
_WALL_M = 3.0  # She may stray this far to a side that is barred.


class Problem(NamedTuple):
    """One vessel's task. Paths have a point every STEP_S from the cycle's time."""

    vessel: LocalVessel
    route: Points
    sidestepped: Points | None
    """Her route with its sidesteps, which is on the right side of every zone, if she has any."""
    zones: Sequence[Zone]
    waters: Waters
    waits_steps: int
    """Rule 17: for how long she keeps to her route before she acts."""
    barred_turn: int
    """1 if she must not turn to port, -1 if not to starboard, and 0 if she may do either."""
    rough: bool
    """As in `PassingPolicy`. If not, she is worth A*, and solving until the path settles."""
    key: Hashable
    """Identifies her encounters and their sides."""
    evidence: Hashable
    """Identifies the reports that the routes were made from."""

    @property
    def on_steering(self) -> bool:
        """Whether the cost is the paper's, which has no sidesteps: on all her steering."""
        return self.sidestepped is None


class ManoeuvrePlanner:
    """Finds manoeuvres, and keeps each vessel's last one in her context to start the next from."""

    def __init__(self, solver: str) -> None:
        self._solver = solver

    def manoeuvre(self, problem: Problem, cycle: CycleData) -> Points | None:
        """Return her verified path round the zones, or None. `cycle.counts` says how it was had."""
        context = cycle.contexts[problem.vessel.id]
        last, context.solution = context.solution, None
        path, clear = None, _verified(problem.route, problem)
        # A clear route is the optimum already, unless its own turns have a cost.
        if clear is None or (problem.on_steering and problem.zones and _turns(problem)):
            path = self._kept_or_solved(problem, last, cycle, must_act=clear is None)
        cycle.counts["already_clear"] += path is None and clear is not None
        return clear if path is None else path

    def _kept_or_solved(
        self, problem: Problem, last: Solution | None, cycle: CycleData, *, must_act: bool
    ) -> Points | None:
        """Return her `last` solution while it stands, or else a new one."""
        context, route = cycle.contexts[problem.vessel.id], problem.route
        earlier, either_side = None, False
        if last and 0 <= (age_s := cycle.time - last.time) <= _WARM_FOR_S:
            alike = last.problem_key == problem.key
            if either_side := alike and last.either_side:
                problem = _on_either_side(problem)
            if last.off_route is not None:
                earlier = route + shifted(last.off_route, age_s / STEP_S)
            recent = problem.rough and age_s <= _KEPT_FOR_S
            if recent or (alike and last.evidence == problem.evidence):
                path = None if earlier is None else _verified(earlier, problem)
                if path is not None or (alike and earlier is None):  # A failure stands too.
                    context.solution = last
                    cycle.counts.update(() if path is None else ("solved", "solutions_kept"))
                    return path
            earlier = earlier if alike else None
        path = self._solved(problem, earlier, cycle)
        if path is None and must_act and problem.on_steering and any(z.side for z in problem.zones):
            # She has no sidestep to fall back on, and the lawful sides cannot all be had.
            path, either_side = self._solved(_on_either_side(problem), None, cycle), True
        off_route = None if path is None else path - route
        context.solution = Solution(
            cycle.time, problem.key, problem.evidence, off_route, either_side
        )
        cycle.counts["solved"] += path is not None
        return path

    def _solved(self, problem: Problem, earlier: Points | None, cycle: CycleData) -> Points | None:
        waited, waters = problem.waits_steps, problem.waters
        segment, obstacles = _formulated(problem)

        def starts() -> Iterator[tuple[Trajectory, str]]:
            for path, kind in (earlier, "warm_starts"), (problem.sidestepped, "cold_starts"):
                if path is not None:
                    yield Trajectory(states_along(segment, path[waited:], 1.0), 1.0), kind
            if not problem.rough or problem.on_steering:
                yield searched_start(segment, obstacles, waters), "searched_starts"

        for start, kind in starts():
            cycle.counts[kind] += 1
            # Estimated routes are not worth the optimum's last metres.
            warm, rough = kind == "warm_starts", problem.rough
            found = solvers.optimise(
                self._solver, segment, obstacles, start, warm=warm, rough=rough
            )
            if found is None:
                cycle.counts["solver_failures"] += 1
                continue
            whole = np.concatenate([problem.route[:waited], path_through(segment, *found)])
            if (path := _verified(whole, problem)) is not None:
                return path
            cycle.counts["failed_verification"] += 1
        return None


def searched_start(segment: ReferenceSegment, obstacles: ObstacleSet, waters: Waters) -> Trajectory:
    """Return the start that short-term A* finds round the land and the zones."""
    path, stretch = initial_guess.search(obstacles, segment, waters.grid)
    return Trajectory(states_along(segment, path, stretch), stretch)


def _turns(problem: Problem) -> bool:
    """Return whether the stretch of her route that would be optimised is not a straight line."""
    segment = reference_segment(problem.route, problem.vessel.hull, problem.zones)
    return bool(np.ptp(states_along(segment, problem.route, 1.0)["heading"]) > _STRAIGHT_RAD)


def _on_either_side(problem: Problem) -> Problem:
    """Return the problem with a plain disc in place of each zone."""
    return problem._replace(zones=[zone._replace(reach_m=0.0, side=0) for zone in problem.zones])


def _verified(path: Points, problem: Problem) -> Points | None:
    """Return a path held to her limits, if it is then valid."""
    path = within_limits(path, problem.vessel.hull, top_speed_on(problem.route))
    return path if is_valid(path, problem.route, problem.zones, problem.waters) else None


def _formulated(problem: Problem) -> tuple[ReferenceSegment, ObstacleSet]:
    """Return the stretch of her route that is optimised, and what is near it."""
    waited, hull = problem.waits_steps, problem.vessel.hull
    route = problem.route[waited:]
    if problem.sidestepped is not None and not waited and problem.vessel.motion.age_s > STEP_S:
        # She starts from as much of her sidestep as she has made since her last report.
        steps, begun = np.arange(len(route)), problem.sidestepped - route
        fading = np.exp(-((steps * STEP_S / _BEGUN_FADES_S) ** 2))
        fastest_mps = float(np.abs(np.diff(route)).max()) / STEP_S
        route = route + (begun[0] + (begun[1] - begun[0]) * steps) * fading
        route = within_limits(route, hull, fastest_mps)
    spare = _ESTIMATED_SPARE if problem.rough else 1.0
    zones = [z._replace(path=z.path[waited:], margin_m=spare * z.margin_m) for z in problem.zones]
    margins = _ESTIMATED_REACH if problem.rough else _FULL_REACH
    reach_m = max(margins * max(z.margin_m for z in zones), _LEAST_REACH_M)
    edges = problem.waters.edges_near(route, _SEARCHED_REACHES * reach_m)
    obstacles = obstacle_set_of(zones, edges, reach_m)
    if problem.barred_turn:
        walled = np.concatenate([edges, _wall(route, problem.barred_turn)])
        obstacles = obstacles._replace(edges=walled, barred_turn=problem.barred_turn)
    return reference_segment(route, hull, zones, on_steering=problem.on_steering), obstacles


def _wall(route: Points, side: int) -> Points:
    """Return edges just to port (1) or starboard (-1) of a route, to keep her off that side."""
    corners = route[:: max(len(route) // 20, 1)]
    wall = corners + 1j * side * _WALL_M * np.exp(1j * np.angle(np.gradient(corners)))
    return np.stack([wall[:-1], wall[1:]], axis=1)
