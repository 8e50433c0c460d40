"""One request from standard input, answered on standard output under limits.

Each is a line of JSON and then bytes: the file's content on the way in, and the arrays' on the way
out.
"""

import importlib
import json
import math
import sys
import warnings
from contextlib import suppress
from typing import Any

from .limits import Contents, Refusal


def serve(request: dict[str, Any]) -> None:
    warnings.simplefilter("ignore")
    reader = importlib.import_module(f"{__package__}.{request['reader']}")
    capped = _set_limits(request["memory"], request["seconds"])
    try:
        contents = reader.unpack(sys.stdin.buffer.read(), **request["options"])
    except Refusal as refusal:
        _send({"refusal": str(refusal)})
    except (MemoryError, RecursionError):
        _send({"failure": "memory"})
    except ImportError as error:
        _send({"refusal": f"Reading this file needs a package that is missing: {error}."})
    except Exception:  # each library lets its parser's many errors through
        _send({"failure": "damaged"})
    else:
        _send_contents(contents, capped)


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


def _send_contents(contents: Contents, capped: bool) -> None:
    listing = [[name, array.dtype.str, array.shape] for name, array in contents.arrays.items()]
    _send({"arrays": listing, "notes": contents.notes, "about": contents.about, "capped": capped})
    for array in contents.arrays.values():
        sys.stdout.buffer.write(array.tobytes())


def _send(header: dict[str, Any]) -> None:
    sys.stdout.buffer.write(json.dumps(header).encode() + b"\n")
