"""The life of the worker process."""

import ctypes
import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from threading import Thread

from colregs_predictor.core.errors import InputError
from colregs_predictor.runtime.protocol import (
    Ping,
    Preparing,
    Ready,
    Refused,
    Warned,
    WhatIfRequest,
)

_PR_SET_PDEATHSIG = 1  # From linux/prctl.h.
_BEAT_S = 1.0  # A worker that is preparing shows a sign of life this often.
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
        with _beating(node) as tell:
            from colregs_predictor.runtime.worker_service import WorkerService

            service = WorkerService(node.recv, tell)
    except InputError as error:
        send(Refused(str(error)))
        node.recv()  # to be ended by the node, once it has read why
        return
    send(Ready(service.new_shore()))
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
def _beating(node: Connection) -> Iterator[Callable[[object], None]]:
    """Show signs of life, so that minutes of compiling are not taken for a hang.

    Yields a function by which any thread can send the node news meanwhile.
    """
    news: SimpleQueue[object] = SimpleQueue()

    def beat() -> None:
        with suppress(ConnectionError):
            while (message := _next_or_sign_of_life(news)) is not None:
                node.send(message)

    heart = Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield news.put
    finally:
        news.put(None)
        heart.join()


def _next_or_sign_of_life(news: SimpleQueue[object]) -> object:
    try:
        return news.get(timeout=_BEAT_S)
    except Empty:
        return Preparing()
