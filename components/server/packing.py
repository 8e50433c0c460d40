"""Scripts and styles, compressed hard and only once, since a whole class fetches the same ones."""

import gzip
import hashlib
import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import brotli
import flask

PACKED_TYPES = ("text/javascript", "application/javascript", "text/css")
# Browsers accept Brotli only over HTTPS or from localhost. Higher levels of it take seconds.
PACKERS: dict[str, Callable[[bytes], bytes]] = {
    "br": partial(brotli.compress, quality=9),
    "gzip": partial(gzip.compress, compresslevel=9),
}

# By encoding and content, so there is at most one entry for each of the server's own files.
_packed: dict[tuple[str, bytes], bytes] = {}
_locks: defaultdict[tuple[str, bytes], threading.Lock] = defaultdict(threading.Lock)


def pack(response: flask.Response) -> flask.Response:
    encoding = next((name for name in PACKERS if flask.request.accept_encodings[name]), None)
    if not encoding or response.status_code != 200 or response.mimetype not in PACKED_TYPES:
        return response
    response.direct_passthrough = False
    content = response.get_data()
    key = encoding, hashlib.sha256(content).digest()
    with _locks[key]:
        if key not in _packed:
            _packed[key] = PACKERS[encoding](content)
    response.set_data(_packed[key])
    response.headers["Content-Encoding"] = encoding
    return response
