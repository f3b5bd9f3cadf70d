"""Where another frame lies in the map frame."""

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
        """A position."""
        return np.asarray(self.rotation.apply(xyz) + self.origin)

    def then(self, outer: "Transform") -> "Transform":
        """This transform followed by `outer`."""
        return Transform(outer.rotation * self.rotation, outer.point(self.origin))

    def inverse(self) -> "Transform":
        """From the parent to the child."""
        back = self.rotation.inv()
        return Transform(back, -back.apply(self.origin))


Locate = Callable[[float], Transform | None]
"""A message's frame at a time: None if it is the map frame, and InputError if it is not known."""


def in_map_frame(_time: float) -> None:
    """The `Locate` of the map frame itself."""


def read_transform(message: Any) -> Transform:
    """A `geometry_msgs/Transform`."""
    return Transform(read_rotation(message.rotation), read_origin(message.translation))


def read_rotation(message: Any) -> Rotation:
    """A `geometry_msgs/Quaternion`."""
    return Rotation.from_quat(read_quaternion(message))


def read_quaternion(message: Any) -> list[float]:
    """The x, y, z and w of a quaternion that is a rotation."""
    quaternion = [getattr(message, axis) for axis in "xyzw"]
    if not math.isclose(math.hypot(*quaternion), 1, abs_tol=0.01):
        raise InputError("impossible orientation")
    return quaternion


def read_origin(message: Any) -> Floats:
    """A transform's translation."""
    if not math.hypot(message.x, message.y, message.z) <= _FARTHEST_M:
        raise InputError("impossible transform")
    return read_vector(message)


def read_vector(message: Any) -> Floats:
    """A point or vector message."""
    return np.array([message.x, message.y, message.z])
