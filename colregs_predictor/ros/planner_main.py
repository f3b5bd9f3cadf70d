"""The start of `planner_node`."""

import os

from colregs_predictor.ros.stop import Stop
from colregs_predictor.runtime.process import ONE_THREAD

_SIGNALS_EVERY_S = 0.2  # Python sees a signal only when the executor stops waiting.


def main() -> int:
    """Run `planner_node`."""
    os.environ.update(ONE_THREAD)
    # So that SIGTERM, like Ctrl-C, also ends a start that is still importing.
    Stop().listen()
    try:
        from colregs_predictor.ros.process import run

        return run(_spin)
    except KeyboardInterrupt:
        return 0


def _spin() -> None:
    import rclpy

    from colregs_predictor.ros.planner_node import PlannerNode

    node = PlannerNode()
    try:
        while True:
            rclpy.spin_once(node, timeout_sec=_SIGNALS_EVERY_S)
    finally:
        node.end()
