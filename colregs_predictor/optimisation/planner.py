"""Steps 5 to 7 for one vessel: warm start, optimise, verify."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.context import Solution
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import shifted
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction
from colregs_predictor.optimisation import initial_guess, solvers
from colregs_predictor.optimisation.obstacles import ObstacleSet, is_clear, obstacle_set_of
from colregs_predictor.optimisation.ocp import Trajectory
from colregs_predictor.optimisation.reference import (
    ReferenceSegment,
    path_through,
    reference_segment,
    states_along,
)
from colregs_predictor.optimisation.stand_on import port_wall
from colregs_predictor.optimisation.validation import is_valid
from colregs_predictor.routing.path_follower import within_limits

_WARM_FOR_S = 10.0
_SEARCHED_REACHES = 3.0
_LEAST_REACH_M = 40.0


class ManoeuvrePlanner:
    """Finds manoeuvres, and keeps each vessel's last one to start the next from."""

    def __init__(self, solver: str) -> None:
        self._solver = solver

    def manoeuvre(
        self,
        prediction: LocalPrediction,
        zones: Sequence[Zone],
        waters: Waters,
        cycle: CycleData,
        encounters: Hashable,
        *,
        not_to_port: bool = False,
    ) -> Points | None:
        """Her verified path round the zones, or None. `encounters` identifies those she is in."""
        segment, obstacle_set = problem_of(prediction, zones, waters)
        if not_to_port:
            walled = np.concatenate([obstacle_set.edges, port_wall(segment.route)])
            obstacle_set = obstacle_set._replace(edges=walled, open_to_port=False)
        context = cycle.contexts[prediction.vessel.id]
        last, context.solution = context.solution, None
        if is_clear(obstacle_set, segment, states_along(segment, segment.route, 1.0)):
            # Cost is measured from the route, so one that meets every constraint is the optimum.
            path = within_limits(segment.route, segment.hull, segment.top_speed_mps)
            if is_valid(path, segment.route, zones, waters):
                cycle.counts["route_already_optimal"] += 1
                return path
        warm = last if last and last.problem_key == encounters else None
        for start, is_warm in self._starts(segment, obstacle_set, waters, cycle, warm):
            found = solvers.optimise(self._solver, segment, obstacle_set, start, warm=is_warm)
            if found is None:
                cycle.counts["solver_failures"] += 1
                continue
            path = within_limits(path_through(segment, *found), segment.hull, segment.top_speed_mps)
            if is_valid(path, segment.route, zones, waters):
                context.solution = Solution(
                    cycle.time, encounters, path - segment.route, found.stretch
                )
                return path
            cycle.counts["failed_verification"] += 1
        return None

    def _starts(
        self,
        segment: ReferenceSegment,
        obstacle_set: ObstacleSet,
        waters: Waters,
        cycle: CycleData,
        last: Solution | None,
    ) -> Iterator[tuple[Trajectory, bool]]:
        """The last solution, shifted in time and laid along her present route; failing that, A*."""
        if last and 0 <= cycle.time - last.time <= _WARM_FOR_S:
            later = segment.route + shifted(last.off_route, (cycle.time - last.time) / STEP_S)
            later[0] = segment.route[0]
            cycle.counts["warm_starts"] += 1
            yield Trajectory(states_along(segment, later, last.stretch), last.stretch), True
        cycle.counts["cold_starts"] += 1
        yield searched_start(segment, obstacle_set, waters), False


def problem_of(
    prediction: LocalPrediction, zones: Sequence[Zone], waters: Waters
) -> tuple[ReferenceSegment, ObstacleSet]:
    """Her leg, and what is near it."""
    reach_m = max(2 * max(zone.margin_m for zone in zones), _LEAST_REACH_M)
    edges = waters.edges_near(prediction.path, _SEARCHED_REACHES * reach_m)
    return reference_segment(prediction.path, prediction.vessel.hull, zones), obstacle_set_of(
        zones, edges, reach_m
    )


def searched_start(
    segment: ReferenceSegment, obstacle_set: ObstacleSet, waters: Waters
) -> Trajectory:
    """The start that short-term A* gives."""
    path, stretch = initial_guess.search(obstacle_set, segment, waters.grid)
    return Trajectory(states_along(segment, path, stretch), stretch)
