"""Opening text files: the one place that unpacks and decodes them."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO

from colregs_predictor import unpacking
from colregs_predictor.core.errors import InputError
from colregs_predictor.unpacking import BLOCK_BYTES, Allowance, check_held, zstd

_LOG = logging.getLogger(__name__)
# The limit on the length of a line, which bounds the memory that is used.
_LONGEST_LINE_BYTES = 1 << 20
GZIP_MAGIC = b"\x1f\x8b"  # The first bytes of a gzip file.
_ZIP_MAGIC = b"PK\x03\x04"  # The first bytes of a zip archive.
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # The first bytes of a Zstandard file.
_XZ_MAGIC = b"\xfd7zXZ"  # The first bytes of an xz file.
# A Zstandard file may also begin with a skippable frame.
_ZSTD_SKIPPED_FRAME = re.compile(rb"[\x50-\x5f]\x2a\x4d\x18")
_BZIP2_MAGIC = re.compile(rb"BZh[1-9]1AY&")  # The first bytes of a bzip2 file.
# The first bytes of packed formats that are not read, and their names.
_OTHER_PACKING = {b"Rar!": "RAR", b"7z\xbc\xaf": "7-Zip", b"\x04\x22\x4d\x18": "LZ4"}
# A byte-order mark alone might be noise on a serial line, so the zero bytes of ASCII decide.
_WIDE_ENCODINGS = {
    "utf-32-le": rb"\xff\xfe\0\0|(?:[^\0]\0\0\0){4}",
    "utf-32-be": rb"\0\0\xfe\xff|(?:\0\0\0[^\0]){4}",
    "utf-16-le": rb"\xff\xfe(?:(?:..){0,200}?(?:[\t-~]\0){3}|(?:..){0,3}\Z)|(?:[\t-~]\0){8}",
    "utf-16-be": rb"\xfe\xff(?:(?:..){0,200}?(?:\0[\t-~]){3}|(?:..){0,3}\Z)|(?:\0[\t-~]){8}",
}


class CutShortError(InputError):
    """A packed file ends early. All that it holds has been given."""


def read_lines(path: str | Path, *, or_windows: bool = False, held: bool = False) -> Iterator[str]:
    """The lines of a file, packed or not, in UTF-8, UTF-16 or UTF-32.

    With `or_windows`, a line that is none of those is read as Windows-1252, with a warning.
    Set `held` if all the lines will be kept in memory.
    """
    warned = False
    lines = split_lines(read_blocks(path, held=held), longest=unpacking.MOST_HELD_BYTES)
    for number, line in enumerate(lines, 1):
        check_held(len(line), path, "a line")
        try:
            text = line.decode()
        except UnicodeDecodeError:
            text = line.decode("cp1252", "replace") if or_windows else "\0"
            if or_windows and not warned:
                _LOG.warning("%s: some lines are not UTF-8, and are read as Windows-1252", path)
                warned = True
        if "\0" in text:
            raise InputError(f"{path}: line {number}: not UTF-8 text; save it as UTF-8")
        yield text


def read_text(path: str | Path) -> str:
    """A whole file, as `read_lines` decodes it."""
    return "".join(read_lines(path, held=True))


def is_plain_file(path: str | Path) -> bool:
    """Return whether this is a file that is not compressed. A pipe is not a file."""
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as raw:
        start = raw.read(8)
    return not (start.startswith(_ZIP_MAGIC) or _unpacker(start))


def read_blocks(path: str | Path, *, held: bool = False) -> Iterator[bytes]:
    """A file's bytes, unpacked, with no byte-order mark, and with UTF-16 and UTF-32 as UTF-8."""
    blocks = _unpacked(path, held)
    head = b""
    try:
        while len(head) < 512 and (block := next(blocks, b"")):
            head += block
    except CutShortError:
        yield head
        raise
    wide = (name for name, start in _WIDE_ENCODINGS.items() if re.match(start, head, re.DOTALL))
    if encoding := next(wide, None):
        head = head.removeprefix("\ufeff".encode(encoding))
        yield from map(str.encode, codecs.iterdecode(chain([head], blocks), encoding, "replace"))
    else:
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from blocks


