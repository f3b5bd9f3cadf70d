"""Keeps one worker alive and fed."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.plan import Plan
from colregs_predictor.runtime.process import WorkerProcess
from colregs_predictor.runtime.protocol import (
    Done,
    Job,
    Ready,
    Refused,
    Setup,
    Warned,
    WhatIfReply,
    WhatIfRequest,
)

_SILENT_START_S, _LONGEST_START_S = 30.0, 900.0
"""A worker that is starting shows life every second. A cold compile takes minutes."""

_LONGEST_REST_S = 30.0
_MOST_PATIENCE = 8
_CALL_EVERY_S = 1.0
"""Reports are passed on, and an answer expected, this often even when no cycle is asked for."""


class Source(Protocol):
    """What a worker has to be told."""

    epoch: int
    plan: Plan | None

    def setup(self) -> Setup:
        """The settings, and the traffic memory as it is now."""
        ...

    def recent(self) -> list[bytes]:
        """The reports from which a new worker gets the picture."""
        ...

    def news(self) -> list[bytes]:
        """The reports since the last call of this or `recent`."""
        ...


class Supervisor:
    """Replaces a worker that ends or stays silent for `timeout_s`. Call `tend` often."""

    def __init__(
        self, first: WorkerProcess, source: Source, timeout_s: float, warn: Callable[[str], object]
    ) -> None:
        self.ready: Ready | None = None
        """What the first worker said when it became ready."""
        self.working = False
        self.replaced = 0
        self.loss, self.lost_at = "", -float("inf")
        """Why the last worker was given up, and when."""
        self.failure = ""
        """The last line of the error that stopped the latest cycle, if one did."""
        self._source, self._timeout_s, self._warn = source, timeout_s, warn
        self.losses_in_a_row = 0
        self._asked: deque[tuple[float, bool]] = deque()
        self._start(first)

    @property
    def pid(self) -> int:
        """The present worker's process id."""
        return self._worker.pid

    @property
    def free(self) -> bool:
        """Whether a cycle may be asked for."""
        return self.working and not any(cycle for _, cycle in self._asked)

    def ask(self, time_s: float | None = None, budget_s: float = 0.0) -> None:
        """Pass on the new reports and, given a time, ask for a cycle."""
        plan = None if time_s is None else self._source.plan
        self._send(Job(self._source.epoch, self._source.news(), time_s, budget_s, plan))

    def put(self, question: WhatIfRequest) -> None:
        """Ask a what-if question."""
        self._asked.append((time.monotonic(), False))
        self._worker.send(question)

    def poll(self) -> Iterator[tuple[Done | WhatIfReply, float]]:
        """What has come, and how long each took. A refused start raises InputError."""
        if not self._given_up:
            yield from self._answers()

    def tend(self) -> None:
        """Replace the worker or pass on reports, as needed. Poll first."""
        if self._given_up:
            self._replace_if_due()
        elif fault := self._fault():
            self._give_up(fault)
        if not self.working:
            self._source.news()  # the next worker starts from `recent`
        elif time.monotonic() - self._called > _CALL_EVERY_S:
            self.ask()

    def close(self) -> None:
        """End the worker."""
        self._worker.close()

    def _start(self, worker: WorkerProcess) -> None:
        self._worker, self._given_up = worker, False
        self._started = self._heard = self._called = time.monotonic()
        worker.send(self._source.setup())

    def _send(self, job: Job) -> None:
        self._called = time.monotonic()
        self._asked.append((self._called, job.time is not None))
        self._worker.send(job)

    def _answers(self) -> Iterator[tuple[Done | WhatIfReply, float]]:
        for arrived, message in self._worker.received():
            self._heard = arrived
            if isinstance(message, Refused):
                if not self.ready:
                    raise InputError(message.reason)
                self._give_up(f"could not start: {message.reason}")
            elif isinstance(message, Ready):
                self.ready, self.working = self.ready or message, True
                self._send(Job(self._source.epoch, self._source.recent()))
            elif isinstance(message, Warned):
                self._warn(message.text)
            elif isinstance(message, WhatIfReply):
                yield message, arrived - self._asked.popleft()[0]
            elif isinstance(message, Done):
                asked_at, _ = self._asked.popleft()
                if message.failure:
                    self._note_failure(message.failure)
                elif message.cycle:
                    self.failure, self.losses_in_a_row = "", 0
                    yield message, arrived - asked_at

    def _note_failure(self, traceback: str) -> None:
        failure = traceback.strip().splitlines()[-1]
        if not self.failure:
            self._warn(f"A cycle failed. {traceback}")
        self.failure = failure

    def _fault(self) -> str | None:
        now, status = time.monotonic(), self._worker.exit_status()
        if status is not None:
            return f"was ended by signal {-status}" if status < 0 else f"exited with {status}"
        if not self.working:
            stuck = now - self._heard > _SILENT_START_S or now - self._started > _LONGEST_START_S
            return "hung while starting" if stuck else None
        # A first cycle that is merely slow must not lose one worker after another.
        patience_s = self._timeout_s * min(2**self.losses_in_a_row, _MOST_PATIENCE)
        if self._asked and now - max(self._asked[0][0], self._heard) > patience_s:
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
