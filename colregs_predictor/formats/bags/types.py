"""The message types, as `rosbags` classes."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.bags.record import Record
from colregs_predictor.formats.messages.input_types import INPUT_TYPES

PREDICTIONS = "colregs_predictor/msg/PredictedVesselArray"  # The node's main output.
TF = "tf2_msgs/msg/TFMessage"  # The type on `tf` and `tf_static`.
CLOCK = "rosgraph_msgs/msg/Clock"  # The type on `/clock`.
GEOJSON = "foxglove_msgs/msg/GeoJSON"  # The type that Foxglove's map panel draws.
_OURS = "colregs_predictor/"  # The start of the names of this package's types.

_INPUTS = frozenset(kind.type_name for kind in INPUT_TYPES)  # The types that give reports.
# The types that come from other packages, whose layout in a bag may not be the one known here.
_FOREIGN = frozenset(kind.type_name for kind in INPUT_TYPES if kind.layouts)
_LITTLE_ENDIAN = b"\0\1"  # The first two of the four bytes before a message in such CDR.
_LONGEST_ARRAY = 1000  # rosbags writes code for each item, so a damaged length would fill memory.


def is_read(type_name: str) -> bool:
    """Return whether messages of this type are ever decoded. Maps and pictures are not."""
    return type_name in _INPUTS or type_name in (TF, CLOCK) or type_name.startswith(_OURS)


@cache
def typestore() -> Typestore:
    """Return the known message types: Jazzy's, this package's and those of the input table."""
    store = get_typestore(Stores.ROS2_JAZZY)
    # Both builds copy the checkout's msg/ to here.
    installed = Path(__file__).with_name("msg")
    folder = installed if installed.is_dir() else Path(__file__).resolve().parents[3] / "msg"
    types: dict[str, Any] = get_types_from_msg("string geojson", GEOJSON)
    for kind in INPUT_TYPES:
        for name, layout in kind.layouts.items():
            types |= get_types_from_msg(layout, name)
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


@lru_cache(maxsize=16)
def _recorded_types(type_name: str, definition: str) -> Typestore | None:
    """Return the types as a bag defines them, or None if its definition cannot be used."""
    store = get_typestore(Stores.EMPTY)
    try:
        parsed = get_types_from_msg(definition, type_name)
        known = dict(typestore().fielddefs[type_name][1])
        if known.keys().isdisjoint(dict(parsed[type_name][1])):  # As when the text is blank.
            return None
        for _, fields in parsed.values():
            if any(kind[0] == Nodetype.ARRAY and kind[1][1] > _LONGEST_ARRAY for _, kind in fields):
                return None
        # rosbags makes Python code of these. Without the constants they are only checked names.
        store.register({name: ([], fields) for name, (_, fields) in parsed.items()})
        store.get_msgdef(type_name)  # Fails if a part is missing.
    except Exception:  # noqa: BLE001 (rosbags lets through whatever bad text causes)
        return None
    return store


def deserialise(record: Record) -> Any:
    """Decode a record. Raise InputError if it is damaged."""
    store = typestore()
    if record.definition and record.type_name in _FOREIGN:
        store = _recorded_types(record.type_name, record.definition) or store
    try:
        if record.type_name.startswith(_OURS) and record.data.startswith(_LITTLE_ENDIAN):
            # rclpy's `serialize_message` leaves spare bytes at the end, which rosbags would take
            # for another layout. Our layouts never change.
            layout = store.get_msgdef(record.type_name)
            return layout.deserialize_cdr_le(record.data[4:], 0, layout.cls, store)[0]
        return store.deserialize_cdr(record.data, record.type_name)
    except Exception as error:  # rosbags lets through whatever bad bytes cause
        raise InputError("damaged message") from error
