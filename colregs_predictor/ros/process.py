"""The life of a process that uses ROS."""

import signal
import sys
import time
import traceback
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.signals import SignalHandlerOptions

from colregs_predictor.core.errors import InputError

_BAD_INPUT = 2  # The exit status.
_STOPS = signal.SIGINT, signal.SIGTERM  # The signals that end the process.
_SAME_STOP_S = (
    2.0  # Ctrl-C comes twice within this time: from the terminal, and from `ros2 launch`.
)


class _Stop:
    """Raises KeyboardInterrupt on a signal, but not again while the process is tidying up."""

    def __init__(self) -> None:
        self.asked_at: float | None = None

    def __call__(self, *_: object) -> None:
        if self.asked_at is None or time.monotonic() - self.asked_at > _SAME_STOP_S:
            self.asked_at = time.monotonic()
            raise KeyboardInterrupt


def run(work: Callable[[], None]) -> int:
    """Do `work` with ROS running. The exit status is 0, also on a signal, or 2 for bad input."""
    stop = _Stop()
    try:
        for number in _STOPS:
            signal.signal(number, stop)
        _start_ros()
        work()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception as error:
        # rclpy's compiled code turns an interrupt within it into an error of another type.
        if stop.asked_at is None or not _is_from_rclpy(error):
            raise
    finally:
        for number in _STOPS:
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _is_from_rclpy(error: Exception) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    innermost, _ = list(frames)[-1]
    return str(innermost.f_globals.get("__name__")).startswith("rclpy")


def _start_ros() -> None:
    try:
        # rclpy's own handlers would shut ROS down before a last message could be sent.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS did not start: {error}") from error
