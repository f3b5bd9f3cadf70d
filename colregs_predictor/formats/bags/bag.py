"""Reads the records of a bag, which may be split into files, compressed or damaged."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Position
from colregs_predictor.formats.bags.files import (
    MCAP_MAGIC,
    SQLITE_MAGIC,
    start_of,
    storage_files,
    unpacked,
)
from colregs_predictor.formats.bags.mcap import mcap_records
from colregs_predictor.formats.bags.record import DamageError, Record
from colregs_predictor.formats.bags.sqlite import sqlite_records
from colregs_predictor.formats.bags.types import PREDICTIONS, deserialise

_LOG = logging.getLogger(__name__)


def read_records(path: Path, *, warn: bool = True) -> Iterator[Record]:
    """Yield a bag's records, file by file. A damaged file gives what can be read of it."""
    with _naming(path):
        files = storage_files(path)
        if warn and path.is_dir() and not (path / "metadata.yaml").exists():
            _LOG.warning("%s: has no metadata.yaml, so the recording may be cut short", path)
    for file in files:
        with _naming(file):
            try:
                yield from _file_records(file)
            except DamageError:
                if warn:
                    _LOG.warning("%s: cut short or damaged; using what it holds", file)


def sound_messages(path: Path, type_name: str) -> Iterator[tuple[str, Any]]:
    """Yield the topic and message of each undamaged record of one type, with no warnings."""
    for record in read_records(path, warn=False):
        if record.type_name == type_name:
            with suppress(InputError):
                yield record.topic, deserialise(record)


def recorded_datum(path: Path) -> Position | None:
    """The datum in the first recorded predictions that have one."""
    for _, message in sound_messages(path, PREDICTIONS):
        datum = Position(message.datum_latitude_deg, message.datum_longitude_deg)
        if message.has_datum and datum.on_earth():
            return datum
    return None


def _file_records(file: Path) -> Iterator[Record]:
    with TemporaryDirectory() as scratch:
        plain, whole = unpacked(file, Path(scratch))
        start = start_of(plain)
        if start.startswith(MCAP_MAGIC):
            yield from mcap_records(plain)
        elif start.startswith(SQLITE_MAGIC):
            yield from sqlite_records(plain)
        else:
            raise DamageError
    if not whole:
        raise DamageError


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
