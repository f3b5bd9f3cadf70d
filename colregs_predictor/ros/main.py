"""The start of `predictor_node`. It imports little, so that the two processes load side by side."""

import os
import signal

from colregs_predictor.runtime.process import ONE_THREAD, WorkerProcess


def main() -> int:
    """Run `predictor_node`."""
    os.environ.update(ONE_THREAD)
    # So that SIGTERM, like Ctrl-C, also ends a start that is still importing or reading history.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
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
        rclpy.get_global_executor().create_task(node.autostart)
        rclpy.spin(node)
    finally:
        node.close()
