"""Subscriptions that drop bad messages, and can be read ahead of rclpy's executor."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.node import Node

_LOG_EVERY_S = 10.0  # Bad messages are logged at most this often.
_AWAITED_S = 0.5  # The longest wait for messages that the network's threads have still to deliver.
_POLL_S = 0.01  # While it waits, it looks this often.


class Inbox:
    """When a process has been held up, rclpy runs its timers before it reads what has arrived.

    A timer would then take the news that waits for missing. So it calls `catch_up` first.
    """

    def __init__(self, node: Node, is_fresh: Callable[[], bool]) -> None:
        self.dropped = 0
        self.is_catching_up = False
        self._node, self._is_fresh, self._was_fresh = node, is_fresh, False
        self._news: list[Any] = []

    def listen(
        self, kind: type, topic: str, take: Callable[[Any], object], qos: Any, *, news: bool = False
    ) -> None:
        """Subscribe. `catch_up` reads one message of each topic that is `news`, in this order."""

        def guarded(message: Any) -> None:
            with self.dropping(topic):
                take(message)

        subscription = self._node.create_subscription(kind, topic, guarded, qos)
        if news:
            self._news.append(subscription)

    @contextmanager
    def dropping(self, topic: str) -> Iterator[None]:
        """Count and log the error that a bad message of this topic raises within the block."""
        try:
            yield
        except (ValueError, ArithmeticError, IndexError) as error:
            self.dropped += 1
            text = f"A message on {topic} was dropped ({self.dropped} in all): {error}"
            self._node.get_logger().warning(text, throttle_duration_sec=_LOG_EVERY_S)

    def catch_up(self) -> None:
        """Read the news that has arrived. If it has just gone stale, wait a moment for more."""
        self.is_catching_up, deadline = True, time.monotonic() + _AWAITED_S
        try:
            self._read()
            while self._was_fresh and not self._is_fresh() and time.monotonic() < deadline:
                time.sleep(_POLL_S)
                self._read()
        finally:
            self.is_catching_up, self._was_fresh = False, self._is_fresh()

    def _read(self) -> None:
        for subscription in self._news:
            with subscription.handle:  # As the executor does. rclpy has no public way.
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
            if taken:
                subscription.callback(taken[0])
