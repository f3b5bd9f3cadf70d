"""The start of `planner_node`."""

from colregs_predictor.ros.start import start

_SIGNALS_EVERY_S = 0.2  # Python sees a signal only when the executor stops waiting.


def main() -> int:
    """Run `planner_node`."""
    return start(_spin)


def _spin() -> None:
    import rclpy

    from colregs_predictor.ros.planner_node import PlannerNode

    node = PlannerNode()
    try:
        while True:
            rclpy.spin_once(node, timeout_sec=_SIGNALS_EVERY_S)
    finally:
        node.end()
