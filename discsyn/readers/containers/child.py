"""Unpacking a container in a child process, whose time and memory are capped.

A few bytes can make a library take gigabytes, loop for hours or crash. Here that ends one child.
"""

import json
import math
import os
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...kernel.budget import spend
from .text import Source, read_bytes
from .unpack.limits import READY, Contents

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
_NO_START = "The file is not at fault: the Python process that reads it could not start."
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
        "import_path": _import_path(),
        "package": str(Path(__file__).with_name("unpack")),
    }
    ended = _run(json.dumps(request).encode() + b"\n" + data, seconds)
    _, began, output = ended.stdout.partition(READY)  # Python's start may have printed anything
    if ended.returncode or not output:
        raise InputError(_why_it_stopped(ended, bool(began), _KINDS[reader]))
    return _decoded(output, _KINDS[reader])


def unpacked_in_part(reader: str, source: Source, **options: Any) -> Contents:
    """From a path only the parts that are needed are read, so the file may have any size."""
    if isinstance(source, bytes):
        return unpacked(reader, read_bytes(source), **options)
    return unpacked(reader, b"", path=os.fspath(source), **options)


def unpacked_hdf5(source: Source, **options: Any) -> Contents:
    return unpacked_in_part("hdf5", source, **options)


def _import_path() -> list[str]:
    """The caller's, with the standard library first, so that no script stands in for a module."""
    library = Path(sysconfig.get_path("stdlib"))
    standard = (library, library / "lib-dynload")
    folders = _without_working_folder(map(str, sys.path))
    return sorted(folders, key=lambda folder: Path(folder) not in standard)


def _without_working_folder(folders: Iterable[str]) -> list[str]:
    try:
        here = os.path.realpath(os.getcwd())
    except OSError:  # it has been deleted
        return [folder for folder in folders if os.path.isabs(folder)]
    return [folder for folder in folders if os.path.realpath(folder) != here]


def _environment() -> dict[str, str]:
    folders = _without_working_folder(os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(folders)}


def _run(request: bytes, seconds: float) -> subprocess.CompletedProcess[bytes]:
    """However this ends, the child does too."""
    too_slow = f"Reading this file takes over the limit of {seconds:.0f} s."
    deadline = time.monotonic() + PATIENCE * seconds
    try:
        child = subprocess.Popen(
            [sys.executable or "", "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=_environment(),
        )
    except OSError as error:
        raise InputError(f"{_NO_START} {error.strerror}: {sys.executable!r}.") from None
    with child, ThreadPoolExecutor(1) as pool:
        try:
            exchange = pool.submit(child.communicate, request)
            while not wait([exchange], timeout=0.05).done:
                spend(0)  # raises if the work was cancelled
                if time.monotonic() > deadline:
                    raise InputError(f"{too_slow} If the machine is busy, try again. {_WAY_OUT}")
        finally:
            child.kill()
    if sys.platform != "win32" and child.returncode == -signal.SIGXCPU:
        raise InputError(f"{too_slow} {_WAY_OUT}")
    return subprocess.CompletedProcess(child.args, child.returncode, *exchange.result())


def _why_it_stopped(ended: subprocess.CompletedProcess[bytes], began: bool, kind: str) -> str:
    """Only a crash after the child has begun on the file can be the file's doing."""
    lines = ended.stderr.decode(errors="replace").strip().splitlines()
    said = f" It said: {lines[-1][:300]}" if lines else ""
    if sys.platform != "win32" and -ended.returncode in (signal.SIGKILL, signal.SIGTERM):
        return (
            "The process that reads the file was stopped from outside, perhaps because the machine "
            "ran out of memory. Try again."
        )
    if not began and "ModuleNotFoundError" in said:
        said += ". If the package lies in the working folder, work in another folder."
    if not began:
        return _NO_START + (said or f" It ended with status {ended.returncode}.")
    return (
        f"This {kind} file stopped its reader: it may nest too deeply, or declare too much. "
        f"{_WAY_OUT}{said}"
    )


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
        raise InputError(f"This {kind} file is damaged or cut short ({header['cause']}).")
    contents = Contents(notes=header["notes"], about=header["about"])
    if not header["capped"]:
        contents.notes.append(UNCAPPED)
    for name, dtype, shape in header["arrays"]:
        array = np.frombuffer(output, dtype, math.prod(shape), place)  # never objects
        place += array.nbytes
        contents.arrays[name] = array.astype(array.dtype.newbyteorder("=")).reshape(shape)
    return contents
