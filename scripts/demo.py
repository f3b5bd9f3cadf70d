"""Run the node and the player as separate processes, and draw what the node published."""

import sys
from pathlib import Path

import rclpy
from demo_picture import cases_of, draw
from demo_processes import DEMO, PACKAGE, running

from colregs_predictor.api import cycle_from_message, read_chart, read_recording
from colregs_predictor.msg import PredictedVesselArray

_CHART = DEMO / "land.geojson"  # The land of New York harbour.
_RECORDING = DEMO / "tracks.csv.gz"  # Eight minutes of its traffic.


def _listen() -> list[PredictedVesselArray]:
    """What the node publishes while the recording plays."""
    received: list[PredictedVesselArray] = []
    listener = rclpy.create_node("demo")
    listener.create_subscription(
        PredictedVesselArray, f"{PACKAGE}/predictions", received.append, 10
    )
    parameters = "--params-file", DEMO / "predictor.yaml", "-p", f"chart:='{_CHART}'"
    with (
        running("predictor_node", "--ros-args", *parameters) as node,
        running("player", _RECORDING, "--rate", "10") as player,
    ):
        while node.poll() is None and player.poll() is None:
            rclpy.spin_once(listener, timeout_sec=0.2)
        if node.poll() is not None or player.poll():
            sys.exit("error: the node or the player stopped early; its reason is above")
    return received


def _draw(received: list[PredictedVesselArray], image: Path) -> None:
    cycles = [cycle_from_message(message) for message in received if message.vessels]
    if not any(vessel.encounters for cycle in cycles for vessel in cycle.predictions):
        sys.exit("error: the node published no encounter")
    figures = draw(cases_of(cycles, list(read_recording(_RECORDING))), read_chart(_CHART), image)
    most = max(len(cycle.predictions) for cycle in cycles)
    print(f"Received {len(received)} messages of up to {most} vessels. {figures} See {image}.")


if __name__ == "__main__":
    rclpy.init()
    _draw(_listen(), Path(sys.argv[1]))
    rclpy.shutdown()
