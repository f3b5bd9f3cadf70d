"""A message as a bag's storage file keeps it."""

from typing import NamedTuple


class Record(NamedTuple):
    """One message, still serialised. `received` is in seconds."""

    topic: str
    type_name: str
    received: float
    data: bytes
    definition: str = ""
    """The type's `.msg` text with those of its parts, if the bag stores it."""


class DamageError(Exception):
    """Raised after the last record of a file that is not whole."""
