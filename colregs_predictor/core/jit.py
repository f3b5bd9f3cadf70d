"""Compiling the loops that cannot be vectorised, with numba."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

_CONSTANTS = "vessel.py", "store.py"
"""Files without compiled functions, whose records and constants are compiled in."""


@cache
def _core_stamp() -> str:
    """A digest of all the source that compiled code is made from."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].glob("*/*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or b"@inlined" in source or path.name in _CONSTANTS:
            digest.update(source)
    return digest.hexdigest()


def _jit(function: _Function, *, inline: bool) -> _Function:
    dispatcher: Any = numba.njit(cache=True, error_model="numpy", forceinline=inline)(function)
    # numba looks only at a function's own file, so after an upgrade it would go on running the old
    # code of whatever that function calls. It has no public way to widen the check.
    with suppress(AttributeError):
        dispatcher._cache._cache_file._source_stamp = _core_stamp()
    return cast(_Function, dispatcher)


def compiled(function: _Function) -> _Function:
    """Compile on first use, and keep the result on disk for the next start."""
    return _jit(function, inline=False)


def inlined(function: _Function) -> _Function:
    """The same for a small function in inner loops, where a call would cost more than its body."""
    return _jit(function, inline=True)
