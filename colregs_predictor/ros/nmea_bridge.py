"""The start of `nmea_bridge`. It imports little, so that it can be stopped cleanly at once."""

import signal

_STOPS = signal.SIGINT, signal.SIGTERM  # These wait until the imports are done and ROS has started.


def main() -> int:
    """Run `nmea_bridge`."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    from colregs_predictor.ros.nmea_bridge_node import bridge
    from colregs_predictor.ros.process import run

    def work() -> None:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
        bridge()

    return run(work)
