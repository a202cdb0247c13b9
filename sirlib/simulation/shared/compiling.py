"""How the kernels are compiled.

Only a `kernel` may be called from Python. Calling one of the others crashes the interpreter, so a
test must wrap it in `numba.njit`.
"""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
_COMPILER = f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode()
_VERSION = hashlib.sha256(_SOURCES + _COMPILER).hexdigest()[:10]


class _Notice(event.Listener):
    """Says why the first run is slow. numba sends no event when it loads from its cache."""

    said, cached = False, True

    def on_start(self, happening: Any) -> None:
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if self.said or not module.startswith("sirlib."):
            return
        self.said = True
        logging.getLogger("sirlib").warning(
            "sirlib: compiling the simulator, which takes some ten seconds for each method. %s",
            "The result is kept for next time."
            if self.cached
            else "To keep the result for next time, set NUMBA_CACHE_DIR to a folder you can write.",
        )

    def on_end(self, happening: Any) -> None:
        pass


_NOTICE = _Notice()
event.register("numba:compile", _NOTICE)


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise RuntimeError(
            "sirlib's simulators use machine instructions and cannot run as plain Python; "
            "unset NUMBA_DISABLE_JIT. The limits work with it."
        )


def _compiler(**options: bool) -> Callable[..., Any]:
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    # numba's cache notices neither an edited callee in another file nor bounds checking being
    # switched on. After a change of numba it renews its index before the code, and another process
    # can load the old code in between. Its files are named after the function, so the name
    # carries all three.
    function.__qualname__ += f"_{_VERSION}"
    try:
        return _compiler(nogil=True, cache=True)(function)
    except (RuntimeError, OSError):  # numba found no folder that it can write
        _NOTICE.cached = False
        return _compiler(nogil=True)(function)


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """A part of a kernel. Having no way in from Python makes it quicker to compile."""
    return _compiler(no_cpython_wrapper=True, _nrt=True)(function)


def hot(function: Callable[..., Any]) -> Callable[..., Any]:
    """An inner function that allocates nothing, and so can skip counting array references."""
    return _compiler(no_cpython_wrapper=True, _nrt=False)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A hot function that is copied into its callers."""
    return _compiler(no_cpython_wrapper=True, _nrt=False, forceinline=True)(function)
