"""Everything that one vessel carries from one cycle to the next."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from colregs_predictor.core.prediction import Intent, Situation
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points

Reprojection = Callable[[Points], Points]
"""Converts points from one working area's frame to another's."""

BELIEVED = 0.5
"""A stated goal is believed if its probability is above this."""


class Route(NamedTuple):
    """Waypoints to a goal or, if it is not `reached`, as far towards it as a way was found.

    `draught_m` is the class of draught of the waters in which it was planned.
    """

    goal: complex
    draught_m: float
    waypoints: Points
    reached: bool
    leads_on: bool = False
    """Whether it ends only because the goal is beyond the search's range. She would not stop."""


class Hypotheses(NamedTuple):
    """Her last hypotheses before the rules were applied, from `report_time` on.

    Each keeps its row from one report to the next. The first is the most probable.
    """

    report_time: float
    evidence: Hashable
    """Identifies what they were made from, besides her motion."""
    position: complex
    velocity: complex
    paths: Points
    """Shape (rows, steps): a point every STEP_S."""
    radii_m: Floats
    """Shape (rows, steps)."""
    probabilities: Floats
    intents: tuple[Intent, ...]
    published: tuple[tuple[int, float], ...]
    """The rows that are distinct enough to publish, each with the probability it stands for."""
    goal_belief: float | None = None
    """The probability that she is bound for her stated goal, or None if she has none."""


class OwnPromise(NamedTuple):
    """What own ship is held to in one encounter, from its beginning to its end."""

    velocity: complex
    """Hers when it began."""
    gives_way: bool
    side: int
    acts: bool
    """Whether she is to keep clear by now. Standing on, she is not at first."""


class EncounterState(NamedTuple):
    """What one vessel remembers of another, while a ruling on the two is in force."""

    situation: Situation
    """By bearings alone, as it was when the encounter began. Duties are judged in every cycle."""
    crossing_angle_rad: float
    was_seen: bool = False
    """Whether their reported courses have shown the risk, and not only their predicted routes."""
    unresolved_since: float | None = None
    """The time of the report since which the two have been standing into danger, if they are."""
    promise: OwnPromise | None = None
    """If one of the two is own ship."""


class Solution(NamedTuple):
    """The last solution of her optimal control problem, from which the next one starts."""

    time: float
    problem_key: Hashable
    """Identifies the encounters that it was solved for."""
    evidence: Hashable
    """Identifies the reports that it was solved for."""
    off_route: Points | None
    """At each step, the solution's position less the route's. None if no solution was found."""
    either_side: bool = False
    """Whether she had to give up the lawful sides."""


@dataclass(slots=True)
class VesselContext:
    """One vessel's state between cycles. Points are in the frame centred on `frame_centre`.

    A stage replaces a field's value and never changes one in place. That makes a shallow copy
    safe for `what_if`, and shows the worker which contexts it must send back to the node.
    """

    frame_centre: Position
    report_time: float = -math.inf
    """Of the latest report that a cycle has seen."""
    in_tow: bool = False
    routes: Mapping[str, Route] = field(default_factory=dict)
    """By the goal's name, the least recently used first."""
    earlier_routes: Mapping[str, Route] = field(default_factory=dict)
    """Her routes when `earlier` was made."""
    hypotheses: Hypotheses | None = None
    earlier: Hypotheses | None = None
    """Her last hypotheses of an earlier period than those. New ones are kept steady by these."""
    encounters: Mapping[str, EncounterState] = field(default_factory=dict)
    """By the other vessel's id."""
    judgements: Mapping[str, Any] = field(default_factory=dict, metadata={"cache": True})
    """By the other vessel's id: the last judgement of their pass. A new worker does without."""
    solution: Solution | None = None
    cycles_waited: Mapping[str, int] = field(default_factory=dict)
    """By stage: for how many cycles in a row there has been no time for her."""

    def reprojected(self, frame_centre: Position, convert: Reprojection) -> "VesselContext":
        """Return this context in another frame. Every field that holds points is converted here."""
        routes = {
            name: route._replace(
                goal=complex(convert(np.array([route.goal]))[0]), waypoints=convert(route.waypoints)
            )
            for name, route in self.routes.items()
        }
        hypotheses, earlier = (
            one
            and one._replace(
                position=complex(convert(np.array([one.position]))[0]), paths=convert(one.paths)
            )
            for one in (self.hypotheses, self.earlier)
        )
        # A solution is relative to her route, and the two frames' axes differ by under a degree.
        moved = replace(self, frame_centre=frame_centre, judgements={}, earlier_routes={})
        return replace(moved, routes=routes, hypotheses=hypotheses, earlier=earlier)
