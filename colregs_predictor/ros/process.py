"""The life of a process that uses ROS."""

import sys
import traceback
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.signals import SignalHandlerOptions

from colregs_predictor.core.errors import InputError
from colregs_predictor.ros import inbox
from colregs_predictor.ros.stop import Stop, ignore_stops

_BAD_INPUT = 2  # The exit status.


def run(work: Callable[[], None]) -> int:
    """Do `work` with ROS running. The exit status is 0, also on a signal, or 2 for bad input."""
    stop = Stop()
    try:
        stop.listen()
        _start_ros()
        work()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception as error:
        if stop.asked_at is None or not _may_be_an_interrupt(error):
            raise
    finally:
        ignore_stops()
        rclpy.try_shutdown()
    return 0


def _may_be_an_interrupt(error: Exception) -> bool:
    """Compiled code turns an interrupt within it into another error. rclpy's gives no cause."""
    if isinstance(error.__cause__, KeyboardInterrupt):
        return True
    frames = traceback.walk_tb(error.__traceback__)
    innermost, _ = list(frames)[-1]
    return str(innermost.f_globals.get("__name__")).startswith(("rclpy", inbox.__name__))


def _start_ros() -> None:
    try:
        # rclpy's own handlers would shut ROS down before a last message could be sent.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS did not start: {error}") from error
