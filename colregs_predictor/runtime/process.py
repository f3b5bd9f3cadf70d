"""A worker process, seen from the node. No call here waits for it, except `close`."""

import os
import pickle
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from threading import Thread

ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
}
"""The matrices are small, and idle pools of threads would only take time from the node."""

# Not multiprocessing, whose spawn leaves a third process running; and not `-m`, which would let
# the working folder hide the installed package.
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from colregs_predictor.runtime.worker import main; main(int(sys.argv[1]))"
)
_REAPED_WITHIN_S = 2.0  # A killed worker is waited for this long.


class WorkerProcess:
    """Threads do the reading and writing, since a frozen worker's socket fills or stops short.

    Make it in the main thread: Linux ends the worker with the thread that started it.
    """

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *sys.path],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD,
                start_new_session=True,  # Ctrl-C is for the node, which then ends the worker
            )
        self.pid = self._process.pid
        self._outbox: SimpleQueue[object] = SimpleQueue()
        self._inbox: SimpleQueue[tuple[float, object]] = SimpleQueue()
        for work in (self._write, self._read):
            connection = Connection(os.dup(self._socket.fileno()))
            Thread(target=work, args=(connection,), daemon=True).start()

    def send(self, message: object) -> None:
        """Queue a message."""
        self._outbox.put(message)

    def received(self) -> Iterator[tuple[float, object]]:
        """The messages that have come, each after its time of arrival on the monotonic clock."""
        while not self._inbox.empty():
            yield self._inbox.get()

    def exit_status(self) -> int | None:
        """None while it runs, and minus the signal's number if one ended it."""
        return self._process.poll()

    def kill(self) -> None:
        """End it, frozen or not. It holds nothing that the node lacks."""
        self._process.kill()
        self._outbox.put(None)
        self._socket.close()

    def close(self) -> None:
        """End it, and see it gone."""
        self.kill()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_REAPED_WITHIN_S)

    def _write(self, connection: Connection) -> None:
        with connection, suppress(OSError):
            while (message := self._outbox.get()) is not None:
                connection.send(message)

    def _read(self, connection: Connection) -> None:
        with connection, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                message = connection.recv()
                self._inbox.put((time.monotonic(), message))
