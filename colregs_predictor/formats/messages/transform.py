"""Rigid transforms between ROS frames, and reading them from messages."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.units import Floats

_FARTHEST_M = 1e8
"""Beyond any frame on Earth."""


class Transform(NamedTuple):
    """Takes a child frame's coordinates to its parent's."""

    rotation: Rotation
    origin: Floats

    def point(self, xyz: Floats) -> Floats:
        """Return points of shape (3,) or (n, 3) in the parent frame."""
        return np.asarray(self.rotation.apply(xyz) + self.origin)

    def then(self, outer: "Transform") -> "Transform":
        """This transform followed by `outer`."""
        return Transform(outer.rotation * self.rotation, outer.point(self.origin))

    def inverse(self) -> "Transform":
        """Return the transform from the parent to the child."""
        back = self.rotation.inv()
        return Transform(back, -back.apply(self.origin))


Locate = Callable[[float], Transform | None]
"""A message's frame at a time: None if it is the map frame, and InputError if it is not known."""


def in_map_frame(_time: float) -> None:
    """The `Locate` of the map frame itself."""


def read_transform(message: Any) -> Transform:
    """Convert a `geometry_msgs/Transform`, or raise InputError if it is impossible."""
    return Transform(read_rotation(message.rotation), read_origin(message.translation))


def read_rotation(message: Any) -> Rotation:
    """Convert a `geometry_msgs/Quaternion`, or raise InputError if it is no rotation."""
    return Rotation.from_quat(read_quaternion(message))


def read_quaternion(message: Any) -> list[float]:
    """Return a quaternion's x, y, z and w, or raise InputError unless its length is 1."""
    quaternion = [getattr(message, axis) for axis in "xyzw"]
    if not math.isclose(math.hypot(*quaternion), 1, abs_tol=0.01):
        raise InputError("impossible orientation")
    return quaternion


def read_origin(message: Any) -> Floats:
    """Return a translation's x, y and z, or raise InputError if it is beyond the Earth."""
    if not math.hypot(message.x, message.y, message.z) <= _FARTHEST_M:
        raise InputError("impossible transform")
    return read_vector(message)


def read_vector(message: Any) -> Floats:
    """Return the x, y and z of a point or vector message."""
    return np.array([message.x, message.y, message.z])
