"""Keeps one worker alive and fed."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from colregs_predictor.chart.shore import Shore
from colregs_predictor.core.errors import InputError
from colregs_predictor.runtime.process import WorkerProcess
from colregs_predictor.runtime.protocol import (
    ChartRead,
    Done,
    Job,
    Ping,
    Ready,
    Refused,
    Setup,
    TrackingCompiled,
    Warned,
    WhatIfReply,
    WhatIfRequest,
)

_SILENT_START_S = 30.0  # A worker that is starting shows life every second. It may miss this many.
_LONGEST_START_S = 3600.0  # A first start compiles, which takes long on a small computer.
_LONGEST_REST_S = 30.0  # After repeated losses, the next worker starts at most this much later.
_MOST_PATIENCE = (
    8  # After repeated losses, the timeout grows to at most this many times its length.
)
_CALL_EVERY_S = 1.0  # A sign of life is asked for this often, even when no cycle is.
_CONTEXTS_TRIED = (
    2  # After more losses in a row, the contexts may be the cause, and are left behind.
)


class Source(Protocol):
    """What a worker has to be told."""

    def setup(self, *, with_contexts: bool) -> Setup:
        """Return what a new worker starts from."""
        ...

    def job(self, time: float, budget_s: float) -> Job:
        """Return the request for a cycle, with what has changed since the last call."""
        ...


class _Request(NamedTuple):
    sent_at: float
    is_cycle: bool


class Supervisor:
    """Replaces a worker that ends or stays silent for `timeout_s`. Call `tend` often."""

    def __init__(
        self, first: WorkerProcess, source: Source, timeout_s: float, warn: Callable[[str], object]
    ) -> None:
        self.shore: Shore | None = None
        """The latest that a worker has sent."""
        self.chart: ChartRead | None = None
        """What a worker has said of the chart, once one has read it."""
        self.tracking_compiled = False
        """Whether the code that the node's process needs is on disk."""
        self.ready = False
        """Whether any worker has become ready."""
        self.working = False
        self.replaced = 0
        self.loss, self.lost_at = "", -float("inf")
        """Why the last worker was given up, and when."""
        self.failure = ""
        """The last line of the error that stopped the latest cycle, if one did."""
        self._source, self._timeout_s, self._warn = source, timeout_s, warn
        self.losses_in_a_row = 0
        self._asked: deque[_Request] = deque()
        self._start(first)

    @property
    def pid(self) -> int:
        """The present worker's process id."""
        return self._worker.pid

    @property
    def free(self) -> bool:
        """Whether a cycle may be asked for."""
        return self.working and not any(request.is_cycle for request in self._asked)

    def ask(self, time_s: float, budget_s: float) -> None:
        """Ask for a cycle."""
        self._send(self._source.job(time_s, budget_s))

    def put(self, question: WhatIfRequest) -> None:
        """Ask a what-if question."""
        self._send(question)

    def poll(self) -> Iterator[tuple[Done | WhatIfReply, float]]:
        """Yield each answer that has come, and its seconds. A refused start raises InputError."""
        if not self._given_up:
            yield from self._answers()

    def tend(self) -> None:
        """Replace the worker or ask it for a sign of life, as needed. Poll first."""
        if self._given_up:
            self._replace_if_due()
        elif fault := self._fault():
            self._give_up(fault)
        if self.working and time.monotonic() - self._called > _CALL_EVERY_S:
            self._send(Ping())

    def close(self) -> None:
        """End the worker."""
        self._worker.close()

    def _start(self, worker: WorkerProcess) -> None:
        self._worker, self._given_up = worker, False
        self._started = self._heard = self._called = time.monotonic()
        worker.send(self._source.setup(with_contexts=self.losses_in_a_row <= _CONTEXTS_TRIED))

    def _send(self, request: Job | WhatIfRequest | Ping) -> None:
        self._called = time.monotonic()
        self._asked.append(_Request(self._called, isinstance(request, Job)))
        self._worker.send(request)

    def _answers(self) -> Iterator[tuple[Done | WhatIfReply, float]]:
        for arrived, message in self._worker.received():
            self._heard = arrived
            if isinstance(message, Refused | Ready | ChartRead | TrackingCompiled):
                self._note_start(message)
            elif isinstance(message, Warned):
                self._warn(message.text)
            elif isinstance(message, Done | WhatIfReply | Ping):
                took_s = arrived - self._asked.popleft().sent_at
                if isinstance(message, Done):
                    self._note_outcome(message)
                if not isinstance(message, Ping):
                    yield message, took_s

    def _note_start(self, message: Refused | Ready | ChartRead | TrackingCompiled) -> None:
        if isinstance(message, Refused):
            if not self.ready:
                raise InputError(message.reason)
            self._give_up(f"could not start: {message.reason}")
        elif isinstance(message, ChartRead):
            self.chart, self.shore = message, self.shore or message.shore
        elif isinstance(message, TrackingCompiled):
            self.tracking_compiled = True
        else:
            self.ready = self.working = self.tracking_compiled = True
            self.shore = message.shore or self.shore

    def _note_outcome(self, done: Done) -> None:
        self.shore = done.shore or self.shore
        if not done.failure:
            self.failure, self.losses_in_a_row = "", 0
            return
        if not self.failure:
            self._warn(f"A cycle failed. {done.failure}")
        self.failure = done.failure.strip().splitlines()[-1]

    def _fault(self) -> str | None:
        now, status = time.monotonic(), self._worker.exit_status()
        if status is not None:
            return f"was ended by signal {-status}" if status < 0 else f"exited with {status}"
        if not self.working:
            stuck = now - self._heard > _SILENT_START_S or now - self._started > _LONGEST_START_S
            return "hung while starting" if stuck else None
        # A first cycle that is merely slow must not lose one worker after another.
        patience_s = self._timeout_s * min(2**self.losses_in_a_row, _MOST_PATIENCE)
        if self._asked and now - max(self._asked[0].sent_at, self._heard) > patience_s:
            return f"did not answer for {patience_s:g} s"
        return None

    def _give_up(self, why: str) -> None:
        self._warn(f"The worker {why}. Another is being started.")
        self._worker.kill()
        self._asked.clear()
        self.loss, self.lost_at = why, time.monotonic()
        self.working, self._given_up = False, True
        self.losses_in_a_row += 1

    def _replace_if_due(self) -> None:
        rest_s = min(2 ** (self.losses_in_a_row - 1) - 1, _LONGEST_REST_S)
        if time.monotonic() - self.lost_at < rest_s:
            return
        try:
            # A killed worker that is not gone yet is reaped by subprocess, at the next start.
            self._worker.exit_status()
            self._start(WorkerProcess())
            self.replaced += 1
        except OSError as error:
            self._give_up(f"could not be started: {error.strerror}")
