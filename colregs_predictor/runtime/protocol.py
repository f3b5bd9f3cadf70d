"""The messages between the node and its worker. Each request gets exactly one answer."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # A starting worker must show signs of life before it imports these.
    from colregs_predictor.calibration.record import Scorecard
    from colregs_predictor.chart.shore import Shore
    from colregs_predictor.core.node_settings import NodeSettings
    from colregs_predictor.core.plan import Plan, Response
    from colregs_predictor.core.prediction import Cycle
    from colregs_predictor.core.settings import Settings
    from colregs_predictor.core.units import Floats
    from colregs_predictor.tracking.context_store import Checkpoint
    from colregs_predictor.tracking.state import VesselState


class Setup(NamedTuple):
    """A worker's first message: the traffic memory's rows, and what the last worker kept."""

    settings: Settings
    node_settings: NodeSettings
    epoch: int
    history: Floats
    contexts: Checkpoint
    scorecard: Scorecard


class Job(NamedTuple):
    """Take in what has changed since the last job, and predict from `time`.

    `ids` lists all live vessels in order, and `changed` those whose state is new. A new `epoch`
    means that time has jumped back, and that the contexts no longer apply.
    """

    epoch: int
    ids: list[str]
    changed: list[VesselState]
    history: Floats
    time: float
    budget_s: float
    plan: Plan | None
    restricted_visibility: bool = False


class Ping(NamedTuple):
    """Asks an idle worker for a sign of life, which is the same Ping."""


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


class ChartRead(NamedTuple):
    """A worker that is not ready yet has read the chart."""

    bounds: tuple[float, float, float, float] | None
    """West, south, east and north."""
    shore: Shore | None = None
    """Sent only if compiling takes long, so that dead reckoning stops at the land meanwhile."""


class TrackingCompiled(NamedTuple):
    """A worker that is not ready yet has left on disk the code that the node's process needs."""


class Ready(NamedTuple):
    """The worker can predict."""

    shore: Shore | None = None
    """Of the working area, if there is one before any traffic."""


class Refused(NamedTuple):
    """The worker cannot start on this input."""

    reason: str


class Done(NamedTuple):
    """A job's cycle and what it changed in the contexts, or the traceback of what stopped it."""

    epoch: int
    cycle: Cycle | None = None
    contexts: Checkpoint | None = None
    failure: str = ""
    shore: Shore | None = None
    """Of the working area, if that is new."""
    scorecard: Scorecard | None = None
    """What the calibrator has learnt, if this cycle changed it."""
