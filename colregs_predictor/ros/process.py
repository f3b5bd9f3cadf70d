"""The life of a process that uses ROS."""

import signal
import sys
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.signals import SignalHandlerOptions

from colregs_predictor.core.errors import InputError

_BAD_INPUT = 2


def run(work: Callable[[], None]) -> int:
    """Do `work` with ROS running. The exit status is 0, also on a signal, or 2 for bad input."""
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, signal.default_int_handler)
    try:
        _start_ros()
        work()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    finally:
        rclpy.try_shutdown()
    return 0


def _start_ros() -> None:
    try:
        # rclpy's own handlers would shut ROS down before a last message could be sent.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS did not start: {error}") from error