def split_lines(blocks: Iterable[bytes], longest: int = _LONGEST_LINE_BYTES) -> Iterator[bytes]:
    """Lines, with every kind of ending made a line feed. One far over `longest` is broken."""
    pending = bytearray()
    after_return = False
    for block in filter(None, blocks):
        rest = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        *ended, rest = rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n").split(b"\n")
        if ended:
            ended[0] = bytes(pending) + ended[0]
            pending.clear()
            yield from (line + b"\n" for line in ended)
        pending += rest
        if len(pending) > longest:
            yield bytes(pending)
            pending.clear()
    if pending:
        yield bytes(pending)


def _unpacked(path: str | Path, held: bool) -> Iterator[bytes]:
    try:
        with ExitStack() as stack:
            stream = _open(path, stack, held)
            while block := stream.read1(BLOCK_BYTES):
                yield block
    except InputError:
        raise
    except EOFError as error:
        raise CutShortError(f"{path}: damaged or cut short: {error}") from error
    except (
        zlib.error,
        lzma.LZMAError,
        gzip.BadGzipFile,
        zipfile.BadZipFile,
        zstd().ZstdError,
    ) as error:
        raise InputError(f"{path}: damaged or cut short: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except MemoryError as error:  # An xz header may ask for a dictionary of gigabytes.
        raise InputError(f"{path}: cannot be read: there is too little memory") from error
    except (RuntimeError, ValueError) as error:  # as for an archive with a password
        raise InputError(f"{path}: cannot be read: {error}") from error


def _open(path: str | Path, stack: ExitStack, held: bool) -> io.BufferedIOBase:
    """Open a file's plain content. It is measured first, which is far faster than parsing it."""
    raw = stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
    start = raw.peek(8)
    for magic, name in _OTHER_PACKING.items():
        if start.startswith(magic):
            raise InputError(f"{path}: is packed with {name}; unpack it first")
    unpacker = _unpacker(start)
    if not unpacker and not start.startswith(_ZIP_MAGIC):
        return raw
    packed: IO[bytes] = raw
    if not raw.seekable():  # A pipe cannot be read twice.
        packed = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(raw, packed)
    allowance = Allowance(path, packed.seek(0, io.SEEK_END), held=held)
    packed.seek(0)
    if not unpacker:
        archive = stack.enter_context(zipfile.ZipFile(packed))
        member = stack.enter_context(_only_member(archive, path))
        allowance.measure_zip(archive)
        return member
    with unpacker(packed) as trial:
        allowance.measure(trial)
    packed.seek(0)
    return stack.enter_context(unpacker(packed))


def _unpacker(start: bytes) -> Callable[[IO[bytes]], io.BufferedIOBase] | None:
    """Return what unpacks a stream with these first bytes, if it is gzip, zstd, xz or bzip2."""
    if start.startswith(GZIP_MAGIC):
        return lambda packed: gzip.GzipFile(fileobj=packed, mode="rb")
    if start.startswith(ZSTD_MAGIC) or _ZSTD_SKIPPED_FRAME.match(start):
        return lambda packed: zstd().ZstdFile(packed)
    if start.startswith(_XZ_MAGIC):
        return lzma.LZMAFile
    if _BZIP2_MAGIC.match(start):
        return bz2.BZ2File
    return None


def _only_member(archive: zipfile.ZipFile, path: str | Path) -> io.BufferedIOBase:
    names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise InputError(f"{path}: is a workbook or a document; save it as CSV")
    if len(names) != 1:
        raise InputError(f"{path}: is an archive of {len(names)} files; unpack the one to read")
    member = archive.open(names[0])
    assert isinstance(member, io.BufferedIOBase)
    return member
