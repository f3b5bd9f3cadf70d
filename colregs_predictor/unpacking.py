"""The limits on what compressed input may unpack to. `docs/recordings.md` states them.

A file of a few kilobytes can unpack to more than the memory or the disk holds, or take hours to
parse. So every reader of compressed input counts what it unpacks against an `Allowance`.
"""

import copy
import io
import lzma
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from colregs_predictor.core.errors import InputError

# A file may unpack to this many times its size. Real tables, logs and charts stay under 10.
MOST_RATIO = 100
# Any file may unpack to this size, since a small one may be very repetitive.
FLOOR_BYTES = 50_000_000
# The same for the copy of a bag on disk. A bag may hold maps, which are mostly one value.
BAG_FLOOR_BYTES = 2_000_000_000
# The most that is unpacked into memory in one piece, whatever the size of the file.
MOST_HELD_BYTES = 250_000_000

BLOCK_BYTES = 1 << 16  # A file is unpacked in blocks of this size.
# zipfile unpacks all the bzip2 or LZMA data that it reads at once, so it is given this little.
_ZIP_STEP_BYTES = 128


class TooLargeError(InputError):
    """Compressed input unpacks to more than the limits allow."""


class Allowance:
    """Counts what one file unpacks to, and raises TooLargeError as soon as that is too much.

    `name` is what messages call the file. Set `held` if all of it will be in memory at once.
    """

    def __init__(
        self, name: str | Path, packed_bytes: int, *, held: bool = False, floor_bytes: int = 0
    ) -> None:
        self._name, self._packed_bytes, self._held = name, packed_bytes, held
        self._most_bytes = max(FLOOR_BYTES, floor_bytes, MOST_RATIO * packed_bytes)
        self._spent_bytes = 0

    def spend(self, size: int) -> None:
        """Count this many more unpacked bytes."""
        self._spent_bytes += size
        if self._held:
            check_held(self._spent_bytes, self._name)
        if self._spent_bytes > self._most_bytes:
            raise TooLargeError(
                f"{self._name}: unpacks to more than {self._most_bytes / 1e6:,.0f} MB, which is the"
                f" limit for a compressed file of {self._packed_bytes:,} bytes; if the file is"
                " sound, unpack it first"
            )

    def blocks(self, stream: io.BufferedIOBase, size: int = BLOCK_BYTES) -> Iterator[bytes]:
        """Yield the rest of an unpacking stream, and count it."""
        while block := stream.read1(size):
            self.spend(len(block))
            yield block

    def measure(self, stream: io.BufferedIOBase, size: int = BLOCK_BYTES) -> None:
        """Count the rest of an unpacking stream. Damage is left for the file's reader to report."""
        damage = EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, zstd().ZstdError
        with suppress(*damage):
            for _ in self.blocks(stream, size):
                pass

    def measure_zip(self, archive: zipfile.ZipFile) -> None:
        """Count all the members of a zip archive."""
        for member in archive.infolist():
            if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                self.spend(member.file_size)  # zipfile stops there, even if the size is false.
                continue
            unbounded = copy.copy(member)
            unbounded.file_size = sys.maxsize
            with archive.open(unbounded) as stream:
                assert isinstance(stream, zipfile.ZipExtFile)
                stream.MIN_READ_SIZE = _ZIP_STEP_BYTES
                self.measure(stream, _ZIP_STEP_BYTES)


def check_held(size: int, name: str | Path, part: str = "") -> None:
    """Raise TooLargeError if a file, or the `part` of it named, is too large to hold in memory."""
    if size > MOST_HELD_BYTES:
        raise TooLargeError(
            f"{name}: {part + ' ' if part else ''}unpacks to more than"
            f" {MOST_HELD_BYTES / 1e6:,.0f} MB, which is the limit for what is held in memory"
        )


def unpack_part(unpacker: Any, packed: bytes, name: str | Path, part: str) -> bytes:
    """Unpack a part of a file into memory, with a new zstd or LZ4 decompressor object."""
    pieces, size = [unpacker.decompress(packed, BLOCK_BYTES)], 0
    while pieces[-1]:
        size += len(pieces[-1])
        check_held(size, name, part)
        pieces.append(b"" if unpacker.eof else unpacker.decompress(b"", max(size, BLOCK_BYTES)))
    return b"".join(pieces)


def zstd() -> Any:
    """Return the zstd module: the standard library's from Python 3.14, else the backport."""
    if sys.version_info >= (3, 14):
        from compression import zstd as module
    else:
        from backports import zstd as module
    return module
