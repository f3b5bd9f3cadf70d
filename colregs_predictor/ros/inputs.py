"""The input topics: messages in, reports and own ship's plan out."""

import traceback
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from time import monotonic
from typing import Any, NamedTuple

from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Observation, RadarTarget
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.reasons import NEEDLESS
from colregs_predictor.core.report import Report
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.input_types import (
    INPUT_TYPES,
    InputType,
    ReadContext,
    message_time,
)
from colregs_predictor.formats.messages.transform import Transform
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.formats.tally import drop_reason
from colregs_predictor.ros.make_message import message_class, nmea_input_type
from colregs_predictor.ros.plans import read_path
from colregs_predictor.ros.tf_lookup import TfLookup, TfStartingError
from colregs_predictor.runtime.datum import DatumResolver
from colregs_predictor.runtime.live_predictor import LivePredictor

_SLICE_S = 0.015
"""A message of thousands of reports is read this long at a time, with ticks in between."""

_MOST_WAITING = 100
"""At most this many batches wait to be read, and as many messages wait for a transform."""

_TRANSFORM_WAIT_S = 0.5
"""A message often comes just before the transform for its stamp, and waits this long for it."""

_HINTS = {"stamped over an hour ago": " (to play a recording, set use_sim_time)"}
"""What to add to the reason for a drop, where a setting is the likely cure."""


def with_hint(reason: str) -> str:
    """Return a `topic: reason` with its hint, if it has one."""
    return reason + _HINTS.get(reason.partition(": ")[2], "")


def _subscribed_types(nmea_type: str) -> list[InputType]:
    """Return the input types, without the one on `nmea` that the `nmea_type` setting rules out."""
    used = nmea_input_type(nmea_type)
    return [kind for kind in INPUT_TYPES if kind.topic != used.topic or kind is used]


class _AwaitingTransform(NamedTuple):
    """A message that is read when its transform comes, or at `deadline` on the monotonic clock."""

    deadline: float
    is_awaited: Callable[[], bool]
    read: Callable[[], None]


