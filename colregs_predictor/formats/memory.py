"""The traffic memory as a file. `docs/command-line.md` gives the layout."""

import gzip
import os
import struct
import zlib
from pathlib import Path

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.output import atomic_output
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.formats.text import GZIP_MAGIC
from colregs_predictor.history import store as ring
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.tracking.tracker import Tracker
from colregs_predictor.unpacking import Allowance, TooLargeError

FORMAT_VERSION = 1  # The version of the file's layout.

_MOST_VESSELS = 100_000  # The limit on tracked vessels while a recording is learnt.
# While a recording is learnt, vessels that are gone are forgotten this often.
_PRUNE_EVERY_S = 3600.0

_MAGIC = b"\x89COLREGS-MEMORY\n"  # The first bytes of a traffic memory file.
_HEADER = struct.Struct("<16sIII")
"""The magic, the version, the number of points and their CRC-32."""

_NUMBER = np.dtype("<f8")  # The type of every number in the file's body.
# The fields of a stored point.
_FIELDS = (
    # In the file's order: name, column in the ring, lowest, highest, whether whole.
    ("time", ring.TIME, -np.inf, np.inf, False),
    ("lat", ring.LAT, -90, 90, False),
    ("lon", ring.LON, -180, 180, False),
    ("vessel", ring.VESSEL, 0, 2**32 - 1, True),
    ("length_m", ring.LENGTH, 0, 10_000, False),
    ("back", ring.BACK, 0, 2**53, True),
    ("stop", ring.STOP, 0, 1, True),
)
_COLUMNS = [column for _, column, *_ in _FIELDS]  # The memory's column for each stored field.


class UnusableMemoryError(InputError):
    """The file could be read, but what it holds is no memory that this release can use."""


def write_memory(path: str | Path, memory: TrafficMemory) -> None:
    """Save a memory. Whatever happens, the file is either the old one or the whole new one."""
    points = ring.points_since(memory, 0)[1]
    body = points[:, _COLUMNS].astype(_NUMBER, copy=False).tobytes()
    with atomic_output(path) as draft, draft.open("wb") as stream:
        stream.write(_HEADER.pack(_MAGIC, FORMAT_VERSION, len(points), zlib.crc32(body)))
        stream.write(body)
        stream.flush()
        if draft.is_file():
            os.fsync(stream.fileno())  # or a power cut could leave the new name on an empty file


def read_history(path: str | Path) -> TrafficMemory:
    """The memory that a file holds or, if it is a recording, that it teaches."""
    # A pipe cannot be looked into and then read again.
    if Path(path).is_file() and (start := _bytes(path, len(_MAGIC))) and _MAGIC.startswith(start):
        return read_memory(path)
    memory = TrafficMemory()
    tracker, pruned_at = Tracker(Settings(max_vessels=_MOST_VESSELS), memory), -np.inf
    for report in read_recording(path):
        if report.time - pruned_at > _PRUNE_EVERY_S:
            tracker.states(pruned_at := report.time)
        tracker.observe(report)
    if not len(memory):
        raise InputError(f"{path}: nothing to learn: no report has a usable position")
    return memory


def read_memory(path: str | Path) -> TrafficMemory:
    """A memory that `write_memory` saved, in this release or an earlier one."""
    content = _bytes(path)
    try:
        return ring.memory_of(_points(_stored(content)))
    except ValueError as error:
        raise UnusableMemoryError(f"{path}: {error}") from None


def _bytes(path: str | Path, most: int = -1) -> bytes:
    try:
        with Path(path).open("rb") as raw:
            if not raw.peek(2).startswith(GZIP_MAGIC):
                return raw.read(most)
            with gzip.GzipFile(fileobj=raw) as plain:
                if most >= 0:
                    return plain.read(most)
                allowance = Allowance(path, Path(path).stat().st_size, held=True)
                return b"".join(allowance.blocks(plain))
    except TooLargeError as error:
        raise UnusableMemoryError(str(error)) from error
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise UnusableMemoryError(f"{path}: damaged or cut short: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def _stored(content: bytes) -> Floats:
    if not _MAGIC.startswith(content[: len(_MAGIC)]):
        raise ValueError("is not a saved traffic memory")
    if len(content) < _HEADER.size:
        raise ValueError("cut short in its header")
    _, version, count, checksum = _HEADER.unpack_from(content)
    if version > FORMAT_VERSION:
        raise ValueError(
            f"is a memory of version {version}, from a newer release; "
            f"this one reads up to version {FORMAT_VERSION}"
        )
    body, size = memoryview(content)[_HEADER.size :], count * len(_FIELDS) * _NUMBER.itemsize
    if len(body) < size:
        raise ValueError(f"cut short: {count} points need {size} bytes, and there are {len(body)}")
    if not version or len(body) > size or zlib.crc32(body) != checksum:
        raise ValueError("damaged: its content does not match its header")
    return np.frombuffer(body, _NUMBER).reshape(count, len(_FIELDS))


def _points(stored: Floats) -> Floats:
    points = np.zeros((len(stored), ring.COLUMNS))
    for values, (name, column, low, high, whole) in zip(stored.T, _FIELDS, strict=True):
        sound = np.isfinite(values) & (low <= values) & (values <= high)
        if whole:
            sound &= values == np.floor(values)
        if not sound.all():
            row = int(sound.argmin())
            raise ValueError(f"point {row + 1}: {name} cannot be {values[row]}")
        points[:, column] = values
    return points
