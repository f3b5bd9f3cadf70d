"""Opening text files: the one place that unpacks and decodes them."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from colregs_predictor.model.errors import InputError

_GZIP_MAGIC = b"\x1f\x8b"
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def read_lines(path: str | Path) -> Iterator[str]:
    """The lines of a file, gzipped or not, in UTF-8 or what its byte-order mark says."""
    try:
        with ExitStack() as stack:
            raw: io.BufferedReader | gzip.GzipFile = stack.enter_context(Path(path).open("rb"))
            if raw.peek(2).startswith(_GZIP_MAGIC):
                raw = stack.enter_context(gzip.GzipFile(fileobj=raw))
            start = raw.peek(4)
            marked = (name for name, marks in _MARKED_ENCODINGS.items() if start.startswith(marks))
            text = io.TextIOWrapper(raw, next(marked, "utf-8-sig"), errors="surrogateescape")
            for number, line in enumerate(stack.enter_context(text), 1):
                if not _is_text(line):
                    raise InputError(f"{path}: line {number}: not UTF-8 text; save it as UTF-8")
                yield line
    except (EOFError, zlib.error, gzip.BadGzipFile, UnicodeError) as error:
        raise InputError(f"{path}: damaged or cut short: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def read_text(path: str | Path) -> str:
    """A whole file, as `read_lines` decodes it."""
    return "".join(read_lines(path))


def _is_text(line: str) -> bool:
    """Bytes that could not be decoded have become surrogates, which cannot be encoded."""
    try:
        return b"\0" not in line.encode()
    except UnicodeEncodeError:
        return False
