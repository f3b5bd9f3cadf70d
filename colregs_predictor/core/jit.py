"""Compiling, with numba, the loops that cannot be vectorised."""

import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LOG = logging.getLogger(__name__)
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from colregs_predictor\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _imported_files(file: Path) -> set[Path]:
    """Return the package's source files that a file imports at its top level."""
    files = set()
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        path = _PACKAGE.joinpath(*module.split("."))
        files |= {path.with_suffix(".py"), *(path / f"{n}.py" for n in re.findall(r"\w+", names))}
    return {path for path in files if path.is_file()}


@cache
def _source_digest(file: Path) -> str:
    """Return a digest of a file and of every file of the package that it imports, however deep."""
    digest = hashlib.sha256(file.read_bytes())
    for imported in sorted(_imported_files(file)):
        digest.update(_source_digest(imported).encode())
    return digest.hexdigest()


@cache
def _cache_in_temporary_folder() -> bool:
    """Have numba keep its code in a temporary folder that is this user's alone, if there is one."""
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"colregs_predictor-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()  # What is in it will be run, so no one else may have made it.
        if found.st_uid == os.getuid() and not found.st_mode & 0o077:
            numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
            return True
    return False


class _CompileNotice(event.Listener):
    """Logs once that the package's code is being compiled, and not just loaded."""

    _given = False

    def on_start(self, compiling: Any) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(_PACKAGE.name) and not self._given:
            self._given = True
            _LOG.info("compiling: the first run after installing takes a minute or two longer")

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())  # type: ignore[no-untyped-call]


def _jit(function: _Function, **options: Any) -> _Function:
    dispatcher: Any = numba.njit(error_model="numpy", **options)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written to.
        if _cache_in_temporary_folder():
            with suppress(RuntimeError):
                dispatcher.enable_caching()
    # numba looks only at a function's own file, so after an upgrade it would go on running the old
    # code of whatever that function calls. It has no public way to widen the check.
    with suppress(AttributeError):
        dispatcher._cache._cache_file._source_stamp = _source_digest(
            Path(function.__code__.co_filename)
        )
    return cast(_Function, dispatcher)


def compiled(function: _Function) -> _Function:
    """Compile a function on first use, and keep the result on disk for the next start."""
    return _jit(function)


def compiled_leaf(function: _Function) -> _Function:
    """Compile a function that neither makes nor returns an array, and is called in inner loops.

    It then counts no references to its arguments, which can cost more than its body.
    """
    return _jit(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """Compile a small function into its callers, where a call would cost more than its body.

    Like a `compiled_leaf`, it can neither make nor return an array.
    """
    return _jit(function, forceinline=True, _nrt=False)


def compilable(function: _Function) -> _Function:
    """Leave a function as plain Python, but let compiled functions call it too."""
    return register_jitable(function)
