"""Finding a bag's storage files by their content, and unpacking them."""

import gzip
import re
import zlib
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.text import GZIP_MAGIC, ZSTD_MAGIC
from colregs_predictor.unpacking import BAG_FLOOR_BYTES, Allowance, zstd

MCAP_MAGIC = b"\x89MCAP0\r\n"  # The first bytes of an MCAP file.
SQLITE_MAGIC = b"SQLite format 3\0"  # The first bytes of an SQLite database.
_ROS1_MAGIC = b"#ROSBAG V"  # The first bytes of a ROS 1 bag.
_STORAGE_NAME = re.compile(r".*\.(mcap|db3)(\.zstd?|\.gz)?")  # The name of a bag's data file.


def looks_like_bag(path: str | Path) -> bool:
    """Whether this is a bag's folder, its `metadata.yaml` or one of its storage files."""
    path = Path(path)
    try:
        if path.is_dir():
            return (path / "metadata.yaml").exists() or bool(_in_folder(path))
        # Looking into a pipe would use up its start.
        return path.is_file() and (path.name == "metadata.yaml" or _is_storage(path))
    except OSError:
        return False


def storage_files(path: Path) -> list[Path]:
    """Return a bag's storage files in order.

    `metadata.yaml` is not used: it is written last, so a power loss leaves none.
    """
    if path.name == "metadata.yaml":
        path = path.parent
    if not path.is_dir():
        if start_of(path).startswith(_ROS1_MAGIC):
            raise InputError(f"{path}: is a ROS 1 bag; rosbags-convert makes a ROS 2 bag of it")
        return [path]
    if not (files := _in_folder(path)):
        raise InputError(f"{path}: holds no .mcap or .db3 file")
    # A file that was being compressed lies beside its unfinished copy.
    files = [file for file in files if file.with_suffix("") not in files]
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file.name))


def unpacked(path: Path, scratch: Path) -> tuple[Path, bool]:
    """Decompress a file into `scratch` if need be. Return its path and whether it is whole."""
    if not start_of(path).startswith((GZIP_MAGIC, ZSTD_MAGIC)):
        return path, True
    copy = scratch / path.name
    with _open_packed(path) as packed:
        Allowance(path, path.stat().st_size, floor_bytes=BAG_FLOOR_BYTES).measure(packed)
    with _open_packed(path) as packed, copy.open("wb") as plain:
        try:
            while block := packed.read1():
                plain.write(block)
        except (EOFError, zlib.error, gzip.BadGzipFile, zstd().ZstdError):
            return copy, False
    return copy, True


def start_of(path: Path) -> bytes:
    """Return a file's first bytes: enough for its magic, and SQLite's page size and count."""
    with path.open("rb") as stream:
        return stream.read(32)


def _in_folder(folder: Path) -> list[Path]:
    files = (file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    return [file for file in files if _STORAGE_NAME.fullmatch(file.name) or _is_storage(file)]


def _is_storage(path: Path) -> bool:
    start = start_of(path)
    if start.startswith((GZIP_MAGIC, ZSTD_MAGIC)):
        with suppress(EOFError, zlib.error, zstd().ZstdError), _open_packed(path) as packed:
            start = packed.read1(len(SQLITE_MAGIC))
    return start.startswith((MCAP_MAGIC, SQLITE_MAGIC, _ROS1_MAGIC))


def _open_packed(path: Path) -> BufferedIOBase:
    return gzip.open(path) if start_of(path).startswith(GZIP_MAGIC) else zstd().open(path)
