"""The life of the worker process."""

import ctypes
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection
from queue import SimpleQueue
from threading import Event, Thread

from colregs_predictor.core.errors import InputError
from colregs_predictor.runtime.protocol import (
    Ping,
    Preparing,
    Ready,
    Refused,
    Warned,
    WhatIfRequest,
)

_PR_SET_PDEATHSIG = 1
_BEAT_S = 1.0
_NICENESS = 5
"""On a shared core the node gets three quarters: a late cycle costs less than a late tick."""


def main(descriptor: int) -> None:
    """Serve the node on an inherited socket until it goes."""
    _end_with_the_node()
    os.nice(_NICENESS)
    with Connection(descriptor) as node, suppress(EOFError, ConnectionError):
        _serve(node)


def _serve(node: Connection) -> None:
    logged: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.getLogger("colregs_predictor").addHandler(QueueHandler(logged))

    def send(message: object) -> None:
        while not logged.empty():
            node.send(Warned(logged.get().getMessage()))
        node.send(message)

    try:
        with _beating(node, Preparing()):
            from colregs_predictor.runtime.worker_service import WorkerService

            service = WorkerService(node.recv)
    except InputError as error:
        send(Refused(str(error)))
        node.recv()  # to be ended by the node, once it has read why
        return
    send(Ready(service.chart_bounds, service.new_shore()))
    while True:
        asked = node.recv()
        if isinstance(asked, WhatIfRequest):
            send(service.reply(asked))
        else:
            send(asked if isinstance(asked, Ping) else service.do(asked))


def _end_with_the_node() -> None:
    """A hung or frozen worker would never notice that its socket had closed."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


@contextmanager
def _beating(node: Connection, sign: object) -> Iterator[None]:
    """Show signs of life, so that minutes of compiling are not taken for a hang."""
    finished = Event()

    def beat() -> None:
        with suppress(ConnectionError):
            while not finished.wait(_BEAT_S):
                node.send(sign)

    heart = Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield
    finally:
        finished.set()
        heart.join()
