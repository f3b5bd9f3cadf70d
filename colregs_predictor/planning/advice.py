"""What the planner answers."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from colregs_predictor.core.plan import Plan
from colregs_predictor.core.units import Floats


class PlanStatus(str, Enum):
    """Whether own ship sails her route, and why not. Later releases may add more."""

    UNDER_WAY = "under_way"
    ON_STATION = "on_station"
    """She has come to the route's end. She stays there, or leaves it only to avoid a vessel."""
    NO_ROUTE = "no_route"
    NO_POSITION = "no_position"
    """Her position is missing or in doubt, so she stops."""
    NO_PREDICTIONS = "no_predictions"
    """They are missing or stale, so she holds her place. She also does in the next three."""
    START_ASHORE = "start_ashore"
    GOAL_ASHORE = "goal_ashore"
    """A waypoint is on land, or too near to it."""
    NO_WAY = "no_way"


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Advice:
    """What own ship is to do. Angles are counter-clockwise from true east."""

    plan: Plan | None
    """Her timed track over the ground. It is None without a route or a position."""
    reason: str
    """For people to read."""
    status: PlanStatus
    heading_rad: Floats = field(default_factory=lambda: np.empty(0))
    """Her heading at each point of the plan. In a current it differs from her course."""
    speed_mps: Floats = field(default_factory=lambda: np.empty(0))
    """The speed through the water to order at each point of the plan."""
    set_rad: float = 0.0
    """The direction in which the current flows."""
    drift_mps: float = 0.0
    """The speed of the current."""
    warnings: tuple[str, ...] = ()
    """What she sails in spite of, such as a silent radar. The reason ends with them."""
