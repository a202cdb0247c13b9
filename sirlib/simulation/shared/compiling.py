"""How the kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
_VERSION = hashlib.sha256(_SOURCES + repr(numba.config.BOUNDSCHECK).encode()).hexdigest()[:10]


def kernel(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    # numba's cache notices neither an edited callee in another file nor bounds checking being
    # switched on. It names its files after the function, so the name carries both.
    function.__qualname__ += f"_{_VERSION}"
    return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)


def hot(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that allocates nothing, and so can skip the counting of array references."""
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A hot function that is only called from kernels."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
