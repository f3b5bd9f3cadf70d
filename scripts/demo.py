"""Run the node and the player as separate processes, and record and draw what it publishes."""

import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
from demo_picture import cases_of, draw
from demo_processes import DEMO, PACKAGE, running

from colregs_predictor.api import cycle_from_message, read_chart, read_recording
from colregs_predictor.formats.bags.types import typestore
from colregs_predictor.formats.bags.writer import write_bag
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.msg import PredictedVesselArray, VerdictArray

_CHART = DEMO / "land.geojson"  # The land of New York harbour.
_RECORDING = DEMO / "tracks.csv.gz"  # Eight minutes of its traffic.
_TOPICS = {"predictions": PredictedVesselArray, "verdicts": VerdictArray}


def _listen() -> dict[str, list[Any]]:
    """What the node publishes while the recording plays, by topic, as a bag's messages."""
    received: dict[str, list[Any]] = {topic: [] for topic in _TOPICS}
    store = typestore()

    def keep(topic: str, data: bytes) -> None:
        kind = f"{PACKAGE}/msg/{_TOPICS[topic].__name__}"
        received[topic].append(store.deserialize_cdr(data, kind))

    listener = rclpy.create_node("demo")
    for topic, kind in _TOPICS.items():
        # Raw, since rclpy's `serialize_message` adds padding that rosbags refuses.
        listener.create_subscription(kind, f"{PACKAGE}/{topic}", partial(keep, topic), 10, raw=True)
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


def _record(received: dict[str, list[Any]], bag: Path) -> None:
    """Write the topics to a bag, and say how the sources did."""
    verdicts = (one for message in received["verdicts"] for one in message.verdicts)
    said = Counter(f"{one.source} was {one.health}" for one in verdicts)
    if not said:
        sys.exit("error: the node published no verdict")
    messages = [(topic, one) for topic, its in received.items() for one in its]
    messages.sort(key=lambda pair: seconds(pair[1].header.stamp))
    with write_bag(bag) as write:
        for topic, message in messages:
            write(f"/{PACKAGE}/{topic}", message)
    cycles = ", ".join(f"{what} in {count} cycles" for what, count in said.items())
    print(f"Source {cycles}. The predictions and verdicts are in {bag}.")


def _draw(received: list[Any], image: Path) -> None:
    cycles = [cycle_from_message(message) for message in received if message.vessels]
    if not any(vessel.encounters for cycle in cycles for vessel in cycle.predictions):
        sys.exit("error: the node published no encounter")
    figures = draw(cases_of(cycles, list(read_recording(_RECORDING))), read_chart(_CHART), image)
    most = max(len(cycle.predictions) for cycle in cycles)
    print(f"Received {len(received)} messages of up to {most} vessels. {figures} See {image}.")


if __name__ == "__main__":
    rclpy.init()
    published = _listen()
    _record(published, Path(sys.argv[1]).with_suffix(".mcap"))
    _draw(published["predictions"], Path(sys.argv[1]))
    rclpy.shutdown()
