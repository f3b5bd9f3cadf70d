"""Everything that one vessel carries from one cycle to the next."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalPrediction

Reprojection = Callable[[Points], Points]
"""Converts points from one working area's frame to another's."""


class Route(NamedTuple):
    """Waypoints to a goal or, if it is not `reached`, to the water nearest to it.

    `draught_m` is the class of draught of the waters in which it was planned.
    """

    goal: complex
    draught_m: float
    waypoints: Points
    reached: bool


class Duty(NamedTuple):
    """One vessel's part in an encounter, and the number of the rule that gives it to her."""

    situation: Situation
    gives_way: bool
    rule: int


class EncounterState(NamedTuple):
    """One vessel's role towards another, as it was settled when their encounter began."""

    duty: Duty
    crossing_angle_rad: float
    unresolved_since: float
    """The time since which the two have been set to pass too close."""


class Solution(NamedTuple):
    """The last solution of her optimal control problem, from which the next one starts."""

    time: float
    problem_key: Hashable
    """Identifies the encounters that it was solved for."""
    off_route: Points
    """At each step, the solution's position less the route's."""
    stretch: float


@dataclass(slots=True)
class VesselContext:
    """One vessel's state between cycles. Points are in the frame centred on `frame_centre`.

    A stage replaces a field's value and never changes one in place. That makes a shallow copy
    safe for `what_if`, and shows the worker which contexts it must send back to the node.
    """

    frame_centre: Position
    routes: Mapping[str, Route] = field(default_factory=dict)
    """By the goal's name, the least recently used first."""
    prediction: LocalPrediction | None = None
    """Her last hypotheses, before the rules were applied."""
    encounters: Mapping[str, EncounterState] = field(default_factory=dict)
    """By the other vessel's id."""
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
        prediction = self.prediction and replace(
            self.prediction,
            hypotheses=tuple(replace(h, path=convert(h.path)) for h in self.prediction.hypotheses),
        )
        # A solution is relative to her route, and the two frames' axes differ by under a degree.
        return replace(self, frame_centre=frame_centre, routes=routes, prediction=prediction)
