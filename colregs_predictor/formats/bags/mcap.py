"""MCAP files, from front to back, as a power loss may have left them.

`rosbags` needs the footer. The `mcap` package does not, but it loses the whole of a chunk that is
cut short, which at AIS's rate can be an hour of traffic, and all that follows a damaged one.
"""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from lz4.frame import LZ4FrameDecompressor

from colregs_predictor.formats.bags.files import MCAP_MAGIC
from colregs_predictor.formats.bags.record import DamageError, Record
from colregs_predictor.unpacking import Allowance, TooLargeError, check_held, unpack_part, zstd

_FOOTER = 2  # The opcode of the record that ends a whole file.
_SCHEMA = 3  # The opcode of a message type's name and definition.
_CHANNEL = 4  # The opcode of a topic.
_MESSAGE = 5  # The opcode of a message.
_CHUNK = 6  # The opcode of a run of records, which may be compressed.
_RECORD = struct.Struct("<BQ")  # A record's opcode and size.
_MESSAGE_HEAD = struct.Struct("<HIQQ")  # Channel, sequence, and times of receipt and of sending.
_CHUNK_HEAD = struct.Struct("<QQQI")  # First and last time, unpacked size and checksum.
_BLOCK = 2**16  # Bytes that are read at once in the search for the file's end.


def mcap_records(path: Path, original: Path, allowance: Allowance) -> Iterator[Record]:
    """Yield every readable message of an MCAP file, then raise DamageError if it is damaged.

    `path` is the user's file `original`, or an unpacked copy of it. All but the messages' data is
    counted against `allowance`.
    """
    scan, ended = _Scan(str(original), allowance), False
    with path.open("rb") as stream:
        end = _written_size(stream)
        stream.seek(len(MCAP_MAGIC))
        for opcode, body, whole in _split(stream, end, None if path == original else original):
            ended |= opcode == _FOOTER
            if opcode == _CHUNK:
                yield from scan.chunk(body, whole)
            elif whole:
                yield from scan.record(opcode, body)
    if scan.damaged or not ended:
        raise DamageError


class _Scan:
    def __init__(self, name: str, allowance: Allowance) -> None:
        self._name, self._allowance = name, allowance
        self.damaged = False
        self._types: dict[int, tuple[str, str]] = {}
        self._channels: dict[int, tuple[str, str, str]] = {}

    def chunk(self, body: bytes, whole: bool) -> Iterator[Record]:
        try:
            content = _unpack_chunk(body, whole, self._name, self._allowance)
        except TooLargeError:
            raise
        except (struct.error, ValueError, RuntimeError, zstd().ZstdError):
            self.damaged = True
            return
        used = 0
        for opcode, inner, complete in _split(BytesIO(content), len(content)):
            if complete:
                used += _RECORD.size + len(inner)
                yield from self.record(opcode, inner)
        self._allowance.spend(len(content) - used)
        self.damaged |= used != len(content)

    def record(self, opcode: int, body: bytes) -> Iterator[Record]:
        self._allowance.spend(
            _RECORD.size + (_MESSAGE_HEAD.size if opcode == _MESSAGE else len(body))
        )
        try:
            if opcode == _SCHEMA:
                self._types[struct.unpack_from("<H", body)[0]] = _schema(body)
            elif opcode == _CHANNEL:
                channel, schema = struct.unpack_from("<HH", body)
                self._channels[channel] = _text(body, 4), *self._types.get(schema, ("", ""))
            elif opcode == _MESSAGE:
                channel, _, received_ns, _ = _MESSAGE_HEAD.unpack_from(body)
                topic, type_name, definition = self._channels[channel]
                data = body[_MESSAGE_HEAD.size :]
                yield Record(topic, type_name, received_ns / 1e9, data, definition)
        except (struct.error, KeyError, UnicodeError):
            self.damaged = True


def _schema(body: bytes) -> tuple[str, str]:
    """Return a type's name and `.msg` text. The text is empty if absent, damaged or IDL."""
    name = _text(body, 2)
    encoding_at = 2 + 4 + len(name.encode())
    with suppress(struct.error, UnicodeError):
        if (encoding := _text(body, encoding_at)) == "ros2msg":
            return name, _text(body, encoding_at + 4 + len(encoding))
    return name, ""


def _written_size(stream: BinaryIO) -> int:
    """The size without the zeros that a file system leaves in place of what it never wrote."""
    end = stream.seek(0, 2)
    while end:
        start = stream.seek(max(0, end - _BLOCK))
        if written := len(stream.read(end - start).rstrip(b"\0")):
            return start + written
        end = start
    return 0


def _split(
    stream: BinaryIO, end: int, unpacked_from: Path | None = None
) -> Iterator[tuple[int, bytes, bool]]:
    """Yield each record's opcode and body, and whether that is whole.

    If the stream was unpacked from a compressed file, the size of a record is limited.
    """
    while (left := end - stream.tell() - _RECORD.size) >= 0:
        opcode, size = _RECORD.unpack(stream.read(_RECORD.size))
        if not opcode:
            return
        if unpacked_from:
            check_held(min(size, left), unpacked_from, "a record")
        yield opcode, stream.read(min(size, left)), size <= left


def _unpack_chunk(body: bytes, whole: bool, name: str, allowance: Allowance) -> bytes:
    *_, size, checksum = _CHUNK_HEAD.unpack_from(body)
    compression = _text(body, _CHUNK_HEAD.size)
    start = _CHUNK_HEAD.size + 4 + len(compression)
    content = body[start + 8 : start + 8 + struct.unpack_from("<Q", body, start)[0]]
    if compression not in ("", "lz4", "zstd"):
        raise ValueError
    if compression:
        unpacker = LZ4FrameDecompressor() if compression == "lz4" else zstd().ZstdDecompressor()
        content = unpack_part(unpacker, content, name, "a chunk")
    if whole and (len(content) != size or (checksum and checksum != zlib.crc32(content))):
        allowance.spend(len(content))
        raise ValueError
    return content


def _text(body: bytes, offset: int) -> str:
    (length,) = struct.unpack_from("<I", body, offset)
    return body[offset + 4 : offset + 4 + length].decode()
