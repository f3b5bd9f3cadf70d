"""The start of a node's process. It imports little, so that a stop is heard at once."""

import os
from collections.abc import Callable

from colregs_predictor.ros.stop import Stop
from colregs_predictor.runtime.process import ONE_THREAD


def start(work: Callable[[], None]) -> int:
    """Import ROS, do `work` with it running, and return the exit status."""
    os.environ.update(ONE_THREAD)
    # So that SIGTERM, like Ctrl-C, also ends a start that is still importing.
    Stop().listen()
    try:
        from colregs_predictor.ros.process import run

        return run(work)
    except KeyboardInterrupt:
        return 0
