"""The message types, as `rosbags` classes."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.bags.record import Record
from colregs_predictor.formats.messages.input_types import INPUT_TYPES
from colregs_predictor.formats.text import ZSTD_MAGIC, zstd

PREDICTIONS = "colregs_predictor/msg/PredictedVesselArray"
TF = "tf2_msgs/msg/TFMessage"


@cache
def typestore() -> Typestore:
    """Return the known message types: Jazzy's, this package's and those of the input table."""
    store = get_typestore(Stores.ROS2_JAZZY)
    # Both builds copy the checkout's msg/ to here.
    installed = Path(__file__).with_name("msg")
    folder = installed if installed.is_dir() else Path(__file__).resolve().parents[3] / "msg"
    types: dict[str, Any] = {}
    for kind in INPUT_TYPES:
        if kind.definition:
            types |= get_types_from_msg(kind.definition, kind.type_name)
    for path in folder.glob("*.msg"):
        types |= get_types_from_msg(path.read_text("utf-8"), f"colregs_predictor/msg/{path.stem}")
    store.register(types)
    return store


def make_message(type_name: str, /, **fields: Any) -> Any:
    """A message of a type such as `std_msgs/msg/Header`."""
    arrays = {
        name: np.ascontiguousarray(value, np.float64)
        for name, value in fields.items()
        if isinstance(value, np.ndarray)
    }
    return typestore().types[type_name](**fields | arrays)


def deserialise(record: Record) -> Any:
    """Decode a record, decompressing it if need be. Raise InputError if it is damaged."""
    store, data = typestore(), record.data
    try:
        if data.startswith(ZSTD_MAGIC):
            data = zstd().decompress(data)
        return store.deserialize_cdr(data, record.type_name)
    except Exception as error:  # rosbags lets through whatever bad bytes cause
        raise InputError("damaged message") from error
