"""Run the node and the player as separate processes, and draw what the node published."""

import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix, get_package_share_directory

from colregs_predictor.core.prediction import Method
from colregs_predictor.evaluation.plot import plot_cycles
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.messages.predictions import cycle_from_message
from colregs_predictor.msg import PredictedVesselArray

_PACKAGE = "colregs_predictor"
_DEMO = Path(get_package_share_directory(_PACKAGE)) / "demo"
_CHART = _DEMO / "land.geojson"


@contextmanager
def _running(executable: str, *arguments: str | Path) -> Iterator["subprocess.Popen[bytes]"]:
    path = Path(get_package_prefix(_PACKAGE)) / "lib" / _PACKAGE / executable
    with subprocess.Popen([path, *arguments]) as process:
        try:
            yield process
        finally:
            process.terminate()


def _listen() -> list[PredictedVesselArray]:
    """What the node publishes while the recording plays."""
    received: list[PredictedVesselArray] = []
    listener = rclpy.create_node("demo")
    listener.create_subscription(
        PredictedVesselArray, f"{_PACKAGE}/predictions", received.append, 10
    )
    parameters = "--params-file", _DEMO / "predictor.yaml", "-p", f"chart:='{_CHART}'"
    with (
        _running("predictor_node", "--ros-args", *parameters) as node,
        _running("player", _DEMO / "tracks.csv.gz", "--rate", "10") as player,
    ):
        while node.poll() is None and player.poll() is None:
            rclpy.spin_once(listener, timeout_sec=0.2)
        if node.poll() is not None or player.poll():
            sys.exit("error: the node or the player stopped early; its reason is above")
    return received


def _draw(received: list[PredictedVesselArray], image: Path) -> None:
    """Draw the moment with the most optimised vessels."""
    methods = [Counter(vessel.method for vessel in message.vessels) for message in received]
    if not any(methods):
        sys.exit("error: the node published no predictions")
    shown = max(range(len(received)), key=lambda k: (methods[k][Method.OPTIMISED.value], k))
    cycle = cycle_from_message(received[shown])
    title = f"New York, {datetime.fromtimestamp(cycle.time, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
    credit = "AIS: NOAA. Land: © OpenStreetMap contributors"
    image.parent.mkdir(parents=True, exist_ok=True)
    plot_cycles([cycle], read_chart(_CHART), image, [f"{title}. {credit}"])
    vessels = ", ".join(f"{count} {method}" for method, count in methods[shown].most_common())
    print(f"Received {len(received)} messages. {image} shows one: {vessels}.")


if __name__ == "__main__":
    rclpy.init()
    _draw(_listen(), Path(sys.argv[1]))
    rclpy.shutdown()
