"""Compiling, with numba, the loops that cannot be vectorised."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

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


def _jit(function: _Function, **options: Any) -> _Function:
    dispatcher: Any = numba.njit(cache=True, error_model="numpy", **options)(function)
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
