"""Transforms from the frames of tracks and odometry to the map frame, from `tf2_ros`."""

from functools import cached_property
from time import monotonic
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.messages.transform import Transform, read_transform

_JUMP_BACK_S = 1.0  # A smaller step back is a clock being trimmed, and not a jump.
_STARTING_S = 5.0  # A new listener has heard every publisher within this time.


class TfStartingError(InputError):
    """There is no transform, but the listener is too new to have heard every publisher."""


class TfLookup:
    """Listens to `/tf`, which is costly, only from the first message in another frame."""

    def __init__(self, node: Node, map_frame: str) -> None:
        self._node, self.map_frame = node, map_frame
        self._latest = self._listening_by = 0.0

    def locate(self, frame_id: str, time: float) -> Transform | None:
        """Return the transform from a frame to the map frame, or None for the map frame itself.

        Never waits: raises InputError if there is no transform for `time`.
        """
        if frame_id == self.map_frame:
            return None
        refusal = f"frame_id is not {self.map_frame}"
        if self._listener is None:
            raise InputError(f"{refusal}, and tf2_ros is not installed")
        from tf2_ros import TransformException

        try:
            found = self._listener.buffer.lookup_transform(
                self.map_frame, frame_id.lstrip("/"), Time(seconds=time)
            )
        except (TransformException, ValueError, OverflowError):
            kind = TfStartingError if monotonic() < self._listening_by else InputError
            raise kind(f"{refusal}, and there is no transform to it") from None
        return read_transform(found.transform)

    def is_awaited(self, frame_id: str, time: float) -> bool:
        """Return whether the transform is missing but may yet be published."""
        try:
            self.locate(frame_id, time)
        except InputError:
            return self._listener is not None
        except Exception:  # noqa: BLE001 (reading the message meets it again, and counts it)
            return False
        return False

    def follow(self, now: float) -> None:
        """Forget moving frames when time jumps back, or tf2 would refuse new ones as old."""
        if now < self._latest - _JUMP_BACK_S and (listener := vars(self).get("_listener")):
            listener.buffer.clear()
        self._latest = now

    @cached_property
    def _listener(self) -> Any:
        try:
            from tf2_ros import Buffer, TransformListener
        except ImportError:
            return None
        self._listening_by = monotonic() + _STARTING_S
        return TransformListener(Buffer(), self._node)
