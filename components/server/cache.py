"""The cache of rendered patches. Any trouble with it costs time, and never a wrong answer."""

import hashlib
import logging
import os
import stat
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import flask
import flask_caching
from flask_caching.backends.base import BaseCache

from ..config import Config

log = logging.getLogger("discsyn")

RETRY_AFTER = 5.0  # s for which a failing cache is left alone
REDIS_LIFETIME = 7 * 24 * 3600  # s
_DIGEST = 20  # bytes


class FolderBackend(BaseCache):
    """One file an entry, bounded in bytes: flask-caching's own folder cache only counts files."""

    def __init__(self, folder: Path, limit: int, workers: int) -> None:
        super().__init__()
        self._folder, self._limit = folder, limit
        # Every worker trims to three quarters before it has written its share of the last one.
        self._allowance = limit // (8 * (workers + 1))
        self._written = self._allowance

    @classmethod
    def factory(cls, app: flask.Flask, config: dict[str, Any], args: Any, kwargs: Any) -> BaseCache:
        return cls(**config["CACHE_OPTIONS"])

    def get(self, key: str) -> bytes | None:
        try:
            return (self._folder / key).read_bytes()
        except FileNotFoundError:
            return None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        if len(value) > self._allowance:
            return False
        self._written += len(value)
        if self._written >= self._allowance:
            self._written = len(value)
            self._trim()
        partial = self._folder / f"{key}.{os.getpid()}.{threading.get_ident()}"
        try:
            partial.write_bytes(value)
            partial.replace(self._folder / key)
        except OSError:
            partial.unlink(missing_ok=True)
            self._written = self._allowance  # the folder may be gone: the next write remakes it
            raise
        return True

    def _trim(self) -> None:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)
        entries = []
        for entry in os.scandir(self._folder):
            with suppress(FileNotFoundError):  # another worker is trimming too
                entries.append((entry.stat().st_mtime, entry.stat().st_size, entry.path))
        excess = sum(size for _, size, _ in entries) - self._limit * 3 // 4
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            excess -= size
            with suppress(FileNotFoundError):
                os.unlink(path)


class _RawBytes:
    """Stands in for pickle, which must not be fed from a shared server."""

    dumps = loads = staticmethod(lambda value: value)


class PatchCache:
    """flask-caching, with a checksum on each entry and a pause after any failure."""

    def __init__(self, server: flask.Flask, config: Config, folder: Path) -> None:
        if config.redis_url:
            settings = _redis_settings(config.redis_url)
        else:
            limits = {"limit": config.cache_mb * 1_000_000, "workers": config.workers}
            settings = {
                "CACHE_TYPE": f"{__name__}.FolderBackend",
                "CACHE_OPTIONS": {"folder": folder / "patches", **limits},
            }
        with server.app_context():
            backend: Any = flask_caching.Cache(server, config=settings).cache
        backend.serializer = _RawBytes
        self._backend = backend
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


def _redis_settings(url: str) -> dict[str, Any]:
    import redis

    return {
        "CACHE_TYPE": "RedisCache",
        "CACHE_REDIS_HOST": redis.from_url(url, socket_timeout=0.25, socket_connect_timeout=0.25),
        "CACHE_KEY_PREFIX": "discsyn:",
        "CACHE_DEFAULT_TIMEOUT": REDIS_LIFETIME,
    }


def _checksum(key: str, value: bytes) -> bytes:
    return hashlib.sha1(key.encode() + value, usedforsecurity=False).digest()
