"""How kernels are compiled: without the GIL, and cached on disk where a folder is writable."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.parent / "model" / "constants.py"]
_FINGERPRINT = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:10]

# Kernels never allocate, so reference counting is off: its atomic updates would make threads
# fight over the shared tables. NaN checks must survive, hence only a subset of fastmath.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "arcp"},
    "_nrt": False,
}


def jit(function: Function, nogil: bool = True) -> Function:
    """Compile a kernel that Python calls."""
    # numba notices edits in a function's own file only; the name makes it notice all of them.
    function.__qualname__ += f"_{_FINGERPRINT}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=nogil, **_OPTIONS)(function))
    except RuntimeError:  # no writable cache folder
        return cast(Function, numba.njit(nogil=nogil, **_OPTIONS)(function))


def brief(function: Function) -> Function:
    """Compile a kernel of microseconds. It keeps the GIL: winning that back would take longer."""
    return jit(function, nogil=False)


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def view(function: Function) -> Function:
    """`inline` for a helper that returns part of an array, which only its caller may hold."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
