"""Asking a predictor whether it is ready. It subscribes and dead reckons before it is."""

from typing import Any

import rclpy
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.node import Node

_REPLY_WITHIN_S = 0.5  # A node that takes longer to reply is asked again.


class Readiness:
    """Asks managed nodes for their lifecycle state. Use it where `node` is not being spun."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, Any] = {}

    def is_active(self, name: str) -> bool:
        """Return whether the node of this name is there, and has been activated."""
        if name not in self._clients:
            self._clients[name] = self._node.create_client(GetState, f"{name}/get_state")
        client = self._clients[name]
        if not client.service_is_ready():
            return False
        call = client.call_async(GetState.Request())
        rclpy.spin_until_future_complete(self._node, call, timeout_sec=_REPLY_WITHIN_S)
        client.remove_pending_request(call)
        return bool(call.done() and call.result().current_state.id == State.PRIMARY_STATE_ACTIVE)
