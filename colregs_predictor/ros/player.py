"""Publishes a recording on the node's input topics, with `/clock`."""

import argparse
import logging
import math
import time
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import rclpy
from rclpy.node import Node
from rclpy.utilities import remove_ros_args
from rosgraph_msgs.msg import Clock

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.bags import map_frame_of
from colregs_predictor.formats.messages.common import stamp_message
from colregs_predictor.formats.messages.input_types import AIS, AIS_QUEUE, TRACKS
from colregs_predictor.formats.messages.inputs import input_message, lost_in_message
from colregs_predictor.formats.parameters import map_settings, read_parameters
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.ros.make_message import make_message, message_class
from colregs_predictor.ros.process import run
from colregs_predictor.ros.readiness import Readiness

_PREDICTIONS = "colregs_predictor/msg/PredictedVesselArray"  # A predictor publishes this type.
_UNKNOWN_NODE = "_NODE_NAME_UNKNOWN_"  # ROS calls a node this until it has discovered its name.
_CLOCK_PERIOD_S = 0.02  # The clock is published this often, by the wall clock.
_RATES = 0.01, 1000.0  # The range of --rate.

_SETTLE_S = 1.0
"""A best-effort subscriber loses what is sent before it has found the publisher in its turn, and
what has not left when the publisher goes."""


class Player(Node):  # type: ignore[misc]
    """Plays reports at `rate` times their own pace."""

    def __init__(self, rate: float, frame: MapFrame | None, frame_id: str) -> None:
        super().__init__("player")
        self._rate, self._frame, self._frame_id = rate, frame, frame_id
        self._topics = {
            kind.topic: self.create_publisher(message_class(kind.type_name), kind.topic, AIS_QUEUE)
            for kind in (AIS, TRACKS)
        }
        self._time = self.create_publisher(Clock, "/clock", 1)
        self._readiness = Readiness(self)

    def play(self, reports: Iterable[Report], start: float, *, any_subscriber: bool) -> None:
        """Wait for the predictor, then publish each report when the clock reaches its time."""
        if self._frame:
            lat, lon = self._frame.datum
            self.get_logger().info(f"Tracks need the node's datum to be '{lat:.7f}, {lon:.7f}'.")
        names = " or ".join(one.topic_name for one in self._topics.values())
        awaited = "a subscriber" if any_subscriber else "an active predictor that subscribes"
        self.get_logger().info(f"Waiting for {awaited} to {names}.")
        heard = False
        while not heard:
            heard = self._is_heard(any_subscriber)
            self._pause(_SETTLE_S if heard else 0.1)
            heard = heard and self._is_heard(any_subscriber)  # Its services are known by now.
        self.get_logger().info(f"Playing at {self._rate:g} times real time.")
        counts: Counter[str] = Counter()
        lost: set[str] = set()
        began, clock = time.monotonic(), -math.inf
        for report in reports:
            while clock < report.time:
                self._pause(_CLOCK_PERIOD_S)
                clock = start + (time.monotonic() - began) * self._rate
                self._time.publish(Clock(clock=stamp_message(make_message, clock)))
            try:
                topic, message = input_message(make_message, report, self._frame, self._frame_id)
                self._topics[topic].publish(message)
                counts["played"] += 1
                for part in set(lost_in_message(report, topic)) - lost:
                    lost.add(part)
                    self.get_logger().warning(f"Some reports lose {part}.")
            except InputError as error:
                counts[f"skipped ({error})"] += 1
        self._pause(_SETTLE_S)
        self.get_logger().info(f"Reports: {', '.join(f'{n} {how}' for how, n in counts.items())}.")

    def _is_heard(self, any_subscriber: bool) -> bool:
        """Return whether a node that publishes predictions subscribes, and not just a recorder."""
        topics = [one.topic_name for one in self._topics.values() if one.get_subscription_count()]
        if any_subscriber or not topics:
            return bool(topics)
        predictors = {
            (found.node_namespace, found.node_name)
            for topic, types in self.get_topic_names_and_types()
            if _PREDICTIONS in types
            for found in self.get_publishers_info_by_topic(topic)
            if found.node_name != _UNKNOWN_NODE
        }
        return any(
            self._is_ready(f"{found.node_namespace.rstrip('/')}/{found.node_name}")
            for topic in topics
            for found in self.get_subscriptions_info_by_topic(topic)
            if (found.node_namespace, found.node_name) in predictors
        )

    def _is_ready(self, name: str) -> bool:
        """Return whether a predictor has finished compiling. One with no lifecycle always has."""
        managed = f"{name}/change_state" in dict(self.get_service_names_and_types())
        return not managed or self._readiness.is_active(name)

    def _pause(self, duration_s: float) -> None:
        """Wait, while answering parameter requests and noticing a shutdown."""
        until = time.monotonic() + duration_s
        while (left := until - time.monotonic()) > 0:
            rclpy.spin_once(self, timeout_sec=left)


def _play() -> None:
    parser = argparse.ArgumentParser(prog="player", description=__doc__)
    parser.add_argument("recording", type=lambda text: Path(text).expanduser())
    parser.add_argument("--rate", type=float, default=1.0, help="times real time (default: 1)")
    parser.add_argument("--config", metavar="FILE", help="the node's parameter file, for its datum")
    parser.add_argument(
        "--any-subscriber", action="store_true", help="wait for anyone, and not for the predictor"
    )
    arguments = parser.parse_args(remove_ros_args()[1:])
    slowest, fastest = _RATES
    if not slowest <= arguments.rate <= fastest:
        raise InputError(f"--rate must be from {slowest:g} to {fastest:g}, not {arguments.rate:g}")
    logging.basicConfig(format="player: %(message)s")
    settings, named = read_parameters(arguments.config)
    node = map_settings(named)
    reports = read_recording(arguments.recording, node, settings.own_mmsi)
    first = next(reports)
    frame = map_frame_of(arguments.recording, node)
    player = Player(arguments.rate, frame, node.map_frame)
    player.play(chain([first], reports), first.time, any_subscriber=arguments.any_subscriber)


def main() -> int:
    """Run `player`."""
    return run(_play)
