"""What the node and its worker say to each other. A Job gets one Done, a Question one Reply."""

from typing import NamedTuple

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.plan import Plan, Response
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.settings import Settings


class Setup(NamedTuple):
    """A worker's first message. `memory` is a pickled TrafficMemory."""

    settings: Settings
    node_settings: NodeSettings
    memory: bytes


class Job(NamedTuple):
    """Take in pickled reports and then, if there is a `time`, predict from it with `plan`.

    A new `epoch` means that time has jumped back, and that the earlier reports no longer hold.
    """

    epoch: int
    reports: list[bytes]
    time: float | None = None
    budget_s: float = 0.0
    plan: Plan | None = None


class WhatIfRequest(NamedTuple):
    """What if own ship followed this plan? A cycle from before `not_before` will not do."""

    plan: Plan
    not_before: float


class WhatIfReply(NamedTuple):
    """The responses of the vessels in the cycle at `time`, or else why there are none."""

    time: float = 0.0
    responses: tuple[Response, ...] = ()
    refusal: str = ""


class Warned(NamedTuple):
    """Something for the node's log."""

    text: str


class Preparing(NamedTuple):
    """A sign of life from a worker that is not ready yet."""


class Ready(NamedTuple):
    """The worker can predict. The chart's bounds are west, south, east and north."""

    chart_bounds: tuple[float, float, float, float] | None


class Refused(NamedTuple):
    """The worker cannot start on this input."""

    reason: str


class Done(NamedTuple):
    """A job's outcome: a cycle if one was asked for, or else the traceback of what stopped it."""

    epoch: int
    cycle: Cycle | None = None
    failure: str = ""
