"""Stopping a process on Ctrl-C or SIGTERM. It imports little, so that it can be set up first."""

import os
import signal
import sys
import threading
import time

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM  # Either of these stops a process.
_SAME_STOP_S = 2.0
"""Ctrl-C comes twice within this time: from the terminal, and from `ros2 launch`."""


class Stop:
    """Raises KeyboardInterrupt on a signal, but not again while the process is tidying up."""

    def __init__(self) -> None:
        self.asked_at: float | None = None

    def listen(self) -> None:
        """Take over Ctrl-C and SIGTERM."""
        for number in STOP_SIGNALS:
            signal.signal(number, self._interrupt)
        sys.unraisablehook = _repeat_lost_stop

    def _interrupt(self, *_: object) -> None:
        if self.asked_at is None or time.monotonic() - self.asked_at >= _SAME_STOP_S:
            self.asked_at = time.monotonic()
            raise KeyboardInterrupt


def ignore_stops() -> None:
    """Let the process finish tidying up, however often it is asked to stop."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _repeat_lost_stop(lost: "sys.UnraisableHookArgs") -> None:
    """Signal again if the interrupt was raised in a finaliser, where Python discards it."""
    if lost.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(lost)
        return
    timer = threading.Timer(_SAME_STOP_S, os.kill, (os.getpid(), signal.SIGTERM))
    timer.daemon = True
    timer.start()
