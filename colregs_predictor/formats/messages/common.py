"""What several messages share: stamps, headers, points and particulars."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle, Prediction
from colregs_predictor.core.report import Particulars
from colregs_predictor.formats.ais import UNDEFINED_STATUS, defined_status

_NANOSECONDS = 1_000_000_000  # In a second.
_LAST_SECOND = 2**31 - 1  # The latest time that a stamp can hold, in 2038.


class MakeMessage(Protocol):
    """Builds a message of a type such as `std_msgs/msg/Header` from all of its fields.

    Arrays of numbers are given as numpy arrays.
    """

    def __call__(self, type_name: str, /, **fields: Any) -> Any:
        """The message."""
        ...


def seconds(stamp: Any, unstamped: float = 0.0) -> float:
    """A stamp in seconds, or `unstamped` if it was left at zero."""
    return float(stamp.sec + stamp.nanosec / _NANOSECONDS) or unstamped


def stamp_message(make_message: MakeMessage, time: float) -> Any:
    """Seconds as a `builtin_interfaces/Time`."""
    if not 0 <= time <= _LAST_SECOND:
        raise InputError("a time outside 1970 to 2038, which a ROS stamp cannot hold")
    carry, nanosec = divmod(round(time % 1 * _NANOSECONDS), _NANOSECONDS)
    return make_message("builtin_interfaces/msg/Time", sec=int(time // 1) + carry, nanosec=nanosec)


def header_message(make_message: MakeMessage, time: float, frame_id: str = "") -> Any:
    """A `std_msgs/Header`."""
    return make_message(
        "std_msgs/msg/Header", stamp=stamp_message(make_message, time), frame_id=frame_id
    )


def point_message(make_message: MakeMessage, point: complex) -> Any:
    """A point of the map as a `geometry_msgs/Point`."""
    return make_message("geometry_msgs/msg/Point", x=float(point.real), y=float(point.imag), z=0.0)


def planar(vector: Any) -> complex:
    """The x and y of a point or vector message."""
    return complex(vector.x, vector.y)


def particulars_fields(hull: Particulars, *, status_undefined: bool = False) -> dict[str, Any]:
    """The fields that `AisReport` and `PredictedVessel` both have."""
    status = UNDEFINED_STATUS if status_undefined else hull.nav_status
    return {
        "name": hull.name or "",
        "destination": hull.destination or "",
        "length_m": float(hull.length_m or 0),
        "beam_m": float(hull.beam_m or 0),
        "draught_m": float(hull.draught_m or 0),
        "ship_type": hull.ship_type or 0,
        "has_nav_status": status is not None,
        "nav_status": status or 0,
    }


def read_particulars(message: Any) -> Particulars:
    """The particulars in a `TrackedVessel` or a `PredictedVessel`."""
    return Particulars(
        name=message.name or None,
        destination=getattr(message, "destination", "") or None,
        length_m=message.length_m or None,
        beam_m=message.beam_m or None,
        draught_m=message.draught_m or None,
        ship_type=message.ship_type or None,
        nav_status=defined_status(message.nav_status) if message.has_nav_status else None,
    )


def with_field(cycle: Cycle, name: str, values: Mapping[str, Any]) -> Cycle:
    """Return a cycle in which one field of some predictions has new values, given by vessel id."""

    def changed(vessel: Prediction) -> Prediction:
        return replace(vessel, **{name: values[vessel.id]}) if vessel.id in values else vessel

    predictions = tuple(map(changed, cycle.predictions))
    return replace(cycle, predictions=predictions, own=cycle.own and changed(cycle.own))
