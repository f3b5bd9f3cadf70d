"""The start of `predictor_node`. It imports little, so that the two processes load side by side."""

import os

from colregs_predictor.ros.stop import Stop
from colregs_predictor.runtime.process import ONE_THREAD, WorkerProcess

_SIGNALS_EVERY_S = 0.2
"""Python sees a signal only when the executor stops waiting."""


def main() -> int:
    """Run `predictor_node`."""
    os.environ.update(ONE_THREAD)
    # So that SIGTERM, like Ctrl-C, also ends a start that is still importing or reading history.
    Stop().listen()
    worker = WorkerProcess()
    try:
        from colregs_predictor.ros.process import run

        return run(lambda: _spin(worker))
    except KeyboardInterrupt:
        return 0
    finally:
        worker.close()


def _spin(worker: WorkerProcess) -> None:
    import rclpy

    from colregs_predictor.ros.node import PredictorNode

    node = PredictorNode(worker)
    try:
        executor = rclpy.get_global_executor()
        executor.add_node(node)
        executor.create_task(node.autostart)
        while True:
            executor.spin_once(_SIGNALS_EVERY_S)
    finally:
        node.close()
