"""The start of `nmea_bridge`. It imports little, so that it can be stopped cleanly at once."""

import signal

from colregs_predictor.ros.stop import STOP_SIGNALS


def main() -> int:
    """Run `nmea_bridge`. A stop waits until the imports are done and ROS has started."""
    signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    from colregs_predictor.ros.nmea_bridge_node import bridge
    from colregs_predictor.ros.process import run

    def work() -> None:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        bridge()

    return run(work)
