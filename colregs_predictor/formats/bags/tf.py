"""The transforms that a bag recorded on `tf` and `tf_static`."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.transform import Transform, read_origin, read_quaternion

_LONGEST_GAP_S = 10.0
"""As long as tf2 remembers. Like tf2, this interpolates and never extrapolates."""


class RecordedFrames:
    """Looks up transforms in the (topic, `tf2_msgs/TFMessage`) pairs of a bag."""

    def __init__(self, messages: Iterable[tuple[str, Any]]) -> None:
        self._fixed: dict[str, tuple[str, Transform]] = {}
        samples: defaultdict[tuple[str, str], array[float]] = defaultdict(lambda: array("d"))
        for topic, message in messages:
            for one in message.transforms:
                child, parent = one.child_frame_id.lstrip("/"), one.header.frame_id.lstrip("/")
                with suppress(InputError):
                    turn = read_quaternion(one.transform.rotation)
                    origin = read_origin(one.transform.translation)
                    if topic.endswith("tf_static"):
                        self._fixed[child] = parent, Transform(Rotation.from_quat(turn), origin)
                    else:
                        samples[child, parent].extend([seconds(one.header.stamp), *origin, *turn])
        self._moving: defaultdict[str, list[tuple[str, Floats]]] = defaultdict(list)
        for (child, parent), numbers in samples.items():
            rows = np.reshape(numbers, (-1, 8))
            self._moving[child].append((parent, rows[np.argsort(rows[:, 0])].T.copy()))

    def locate(self, frame: str, within: str, time: float) -> Transform:
        """Return the transform from `frame` to `within` at a time, or raise InputError."""
        others = self._ancestors(within, time)
        for name, transform in self._ancestors(frame.lstrip("/"), time).items():
            if name in others:
                return transform.then(others[name].inverse())
        raise InputError(f"frame_id is not {within}, and there is no transform to it")

    def _ancestors(self, frame: str, time: float) -> dict[str, Transform]:
        found = {frame: Transform(Rotation.identity(), np.zeros(3))}
        while (link := self._link(frame, time)) and link[0] not in found:
            found[link[0]] = found[frame].then(link[1])
            frame = link[0]
        return found

    def _link(self, child: str, time: float) -> tuple[str, Transform] | None:
        for parent, columns in self._moving.get(child, ()):
            if transform := _interpolated(columns, time):
                return parent, transform
        return self._fixed.get(child)


def _interpolated(columns: Floats, time: float) -> Transform | None:
    times = columns[0]
    if not times[0] <= time <= times[-1]:
        return None
    k = int(np.searchsorted(times, time))
    after = Transform(Rotation.from_quat(columns[4:, k]), columns[1:4, k])
    if times[k] == time:
        return after
    if (gap_s := times[k] - times[k - 1]) > _LONGEST_GAP_S:
        return None
    back = (times[k] - time) / gap_s
    turn = (after.rotation.inv() * Rotation.from_quat(columns[4:, k - 1])).as_rotvec()
    origin = after.origin + back * (columns[1:4, k - 1] - after.origin)
    return Transform(after.rotation * Rotation.from_rotvec(back * turn), origin)
