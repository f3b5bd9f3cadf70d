"""The life of the worker process."""

import ctypes
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from threading import Event, Thread

from colregs_predictor.live.protocol import Preparing, Ready, Refused
from colregs_predictor.model.errors import InputError

_PR_SET_PDEATHSIG = 1
_BEAT_S = 1.0


def main(descriptor: int) -> None:
    """Serve the node on an inherited socket until it goes."""
    _end_with_the_node()
    with Connection(descriptor) as node, suppress(EOFError, ConnectionError):
        _serve(node)


def _serve(node: Connection) -> None:
    try:
        with _beating(node, Preparing()):
            from colregs_predictor.live.jobs import Jobs

            jobs = Jobs(node.recv)
    except InputError as error:
        node.send(Refused(str(error)))
        node.recv()  # to be ended by the node, once it has read why
        return
    node.send(Ready(jobs.chart_bounds))
    while True:
        node.send(jobs.do(node.recv()))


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
