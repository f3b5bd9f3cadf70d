"""The input topics: messages in, reports and own ship's plan out."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from time import monotonic
from typing import Any

from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Report
from colregs_predictor.formats.messages.ais import read_ais
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.tracks import read_odometry, read_track
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.msg import AisReport, TrackedVesselArray
from colregs_predictor.ros.datum import DatumResolver
from colregs_predictor.ros.plans import read_path
from colregs_predictor.ros.tf_lookup import TfLookup
from colregs_predictor.runtime.live_predictor import LivePredictor

AIS_QUEUE = 10_000
"""Each AIS message tells of another vessel, and none may be lost during a tick."""

_SLICE_S = 0.015
"""A message of thousands of reports is read this long at a time, with ticks in between."""

_MOST_WAITING = 100

_TRANSFORM_WAIT_S = 0.5
"""A message often comes just before the transform for its stamp, and is held this long for it."""


def nmea_message_type(choice: str) -> Any:
    """The class for the `nmea_type` setting."""
    if choice == "string":
        return String
    try:
        from nmea_msgs.msg import Sentence
    except ImportError:
        if choice == "sentence":
            raise InputError("nmea_type is sentence, but nmea_msgs is not installed") from None
        return String
    return Sentence


class Inputs:
    """Hands each usable report to the predictor, and counts the rest by topic and reason."""

    def __init__(
        self,
        node: Node,
        settings: NodeSettings,
        own_mmsi: int,
        datum_resolver: DatumResolver,
        tf: TfLookup,
        live: LivePredictor,
    ) -> None:
        self.taken = 0
        self.last_taken: float | None = None
        self._node, self._datum_resolver, self._live = node, datum_resolver, live
        self._tf, self._own_mmsi = tf, own_mmsi
        self._rejected: Counter[str] = Counter()
        self._waiting: deque[Iterator[bool]] = deque()
        self._held: deque[tuple[float, Callable[[], bool], Callable[[], None]]] = deque()
        self._decoder = NmeaDecoder(own_mmsi)
        self._latest_path = Path()
        self._subscriptions = []
        for kind, topic, callback, depth in (
            (nmea_message_type(settings.nmea_type), "nmea", self._on_nmea, AIS_QUEUE),
            (TrackedVesselArray, "tracked_vessels", self._on_tracks, 100),
            (Odometry, "odom", self._on_odometry, 1),
            (AisReport, "ais", self._on_ais, AIS_QUEUE),
        ):
            # Best effort matches both kinds of publisher.
            qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._subscriptions.append(node.create_subscription(kind, topic, callback, qos))
        # Reliable, since a plan may be sent only once.
        self._subscriptions.append(node.create_subscription(Path, "plan", self._on_path, 1))

    def close(self) -> None:
        """Unsubscribe."""
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def rejected(self) -> Counter[str]:
        """How many reports have been dropped since the start, by `topic: reason`."""
        lines = {f"nmea: {reason}": count for reason, count in self._decoder.skipped.items()}
        return self._rejected + Counter(lines)

    def read_on(self, duration_s: float = _SLICE_S) -> None:
        """Go on with the messages that were too long to read at once, or awaited a transform."""
        self._tf.follow(self._now())
        while self._held and (monotonic() > self._held[0][0] or not self._held[0][1]()):
            self._held.popleft()[2]()
        self._read_waiting(duration_s)

    def _read_waiting(self, duration_s: float) -> None:
        until = monotonic() + duration_s
        while self._waiting and monotonic() < until:
            if not next(self._waiting[0], False):
                self._waiting.popleft()

    def _read(self, topic: str, steps: Iterator[bool]) -> None:
        with self._counting_rejects(topic):
            if len(self._waiting) >= _MOST_WAITING:
                raise InputError("messages come faster than they can be read")
            self._waiting.append(steps)
        self._read_waiting(_SLICE_S)

    def _on_ais(self, message: AisReport) -> None:
        with self._counting_rejects("ais"):
            self._take(read_ais(message, self._now()))

    def _on_nmea(self, message: Any) -> None:
        if isinstance(message, String):
            text, time = message.data, self._now()
        else:
            text, time = message.sentence, seconds(message.header.stamp, self._now())
        self._read("nmea", self._sentences(text, time))

    def _sentences(self, text: str, time: float) -> Iterator[bool]:
        for line in text.splitlines():
            for report in self._decoder.feed(line, time):
                with self._counting_rejects("nmea"):
                    self._take(report)
            yield True

    def _on_tracks(self, message: TrackedVesselArray) -> None:
        time = seconds(message.header.stamp, self._now())
        newest = max((seconds(track.stamp, time) for track in message.vessels), default=time)
        read = partial(self._read, "tracked_vessels", self._tracks(message, time))
        self._once_located(message.header.frame_id, newest, read)

    def _tracks(self, message: TrackedVesselArray, time: float) -> Iterator[bool]:
        locate = cache(partial(self._tf.locate, message.header.frame_id))
        for track in message.vessels:
            with self._counting_rejects("tracked_vessels"):
                self._take(
                    read_track(track, self._datum_resolver.frame, time, locate), cartesian=True
                )
            yield True

    def _on_odometry(self, message: Odometry) -> None:
        time = seconds(message.header.stamp, self._now())
        self._once_located(message.header.frame_id, time, partial(self._odometry, message, time))

    def _odometry(self, message: Odometry, time: float) -> None:
        locate = partial(self._tf.locate, message.header.frame_id)
        with self._counting_rejects("odom"):
            report = read_odometry(
                message, self._datum_resolver.frame, time, self._own_mmsi, locate
            )
            self._take(report, cartesian=True)

    def _on_path(self, path: Path) -> None:
        self._latest_path, time = path, seconds(path.header.stamp, self._now())
        if len(path.poses) < 2:  # a path of one pose has arrived
            self._live.set_plan(None, self._now())
        else:
            self._once_located(path.header.frame_id, time, partial(self._path, path, time))

    def _path(self, path: Path, time: float) -> None:
        if path is not self._latest_path:  # overtaken while it awaited its transform
            return
        with self._counting_rejects("plan"):
            placed = self._tf.locate(path.header.frame_id, time)
            self._datum_resolver.check_plan()
            self._live.set_plan(read_path(path, self._datum_resolver.frame, placed), self._now())

    def _once_located(self, frame_id: str, time: float, read: Callable[[], None]) -> None:
        awaited = partial(self._tf.is_awaited, frame_id, time)
        if len(self._held) < _MOST_WAITING and awaited():
            self._held.append((monotonic() + _TRANSFORM_WAIT_S, awaited, read))
        else:
            read()

    def _take(self, report: Report, *, cartesian: bool = False) -> None:
        # Before the anchor sees it: a faulty report must not become the datum.
        if fault := report.fault():
            raise InputError(fault)
        now = self._now()
        if cartesian:
            self._datum_resolver.admit_cartesian()
        elif report.position:
            self._datum_resolver.admit_geographic(report.position)
        if report.position and not self._datum_resolver.frame.reaches(report.position):
            raise InputError("too far from the datum")
        if reason := self._live.observe(report, now):
            raise InputError(reason)
        self.taken += 1
        self.last_taken = now

    @contextmanager
    def _counting_rejects(self, topic: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            reason = f"{topic}: {error}"
            if reason not in self._rejected:
                self._node.get_logger().warning(f"Dropping {reason}. /diagnostics counts these.")
            self._rejected[reason] += 1

    def _now(self) -> float:
        return float(self._node.get_clock().now().nanoseconds / 1e9)
