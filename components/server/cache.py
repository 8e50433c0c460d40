"""The cache of rendered patches. Any trouble with it costs time, and never a wrong answer."""

import hashlib
import logging
import os
import stat
import tempfile
import time
from pathlib import Path
from typing import Any

import flask
import flask_caching

from ..config import Config
from . import backends

log = logging.getLogger("discsyn")

RETRY_AFTER = 5.0  # s for which a failing cache is left alone
_DIGEST = 20  # bytes


class PatchCache:
    """flask-caching, with a checksum on each entry and a pause after any failure."""

    def __init__(self, server: flask.Flask, config: Config, folder: Path) -> None:
        options: dict[str, Any] = {"folder": folder / "patches", "workers": config.workers}
        if config.redis_url:
            options = {"url": config.redis_url}
        settings: dict[str, Any] = {
            "CACHE_TYPE": f"{backends.__name__}.{'Redis' if config.redis_url else 'Folder'}Backend",
            "CACHE_OPTIONS": options | {"limit": config.cache_mb * 1_000_000},
        }
        with server.app_context():
            self._backend = flask_caching.Cache(server, config=settings).cache
        self._paused_until = 0.0

    def get(self, key: str) -> bytes | None:
        stored = self._attempt("get", key)
        if stored and stored[:_DIGEST] == _checksum(key, stored[_DIGEST:]):
            return bytes(stored[_DIGEST:])
        return None

    def set(self, key: str, value: bytes) -> None:
        self._attempt("set", key, _checksum(key, value) + value)

    def _attempt(self, method: str, *arguments: Any) -> Any:
        if time.monotonic() < self._paused_until:
            return None
        try:
            return getattr(self._backend, method)(*arguments)
        except Exception as error:  # a full disk, Redis down, or whatever else
            self._paused_until = time.monotonic() + RETRY_AFTER
            log.warning("The cache is failing, so results are computed afresh: %s", error)
            return None


def private_folder(configured: str) -> Path:
    """A folder for the cache and the locks that all of this user's workers agree on."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(configured or Path(tempfile.gettempdir(), f"discsyn-{user}"))
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        status = folder.lstat()
        ours = status.st_uid == user and stat.S_IMODE(status.st_mode) == 0o700
        if not configured and user is not None and not ours:
            log.warning("%s is not private, so this worker keeps a cache of its own.", folder)
            return Path(tempfile.mkdtemp(prefix="discsyn-"))
    except OSError as error:
        log.warning("The cache folder cannot be used: %s", error)
    return folder


def _checksum(key: str, value: bytes) -> bytes:
    return hashlib.sha1(key.encode() + value, usedforsecurity=False).digest()
