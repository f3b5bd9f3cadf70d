"""What the node knows by itself, and so can give to any worker: reports, plan and memory."""

import math
import pickle

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.plan import Plan
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.runtime.journal import Journal
from colregs_predictor.runtime.protocol import Setup
from colregs_predictor.tracking.state import VesselState
from colregs_predictor.tracking.tracker import Tracker

_AHEAD_S, _BEHIND_S = 30.0, 3600.0
"""How far a stamp may be from the clock."""

_JUMP_S = 1.0
"""A smaller step back is a clock being trimmed."""

_PAGES_PER_VESSEL = 4
"""The journal also holds vessels that have gone silent or made way for riskier ones."""


class NodeState:
    """The picture on a clock that may jump. `epoch` counts its jumps back."""

    def __init__(
        self, settings: Settings, node_settings: NodeSettings, memory: TrafficMemory
    ) -> None:
        self.epoch = 0
        self.plan: Plan | None = None
        self._settings, self._node_settings, self._memory = settings, node_settings, memory
        self._latest = -math.inf
        self._news: list[bytes] = []
        self._begin([])
        # Velocity from positions is compiled code, which no callback may wait for.
        Tracker(settings).observe(Report(time=0.0, id="rehearsal", position=Position(0.0, 0.0)))

    def observe(self, report: Report, now: float) -> str | None:
        """Take in a report, or say why not. `now` is 0 until simulated time has begun."""
        self.follow(now)
        if now and report.time > now + _AHEAD_S:
            return "stamped in the future"
        if report.time < now - _BEHIND_S:
            return "stamped over an hour ago"
        refusal = self._take(report)
        if not refusal:
            self._memory.learn(report)
        return refusal

    def at(self, now: float) -> list[VesselState]:
        """The live vessels."""
        self.follow(now)
        self._journal.forget(now, _AHEAD_S)
        return self._tracker.at(now)

    def follow(self, now: float) -> None:
        """If time has jumped back, keep only what was known by then."""
        if now < self._latest - _JUMP_S:
            self.epoch, self._latest = self.epoch + 1, now
            self.plan = None
            self._begin(self._journal.before(now, _AHEAD_S))
        self._latest = max(self._latest, now)

    def setup(self) -> Setup:
        """The settings, and the traffic memory as it is now."""
        memory = pickle.dumps(self._memory, pickle.HIGHEST_PROTOCOL)
        return Setup(self._settings, self._node_settings, memory)

    def recent(self) -> list[bytes]:
        """The reports from which a new worker gets the picture."""
        self._news = []
        return self._journal.reports()

    def news(self) -> list[bytes]:
        """The reports since the last call of this or `recent`."""
        news, self._news = self._news, []
        return news

    def _begin(self, reports: list[Report]) -> None:
        self._tracker = Tracker(self._settings)
        self._journal = Journal(_PAGES_PER_VESSEL * self._settings.max_vessels)
        self._news = []
        for report in reports:
            self._take(report)

    def _take(self, report: Report) -> str | None:
        refusal = self._tracker.observe(report)
        if not refusal:
            self._news.append(self._journal.add(report))
        return refusal
