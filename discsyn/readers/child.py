"""Unpacking a container in a child process, whose time and memory are capped.

A few bytes can make a library take gigabytes, loop for hours or crash. Here that ends one child.
"""

import json
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..kernel.budget import spend
from .text import Source, read_bytes
from .unpack.limits import Contents

MEMORY = 600_000_000  # bytes of address space
SECONDS, SECONDS_PER_MB, MOST_SECONDS = 8.0, 25.0, 90.0  # of processor time
# A busy machine must not refuse an ordinary file, so the clock may run this many times as long.
PATIENCE = 1 if sys.platform == "win32" else 6  # Windows has only the clock
UNCAPPED = "This system cannot cap the memory that reading a file takes, so only its time was."

_KINDS = {
    "hdf5": "HDF5",
    "matlab": "MATLAB",
    "numpy_files": "NumPy",
    "workbooks": "workbook or zip",
}
_WAY_OUT = "Save just the numbers that are needed, as plain arrays or as text."
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# Loads `unpack` as a package of its own, which spares the child the import of discsyn and numba.
_START = """
import importlib, json, sys, types
request = json.loads(sys.stdin.buffer.readline())
sys.path[:] = request["import_path"]
package = sys.modules["discsyn_unpack"] = types.ModuleType("discsyn_unpack")
package.__path__ = [request["package"]]
importlib.import_module("discsyn_unpack.main").serve(request)
"""


def unpacked(reader: str, data: bytes, **options: Any) -> Contents:
    """What `reader`, a module of `unpack`, finds in a file's content."""
    size = os.path.getsize(options["path"]) if "path" in options else len(data)
    seconds = min(SECONDS + SECONDS_PER_MB * size / 1e6, MOST_SECONDS)
    request = {
        "reader": reader,
        "options": options,
        "memory": MEMORY,
        "seconds": seconds,
        "import_path": [str(folder) for folder in sys.path],
        "package": str(Path(__file__).with_name("unpack")),
    }
    output = _answer(json.dumps(request).encode() + b"\n" + data, seconds)
    if output is None:
        raise InputError(
            f"This {_KINDS[reader]} file stopped its reader: it may nest too deeply, or declare "
            f"too much. {_WAY_OUT}"
        )
    return _decoded(output, _KINDS[reader])


def unpacked_hdf5(source: Source, **options: Any) -> Contents:
    """From a path only the parts that are needed are read, so the file may have any size."""
    if isinstance(source, bytes):
        return unpacked("hdf5", read_bytes(source), **options)
    return unpacked("hdf5", b"", path=os.fspath(source), **options)


def _answer(request: bytes, seconds: float) -> bytes | None:
    """The child's output, or None if it crashed. However this ends, the child does too."""
    too_slow = InputError(f"Reading this file takes over the limit of {seconds:.0f} s. {_WAY_OUT}")
    deadline = time.monotonic() + PATIENCE * seconds
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
    )
    with child, ThreadPoolExecutor(1) as pool:
        try:
            exchange = pool.submit(child.communicate, request)
            while not wait([exchange], timeout=0.05).done:
                spend(0)  # raises if the work was cancelled
                if time.monotonic() > deadline:
                    raise too_slow
        finally:
            child.kill()
    if sys.platform != "win32" and child.returncode == -signal.SIGXCPU:
        raise too_slow
    return exchange.result()[0] if child.returncode == 0 else None


def _decoded(output: bytes, kind: str) -> Contents:
    place = output.index(b"\n") + 1
    header = json.loads(output[:place])
    if "refusal" in header:
        raise InputError(header["refusal"])
    if header.get("failure") == "memory":
        raise InputError(
            f"Reading this file takes more than the limit of {MEMORY / 1e6:.0f} MB of memory. "
            + _WAY_OUT
        )
    if "failure" in header:
        raise InputError(f"This {kind} file is damaged or cut short.")
    contents = Contents(notes=header["notes"], about=header["about"])
    if not header["capped"]:
        contents.notes.append(UNCAPPED)
    for name, dtype, shape in header["arrays"]:
        array = np.frombuffer(output, dtype, math.prod(shape), place)  # never objects
        place += array.nbytes
        contents.arrays[name] = array.astype(array.dtype.newbyteorder("=")).reshape(shape)
    return contents