class _Batch(NamedTuple):
    """A message of many items, which is read a slice of time at a time."""

    kind: InputType
    unread: Iterator[Any]
    context: ReadContext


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
        self._needless: Counter[str] = Counter()
        self._batches: deque[_Batch] = deque()
        self._awaiting: deque[_AwaitingTransform] = deque()
        self._decoders: dict[str, NmeaDecoder] = {}
        self._latest_path = Path()
        self._subscriptions: list[Any] = []
        for kind in _subscribed_types(settings.nmea_type):
            self._subscribe(kind)
        # Reliable, since a plan may be sent only once.
        self._subscriptions.append(node.create_subscription(Path, "plan", self._on_path, 1))

    def _subscribe(self, kind: InputType) -> None:
        """Subscribe to an input. An optional one whose package is absent or broken is left out."""
        self._decoders[kind.topic] = NmeaDecoder(kind.topic)
        # Best effort matches both kinds of publisher.
        qos = QoSProfile(depth=kind.queue_depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        try:
            self._subscriptions.append(
                self._node.create_subscription(
                    message_class(kind.type_name), kind.topic, partial(self._on_message, kind), qos
                )
            )
        except Exception as error:
            if not kind.optional:
                raise
            package = kind.type_name.partition("/")[0]
            if not (isinstance(error, ModuleNotFoundError) and error.name == package):
                self._node.get_logger().warning(
                    f"Not reading {kind.topic}: {package} is installed, but does not load: {error}"
                )

    def close(self) -> None:
        """Unsubscribe."""
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def rejected(self) -> Counter[str]:
        """Return how many reports have been dropped since the start, by `topic: reason`."""
        return self._rejected + self._by_topic(lambda decoder: decoder.skipped)

    def passed_over(self) -> Counter[str]:
        """Return how much sound but useless input has come since the start, by `topic: kind`."""
        return self._needless + self._by_topic(lambda decoder: decoder.passed_over)

    def _by_topic(self, counts_of: Callable[[NmeaDecoder], Counter[str]]) -> Counter[str]:
        """Return one kind of the decoders' counts, each name with its topic before it."""
        return Counter(
            {
                f"{topic}: {name}": count
                for topic, decoder in self._decoders.items()
                for name, count in counts_of(decoder).items()
            }
        )

    def read_on(self, duration_s: float = _SLICE_S) -> None:
        """Go on with the messages that were too long to read at once, or awaited a transform."""
        self._tf.follow(self._now())
        while self._awaiting:
            oldest = self._awaiting[0]
            if monotonic() <= oldest.deadline and oldest.is_awaited():
                break
            self._awaiting.popleft().read()
        self._read_batches(duration_s)

    def _on_message(self, kind: InputType, message: Any) -> None:
        with self._counting_rejects(kind.topic):
            if kind.yields_to_cartesian and self._would_spoil_the_frame():
                return
            items, context = kind.items(message), self._context(kind, message)
            for sign in kind.signs_of_life(context):
                self._live.observe(sign, self._now())
            read = partial(self._read, kind, items, context)
            if kind.cartesian:
                stamps = map(kind.item_stamp, items) if kind.item_stamp else ()
                newest = max((seconds(one, context.time) for one in stamps), default=context.time)
                self._once_located(message.header.frame_id, newest, read)
            else:
                read()

    def _would_spoil_the_frame(self) -> bool:
        """Return whether a position would become the datum, and so shut out tracks or odometry."""
        topics = (kind.topic for kind in INPUT_TYPES if kind.cartesian)
        return not self._datum_resolver.has_datum and any(map(self._node.count_publishers, topics))

    def _context(self, kind: InputType, message: Any) -> ReadContext:
        def locate(time: float) -> Transform | None:
            return self._tf.locate(message.header.frame_id, time)

        return ReadContext(
            time=message_time(message, self._now()),
            source=kind.topic,
            own_mmsi=self._own_mmsi,
            decoder=self._decoders[kind.topic],
            note=partial(self._count, kind.topic),
            map_frame=lambda: self._datum_resolver.frame,
            # The items of a batch mostly share one stamp.
            locate=cache(locate) if kind.cartesian and kind.split else locate,
        )

    def _read(self, kind: InputType, items: Sequence[Any], context: ReadContext) -> None:
        """Read a single report at once. Queue a batch, and read batches for one slice of time."""
        if kind.split is None:
            self._read_item(kind, items[0], context, self._now())
            return
        with self._counting_rejects(kind.topic):
            if len(self._batches) >= _MOST_WAITING:
                raise InputError("messages come faster than they can be read")
            self._batches.append(_Batch(kind, iter(items), context))
        self._read_batches(_SLICE_S)

    def _read_batches(self, duration_s: float) -> None:
        """Read queued items for this long. ROS's clock is slow to read, so it is read only once."""
        if not self._batches:
            return
        until, now = monotonic() + duration_s, self._now()
        while self._batches and monotonic() < until:
            kind, unread, context = self._batches[0]
            if (item := next(unread, None)) is None:
                self._batches.popleft()
            else:
                self._read_item(kind, item, context, now)

    def _read_item(self, kind: InputType, item: Any, context: ReadContext, now: float) -> None:
        # `_counting_rejects` would do the same, at a cost that matters for each report.
        try:
            for observation in kind.read(item, context):
                self._offer(kind, observation, now)
        except Exception as error:  # noqa: BLE001
            self._count_reject(kind.topic, error)

    def _offer(self, kind: InputType, observation: Observation, now: float) -> None:
        try:
            self._datum_resolver.admit(observation, cartesian=kind.cartesian)
            if (reason := self._live.observe(observation, now)) in NEEDLESS:
                self._needless[f"{kind.topic}: {reason}"] += 1
            elif reason:
                raise InputError(reason)
            self.taken += isinstance(observation, Report | RadarTarget)
            self.last_taken = now
        except Exception as error:  # noqa: BLE001
            self._count_reject(kind.topic, error)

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
        if len(self._awaiting) < _MOST_WAITING and awaited():
            self._awaiting.append(
                _AwaitingTransform(monotonic() + _TRANSFORM_WAIT_S, awaited, read)
            )
        else:
            read()

    @contextmanager
    def _counting_rejects(self, topic: str) -> Iterator[None]:
        """Count and swallow any exception, so that it costs one report and not the node."""
        try:
            yield
        except Exception as error:  # noqa: BLE001
            self._count_reject(topic, error)

    def _count_reject(self, topic: str, error: Exception) -> None:
        """Count the exception that is being handled."""
        # Tracks and odometry come again at once; a plan may not.
        if topic == "plan" or not isinstance(error, TfStartingError):
            trace = "" if isinstance(error, InputError) else f"\n{traceback.format_exc()}"
            self._count(topic, drop_reason(error), trace)

    def _count(self, topic: str, why: str, trace: str = "") -> None:
        if (reason := f"{topic}: {why}") not in self._rejected:
            text = f"Dropping {with_hint(reason)}. /diagnostics counts these.{trace}"
            self._node.get_logger().warning(text)
        self._rejected[reason] += 1

    def _now(self) -> float:
        return float(self._node.get_clock().now().nanoseconds / 1e9)
