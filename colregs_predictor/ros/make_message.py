"""Builds rclpy's messages for the conversions in `formats.messages`."""

import array
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.messages.input_types import NMEA_SENTENCE, NMEA_STRING, InputType


def make_message(type_name: str, /, **fields: Any) -> Any:
    """A message of a type such as `std_msgs/msg/Header`."""
    return message_class(type_name)(**{name: _field(value) for name, value in fields.items()})


@cache
def message_class(type_name: str) -> Any:
    """Import and return the class of a type such as `std_msgs/msg/Header`."""
    package, _, name = type_name.rpartition("/")
    return getattr(import_module(package.replace("/", ".")), name)


def _field(value: Any) -> Any:
    # rclpy takes an array.array as it is, and anything else one number at a time.
    if isinstance(value, np.ndarray):
        return array.array("d", value.astype(np.float64, copy=False).tobytes())
    return value


def nmea_input_type(nmea_type: str) -> InputType:
    """Return the type on `nmea` that a value of the `nmea_type` setting stands for here."""
    if nmea_type != "string":
        try:
            message_class(NMEA_SENTENCE.type_name)
            return NMEA_SENTENCE
        except ImportError:
            if nmea_type == "sentence":
                raise InputError("nmea_type is sentence, but nmea_msgs is not installed") from None
    return NMEA_STRING
