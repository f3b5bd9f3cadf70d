"""A chart's files: what they hold, and copies of them under the names that GDAL needs."""

import gzip
import lzma
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from typing import IO, NamedTuple

from colregs_predictor.core.errors import InputError
from colregs_predictor.unpacking import Allowance


class Kind(Enum):
    """A format, by its usual suffix."""

    GEOJSON = ".geojson"
    GEOPACKAGE = ".gpkg"
    S57 = ".000"
    SHAPEFILE = ".shp"
    ZIP = ".zip"


# An S-57 file is ISO 8211, whose leader gives its level and kind after five digits of length.
_SIGNATURES = (
    (Kind.GEOPACKAGE, 0, b"SQLite format 3\0"),
    (Kind.SHAPEFILE, 0, b"\0\0\x27\x0a"),
    (Kind.ZIP, 0, b"PK"),
    (Kind.S57, 5, b"3LE1"),
)


class Source(NamedTuple):
    """A file or folder, and what messages call it."""

    path: Path
    name: str

    @property
    def stem(self) -> str:
        """Its name without the suffix, or `.gz`, in lower case."""
        return self._plain.stem

    @property
    def suffix(self) -> str:
        """Its suffix before any `.gz`, in lower case."""
        return self._plain.suffix

    @property
    def _plain(self) -> Path:
        return Path(self.path.name.lower().removesuffix(".gz"))

    def gzipped(self) -> bool:
        """Whether it is, whatever its name."""
        with self.path.open("rb") as file:
            return file.read(2) == b"\x1f\x8b"

    def open(self) -> IO[bytes] | gzip.GzipFile:
        """Its bytes, unpacked."""
        return gzip.open(self.path) if self.gzipped() else self.path.open("rb")

    def allowance(self) -> Allowance:
        """Return a new count of what it may unpack to."""
        return Allowance(self.name, self.path.stat().st_size)

    def measure(self, allowance: Allowance) -> None:
        """Count what it unpacks to, if it is gzipped."""
        if self.gzipped():
            with gzip.open(self.path) as plain:
                allowance.measure(plain)

    def kind(self) -> Kind:
        """What it holds. Anything unknown, and a pipe, is left for GeoJSON's reader to judge."""
        if not self.path.is_file():
            return Kind.GEOJSON
        with self.open() as file:
            head = file.read(16)
        found = (kind for kind, at, signature in _SIGNATURES if head.startswith(signature, at))
        return next(found, Kind.GEOJSON)

    def larger_than(self, size: int) -> bool:
        """Whether it unpacks to more than this many bytes."""
        if not self.path.is_file():
            return False
        with self.open() as file:
            file.seek(size)
            return bool(file.read(1))

    def companions(self, pattern: str = "*") -> dict[str, "Source"]:
        """The files of the same stem beside it, by suffix."""
        files = (Source(path, str(path)) for path in sorted(self.path.parent.glob(pattern)))
        return {file.suffix: file for file in files if file.stem == self.stem}

    def contents(self) -> list["Source"]:
        """The files in a folder and below, but for hidden ones, such as macOS puts in a zip."""
        return [
            Source(path, f"{self.name}/{path.relative_to(self.path)}")
            for path in sorted(self.path.rglob("[!.]*"))
            if path.is_file()
        ]


class Scratch:
    """Temporary folders, which last as long as this does."""

    def folder(self) -> Path:
        """A new, empty one."""
        folder = tempfile.mkdtemp(prefix="colregs-chart-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def unzipped(self, source: Source) -> Source:
        """A folder of what a zip holds."""
        folder, allowance = Source(self.folder(), source.name), source.allowance()
        source.measure(allowance)
        try:
            with source.open() as file, zipfile.ZipFile(file) as archive:
                allowance.measure_zip(archive)
                archive.extractall(folder.path)
        except InputError:
            raise
        except (zipfile.BadZipFile, lzma.LZMAError, RuntimeError, ValueError) as error:
            raise InputError(f"{source.name}: cannot be unzipped: {error}") from error
        for member in folder.contents():  # Or each would have an allowance of its own.
            member.measure(allowance)
        return folder


def place(source: Source, target: Path) -> None:
    """Make a file's plain content appear at `target`."""
    with reading(source.name):
        if source.gzipped():
            source.measure(source.allowance())
            with source.open() as packed, target.open("wb") as plain:
                shutil.copyfileobj(packed, plain)
        else:
            target.symlink_to(source.path.resolve())


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn a failure to read or unpack into an InputError."""
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: damaged or cut short: {error}") from error
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from error
