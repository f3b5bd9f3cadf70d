"""Keeping compiled code on disk, so that stale or damaged code is never run.

numba's own cache checks only a function's source file and numba's version. It would go on running
the old code of a called function after an upgrade, and code that was made for another numpy. It
also raises an error at every start once a power cut has damaged a file.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import scipy
from numba.core.serialize import dumps

_LOG = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from colregs_predictor\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size  # Each file starts with a checksum of this length.


def keep_on_disk(dispatcher: Any) -> None:
    """Have a numba function keep its compiled code, if there is a safe place for it."""
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written to.
        if not _use_temporary_folder():
            return
        with suppress(RuntimeError):
            dispatcher.enable_caching()
    # numba has no public way to change the check, so its private object for the files is replaced.
    # If a later numba has no such object, its own cache is not trusted.
    kept = dispatcher._cache
    if hasattr(kept, "_cache_file"):
        kept._cache_file = _CacheFiles(Path(kept.cache_path), dispatcher.py_func)
    else:
        kept.disable()


class _CacheFiles:
    """One function's compiled code, with a file for each set of argument types."""

    def __init__(self, folder: Path, function: Any) -> None:
        source = Path(function.__code__.co_filename)
        self._folder, self._name = folder, f"{source.stem}.{function.__name__}"
        # Taken now, because an upgrade may replace the files while this process runs.
        self._source_digest = _source_digest(source)

    def load(self, key: object) -> Any:
        """Return the code that was saved under a key, or None if it is missing or unfit."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(code) if checksum == self._checksum(code) else None

    def save(self, key: object, compiled: object) -> None:
        """Save code under a key. A failure only means that the next start compiles again."""
        path, code = self._path(key), dumps(compiled)  # type: ignore[no-untyped-call]
        draft = path.with_suffix(f".{os.getpid()}.draft")
        try:
            draft.write_bytes(self._checksum(code) + code)
            draft.replace(path)
        except OSError as error:
            _warn_once(f"compiled code cannot be kept for the next start: {error.strerror}")
            with suppress(OSError):
                draft.unlink()

    def _path(self, key: object) -> Path:
        """Each set of libraries has its own files, so two environments can share one checkout."""
        digest = hashlib.sha256(f"{key} {_libraries()}".encode()).hexdigest()
        return self._folder / f"{self._name}.{digest[:16]}.nbc"

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._source_digest + code).digest()


@cache
def _libraries() -> str:
    """Return the versions and options that compiled code depends on."""
    versions = [library.__version__ for library in (numba, llvmlite, np, scipy)]
    options = [os.environ.get(f"NUMBA_{name}") for name in ("OPT", "BOUNDSCHECK")]
    return repr([sys.version_info[:2], *versions, *options])


@cache
def _source_digest(file: Path) -> bytes:
    """Return a digest of a file and of every file of the package that it imports, however deep."""
    digest = hashlib.sha256(file.read_bytes())
    for imported in sorted(_imported_files(file)):
        digest.update(_source_digest(imported))
    return digest.digest()


def _imported_files(file: Path) -> set[Path]:
    """Return the package's source files that a file imports at its top level."""
    files = set()
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        path = _PACKAGE.joinpath(*module.split("."))
        files |= {path.with_suffix(".py"), *(path / f"{n}.py" for n in re.findall(r"\w+", names))}
    return {path for path in files if path.is_file()}


@cache
def _use_temporary_folder() -> bool:
    """Have numba keep its code in a temporary folder that is this user's alone, if there is one."""
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"colregs_predictor-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()  # What is in it will be run, so no one else may have made it.
        if found.st_uid == os.getuid() and not found.st_mode & 0o077:
            numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
            return True
    return False


@cache
def _warn_once(text: str) -> None:
    _LOG.warning(text)
