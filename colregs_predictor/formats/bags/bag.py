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
from colregs_predictor.formats.bags.types import PREDICTIONS, deserialise, is_read
from colregs_predictor.formats.text import ZSTD_MAGIC
from colregs_predictor.unpacking import Allowance, unpack_part, zstd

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
    """Yield a file's records. The messages of a type that is read are unpacked and counted."""
    allowance = Allowance(file, file.stat().st_size)
    with TemporaryDirectory() as scratch:
        plain, whole = unpacked(file, Path(scratch))
        start = start_of(plain)
        if start.startswith(MCAP_MAGIC):
            records = mcap_records(plain, file, allowance)
        elif start.startswith(SQLITE_MAGIC):
            records = sqlite_records(plain)
        else:
            raise DamageError
        for record in records:
            if is_read(record.type_name):
                data = _plain_message(record.data, file)
                allowance.spend(len(data))
                yield record._replace(data=data)
            else:
                yield record
    if not whole:
        raise DamageError


def _plain_message(data: bytes, file: Path) -> bytes:
    """Unpack a message if it is compressed. A damaged one stays as it is, and fails to decode."""
    if data.startswith(ZSTD_MAGIC):
        with suppress(zstd().ZstdError):
            return unpack_part(zstd().ZstdDecompressor(), data, file, "a message")
    return data


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
