"""Builds rclpy's messages for the conversions in `formats.messages`."""

import array
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np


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
