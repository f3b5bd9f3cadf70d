"""What the network is told of a stated goal: where it is, and how well each candidate leads there.

The fields are those of `observations.py`, in the same axes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import clearance
from colregs_predictor.core.geometry import interpolate, norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Motion
from colregs_predictor.history.index import IndexArrays
from colregs_predictor.history.queries import Passages, own_keys_of, stopping_places, track_from
from colregs_predictor.hypotheses.generator import CandidateSet
from colregs_predictor.hypotheses.goals import distance_left_m
from colregs_predictor.hypotheses.paths import CandidatePaths, PathKind
from colregs_predictor.routing.path_follower import project_onto

_AT_THE_GOAL_M = 300.0  # Past stops within this distance were made at the goal.
_PASSAGE_STEP_S = 60.0  # A past passage is followed on in steps of this time,
_PASSAGE_STEPS = 120  # for up to this many steps, to see whether it came to the goal.


def describe_goal(
    surroundings: NDArray[np.void],
    paths: NDArray[np.void],
    candidates: CandidateSet,
    history: IndexArrays,
) -> None:
    """Fill in the goal's fields of a vessel's SURROUNDINGS record (1,) and PATH records."""
    assert candidates.goal is not None
    goal, route, _, aim, _ = candidates.goal
    vessel, end = candidates.vessel, complex(route.waypoints[-1])
    here, level = vessel.motion.position, towards(-vessel.motion.course_rad)
    stops = stopping_places(history, goal.point, _AT_THE_GOAL_M, own_keys_of(vessel))
    values = {
        "has_goal": 1.0,
        "goal_is_port": goal.is_port,
        "goal": (goal.point - here) * level,
        "goal_aim": (aim - here) * level,
        "goal_route_m": distance_left_m(route.waypoints, here),
        "goal_reached": route.reached,
        "goal_beyond_range": route.leads_on,
        "goal_short_by_m": abs(goal.point - end),
        "goal_clearance_m": clearance(candidates.waters.grid, end),
        "goal_stops": stops["stops"].sum(),
        "goal_own_stops": stops["own_stops"].sum(),
    }
    for name, value in values.items():
        surroundings[name] = value
    target = end if route.leads_on else goal.point
    _describe_paths(
        paths,
        candidates.paths,
        vessel.motion,
        route.waypoints,
        target,
        history,
        candidates.passages,
    )


@compiled
def _describe_paths(
    records: NDArray[np.void],
    paths: CandidatePaths,
    motion: Motion,
    waypoints: Points,
    goal: complex,
    history: IndexArrays,
    passages: Passages,
) -> None:
    """Fill in how near each path comes to the goal, and how much of the route it leaves to go."""
    to_go_m, ahead = np.zeros(len(waypoints)), towards(motion.course_rad)
    for k in range(len(waypoints) - 2, -1, -1):
        to_go_m[k] = to_go_m[k + 1] + norm(waypoints[k + 1] - waypoints[k])
    for row in range(len(paths.kinds)):
        record, curve = records[row], paths.curves[row]
        track = curve[: int(min(paths.stop_m[row] / paths.stride_m, len(curve))) + 2]
        if paths.kinds[row] == PathKind.PASSAGE:
            passage = passages[int(paths.origins[row]["rank"])]
            track, recorded = track_from(
                history, passage, passage["sense"], _PASSAGE_STEPS, _PASSAGE_STEP_S
            )
            track = track[: max(recorded, 2)]
        index, record["goal_miss_m"] = project_onto(track, goal)
        nearest = interpolate(track, index)
        record["goal_nearest_m"] = norm(nearest - motion.position)
        record["goal_left_at_nearest_m"] = _left_m(waypoints, to_go_m, nearest)
        for k in range(len(record["position"])):
            place = motion.position + record["position"][k] * ahead
            record["goal_left_m"][k] = _left_m(waypoints, to_go_m, place)


@compiled
def _left_m(waypoints: Points, to_go_m: Floats, place: complex) -> float:
    """Return how far it is from a place to the route's end, by its next waypoint."""
    k = min(math.floor(project_onto(waypoints, place)[0]) + 1, len(waypoints) - 1)
    return float(norm(waypoints[k] - place) + to_go_m[k])
