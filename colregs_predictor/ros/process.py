"""The life of a process that uses ROS."""

import sys
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException

from colregs_predictor.core.errors import InputError

_BAD_INPUT = 2


def run(work: Callable[[], None]) -> int:
    """Do `work` with ROS running. The exit status is 0, also on a signal, or 2 for bad input."""
    try:
        _start_ros()
        work()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception:
        # A signal shuts ROS down under whichever call is in progress, and that call then fails.
        if rclpy.ok():
            raise
    finally:
        rclpy.try_shutdown()
    return 0


def _start_ros() -> None:
    try:
        rclpy.init()
    except RuntimeError as error:
        raise InputError(f"ROS did not start: {error}") from error
