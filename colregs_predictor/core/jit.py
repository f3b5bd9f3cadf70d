"""Compiling, with numba, the loops that cannot be vectorised."""

import logging
from collections.abc import Callable
from threading import Event
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numba.misc.quicksort import make_py_quicksort

from colregs_predictor.core.jit_cache import keep_on_disk

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LOG = logging.getLogger(__name__)

INTERPRETING = Event()
"""While this is set, a function that is not compiled or loaded yet runs as plain Python.

That is far slower, but no call waits for the compiler.
"""

argsort: Callable[..., Any] = np.argsort
"""For compiled functions. It leaves equal values in numba's order also when nothing is compiled."""
if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    argsort = make_py_quicksort(is_argsort=True).run_quicksort  # type: ignore[no-untyped-call]


class _CompileNotice(event.Listener):
    """Logs once that the package's code is being compiled, and not just loaded."""

    _given = False

    def on_start(self, compiling: Any) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("colregs_predictor") and not self._given:
            self._given = True
            _LOG.info("compiling: the first run after installing takes a minute or two longer")

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())  # type: ignore[no-untyped-call]


def _jit(function: _Function, **options: Any) -> _Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    # No function is passed to another as a value, so none needs a wrapper for that.
    options["no_cfunc_wrapper"] = True
    dispatcher: Any = numba.njit(error_model="numpy", **options)(function)
    keep_on_disk(dispatcher)
    # numba calls this private method for new types of arguments, and then calls what it returns.
    compile_for = getattr(dispatcher, "_compile_for_args", None)
    if compile_for:
        dispatcher._compile_for_args = lambda *args, **named: (
            function if INTERPRETING.is_set() else compile_for(*args, **named)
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
