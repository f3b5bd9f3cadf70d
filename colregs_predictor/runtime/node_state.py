"""What the node keeps, and so can give to any worker: tracks, history, contexts, scores, plan."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Mapping

from colregs_predictor.calibration.record import Scorecard
from colregs_predictor.core.measurements import Observation
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.plan import Plan
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Floats
from colregs_predictor.history.store import TrafficMemory, points_since
from colregs_predictor.lookout import Lookout
from colregs_predictor.runtime.protocol import Job, Setup
from colregs_predictor.tracking.context_store import Checkpoint, with_changes
from colregs_predictor.tracking.state import VesselState, changed_states

_LOG = logging.getLogger(__name__)
_BEHIND_S = 3600.0  # A stamp may be this far behind the clock.
_REVIEW_EVERY_S = 0.5  # The sources are judged this often.
_JUMP_S = 1.0  # A smaller step back is a clock being trimmed, and not a jump.


class NodeState:
    """The lookout on a clock that may jump. `epoch` counts its jumps back."""

    def __init__(
        self,
        settings: Settings,
        node_settings: NodeSettings,
        memory: TrafficMemory,
        warn: Callable[[str], object] = _LOG.warning,
    ) -> None:
        self.epoch = 0
        self.plan: Plan | None = None
        self.restricted_visibility = settings.restricted_visibility
        self.scorecard: Scorecard = {}
        """The latest that a worker has sent. It outlasts a jump of time."""
        self._settings, self._node_settings, self._memory = settings, node_settings, memory
        self.lookout = Lookout(settings, memory, warn)
        self._contexts: Checkpoint = {}
        self._latest = self._reviewed = -math.inf
        self._heard_until = 0.0
        self._sent_states: dict[str, VesselState] = {}
        self._sent_points = 0

    def observe(self, observation: Observation, now: float) -> str | None:
        """Take in an observation, or return why not. `now` is 0 until simulated time has begun."""
        self.follow(now)
        if observation.time < now - _BEHIND_S:
            return self.lookout.refuse(observation, "stamped over an hour ago", now)
        return self.lookout.observe(observation, now or None)

    def review(self, now: float) -> None:
        """Judge the sources when that is due. Call this often.

        The time of the previous call is used. By now every input that waited then has been heard,
        so a node that was held up does not take its own delay for silence.
        """
        self.follow(now)
        heard_until, self._heard_until = min(self._heard_until, now), now
        if heard_until and abs(heard_until - self._reviewed) >= _REVIEW_EVERY_S:
            self._reviewed = heard_until
            self.lookout.review(heard_until)

    def vessels(self, now: float) -> list[VesselState]:
        """Return the live vessels."""
        self.follow(now)
        return self.lookout.tracker.states(now)

    def follow(self, now: float) -> None:
        """If time has jumped back, keep only what was known by then."""
        if now < self._latest - _JUMP_S:
            self.epoch, self._latest = self.epoch + 1, now
            self.plan, self._contexts = None, {}
            self.lookout.rewind(now)
        self._latest = max(self._latest, now)

    def setup(self, *, with_contexts: bool = True) -> Setup:
        """Return what a new worker starts from. The next job will have every vessel's state."""
        self._sent_states, self._sent_points = {}, 0
        contexts, scorecard = (self._contexts, self.scorecard) if with_contexts else ({}, {})
        return Setup(
            self._settings, self._node_settings, self.epoch, self._new_points(), contexts, scorecard
        )

    def job(self, time: float, budget_s: float) -> Job:
        """Return the request for a cycle, with the states and history that the worker lacks."""
        sent, self._sent_states = self._sent_states, {s.id: s for s in self.vessels(time)}
        changed = changed_states(sent, self._sent_states)
        ids, points, in_fog = (
            list(self._sent_states),
            self._new_points(),
            self.restricted_visibility,
        )
        return Job(self.epoch, ids, changed, points, time, budget_s, self.plan, in_fog)

    def keep_contexts(self, changes: Checkpoint) -> None:
        """Note what a cycle has changed in the contexts, for the next worker."""
        self._contexts = with_changes(self._contexts, changes)

    def take_counts(self, worker_counts: Mapping[str, int]) -> Counter[str]:
        """Return the counts of a worker's cycle, with the tracker's added."""
        return self.lookout.tracker.take_counts(worker_counts)

    def _new_points(self) -> Floats:
        first, points = points_since(self._memory, self._sent_points)
        self._sent_points = first + len(points)
        return points
