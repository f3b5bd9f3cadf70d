"""Publishes a receiver's NMEA sentences on `nmea`, and connects again whenever it is lost."""

import argparse
import time
from collections.abc import Callable

import rclpy
from rclpy.node import Node
from rclpy.utilities import remove_ros_args
from std_msgs.msg import Header

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.formats.messages.input_types import AIS_QUEUE, NMEA_SENTENCE
from colregs_predictor.formats.parameters import node_parameter
from colregs_predictor.ros.make_message import message_class, nmea_input_type
from colregs_predictor.runtime.nmea_sources import (
    LONGEST_LINE,
    LineSplitter,
    Source,
    may_take_unicast,
    opened,
    parse_source,
)

_RETRY_S = 1.0  # A source that is absent is tried again after this long.
_PATIENCE_S = 15.0
"""A source that has given no sentence for this long after it was opened is warned of."""


class NmeaBridge(Node):  # type: ignore[misc]
    """Publishes each line as it comes, in the type that the predictor takes."""

    def __init__(self, source: Source, nmea_type: str) -> None:
        super().__init__("nmea_bridge")
        self._source, self._kind = source, nmea_input_type(nmea_type)
        self._message = message_class(self._kind.type_name)
        self._publisher = self.create_publisher(self._message, self._kind.topic, AIS_QUEUE)

    def serve(self) -> None:
        """Publish until the process is stopped. A failure is logged once, not at each try."""
        failure = None
        while True:
            try:
                shared = may_take_unicast(self._source)
                with opened(self._source) as read:
                    self.get_logger().info(f"Reading {self._source}.")
                    if shared:
                        self.get_logger().warning(
                            "Another program has this port. Both get broadcasts, but only one "
                            "gets a datagram that is sent to this machine's own address."
                        )
                    failure = None
                    self._publish_from(read)
            except OSError as error:
                if failure != (failure := str(error)):
                    self.get_logger().warning(f"{self._source}: {error}. Trying every second.")
            until = time.monotonic() + _RETRY_S
            while (left_s := until - time.monotonic()) > 0:
                rclpy.spin_once(self, timeout_sec=left_s)

    def _publish_from(self, read: Callable[[], bytes]) -> None:
        splitter, log = LineSplitter(), self.get_logger()
        warn_at: float | None = time.monotonic() + _PATIENCE_S
        while True:
            too_long = splitter.too_long
            for line in splitter.feed(read()):
                self._publish(line)
                warn_at = None if line.isascii() and ("$" in line or "!" in line) else warn_at
            if splitter.too_long > too_long:
                text = f"Lines of over {LONGEST_LINE} bytes dropped so far: {splitter.too_long}."
                log.warning(text, throttle_duration_sec=60)
            if warn_at and time.monotonic() > warn_at:
                log.warning(f"No sentence has come from {self._source}. Is that right?")
                warn_at = None
            rclpy.spin_once(self, timeout_sec=0)

    def _publish(self, line: str) -> None:
        if self._kind is NMEA_SENTENCE:
            header = Header(stamp=self.get_clock().now().to_msg())
            self._publisher.publish(self._message(header=header, sentence=line))
        else:
            self._publisher.publish(self._message(data=line))


def bridge() -> None:
    """Serve the source that the command line names."""
    parser = argparse.ArgumentParser(prog="nmea_bridge", description=__doc__)
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help="DEVICE[:BAUD] (default: 38400), tcp://HOST:PORT to connect to, "
        "udp://[ADDRESS]:PORT to listen on (default: 127.0.0.1; 0.0.0.0 is every network), or "
        "udp://GROUP:PORT[?interface=NAME] to join a multicast group",
    )
    parser.add_argument("--config", metavar="FILE", help="the node's parameter file, for nmea_type")
    arguments = parser.parse_args(remove_ros_args()[1:])
    source = parse_source(arguments.source)
    given = node_parameter(arguments.config, "nmea_type") if arguments.config else None
    NmeaBridge(source, NodeSettings(nmea_type=given or NodeSettings.nmea_type).nmea_type).serve()
