"""One request from standard input, answered on standard output under limits.

Each is a line of JSON and then bytes: the file's content on the way in, and the arrays' on the way
out, after `READY`.
"""

import errno
import importlib
import json
import math
import os
import re
import sys
import warnings
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np

from .limits import READY, Contents, Refusal

_CLOSE_IT = (
    "Another program has this file open for writing, or ended without closing it. "
    "Close it there, and try again."
)
_IN_USE = re.compile("unable to lock file|already open for write")  # HDF5's words


def serve(request: dict[str, Any]) -> None:
    warnings.simplefilter("ignore")
    reader = importlib.import_module(f"{__package__}.{request['reader']}")
    capped = _set_limits(request["memory"], request["seconds"])
    with open(os.dup(1), "wb") as output:
        os.dup2(2, 1)  # whatever else prints from here on cannot get into the answer
        output.write(READY)
        output.flush()
        header, arrays = _answer(reader, request["options"])
        output.write(json.dumps(header | {"capped": capped}).encode() + b"\n")
        output.writelines(array.tobytes() for array in arrays)


def _answer(reader: ModuleType, options: dict[str, Any]) -> tuple[dict[str, Any], list[np.ndarray]]:
    try:
        contents: Contents = reader.unpack(sys.stdin.buffer.read(), **options)
    except Refusal as refusal:
        return {"refusal": str(refusal)}, []
    except (MemoryError, RecursionError):
        return {"failure": "memory"}, []
    except ImportError as error:
        return {"refusal": f"Reading this file needs a package that does not load: {error}."}, []
    except Exception as error:  # each library lets its parser's many errors through
        return _trouble(error), []
    listing = [[name, array.dtype.str, array.shape] for name, array in contents.arrays.items()]
    header = {"arrays": listing, "notes": contents.notes, "about": contents.about}
    return header, list(contents.arrays.values())


def _trouble(error: Exception) -> dict[str, str]:
    """An error of the operating system says nothing of the file's content."""
    words = " ".join(str(error).split())
    if isinstance(error, OSError):
        if isinstance(error, BlockingIOError) or _IN_USE.search(words):
            return {"refusal": _CLOSE_IT}
        if error.errno and error.errno != errno.EINVAL:  # a damaged offset makes an invalid seek
            return {"refusal": f"The system could not read the file: {os.strerror(error.errno)}."}
    return {"failure": "damaged", "cause": f"{type(error).__name__}: {words[:150]}"}


def _set_limits(memory: int, seconds: float) -> bool:
    """Whether memory could be capped. Past its processor time, the child gets SIGXCPU."""
    if sys.platform == "win32":
        return False
    import resource

    limits = {
        resource.RLIMIT_CORE: (0, 0),
        resource.RLIMIT_CPU: (math.ceil(seconds), math.ceil(seconds) + 1),
        resource.RLIMIT_AS: (memory, memory),
    }
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):  # a lower limit holds already, or there is none to set
            resource.setrlimit(kind, limit)
    return sys.platform == "linux"  # macOS does not enforce it
