"""flask-caching backends for bytes. Its own count entries at most; these are bounded in size."""

import os
import threading
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import flask
from flask_caching.backends.base import BaseCache
from flask_caching.backends.rediscache import RedisCache

REDIS_LIFETIME = 7 * 24 * 3600  # s
REDIS_PATIENCE = 0.25  # s


class FolderBackend(BaseCache):
    """One file an entry; the oldest go first."""

    def __init__(self, folder: Path, limit: int, workers: int) -> None:
        super().__init__()
        self._folder, self._limit = folder, limit
        # Every worker trims to three quarters before it has written its share of the last one.
        self._allowance = limit // (4 * workers)
        self._written = self._allowance

    @classmethod
    def factory(cls, app: flask.Flask, config: dict[str, Any], args: Any, kwargs: Any) -> BaseCache:
        return cls(**config["CACHE_OPTIONS"])

    def get(self, key: str) -> bytes | None:
        try:
            with open(f"{self._folder}/{key}", "rb", buffering=0) as file:
                return file.read()
        except FileNotFoundError:
            return None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        if len(value) > self._limit // 4:
            return False
        self._written += len(value)
        if self._written >= self._allowance:
            self._written = 0
            self._trim(self._limit * 3 // 4 - len(value))
        path = f"{self._folder}/{key}"  # pathlib is slow for a slider's path
        partial = f"{path}.{os.getpid()}.{threading.get_ident()}"
        try:
            with open(partial, "wb") as file:
                file.write(value)
            os.replace(partial, path)
        except OSError:
            Path(partial).unlink(missing_ok=True)
            self._written = self._allowance  # the folder may be gone: the next write remakes it
            raise
        return True

    def _trim(self, size_left: int) -> None:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)
        entries = []
        for entry in os.scandir(self._folder):
            with suppress(FileNotFoundError):  # another worker is trimming too
                entries.append((entry.stat().st_mtime, entry.stat().st_size, entry.path))
        excess = sum(size for _, size, _ in entries) - size_left
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            excess -= size
            with suppress(FileNotFoundError):
                os.unlink(path)


class RedisBackend(RedisCache):
    """Entries are also queued with their sizes, so that the oldest can go first."""

    # Bytes as they are: pickle must not be fed from a shared server.
    serializer: Any = SimpleNamespace(dumps=lambda value: value, loads=lambda value: value)

    def __init__(self, url: str, limit: int) -> None:
        import redis

        self._redis: Any = redis.from_url(
            url, socket_timeout=REDIS_PATIENCE, socket_connect_timeout=REDIS_PATIENCE
        )
        self._limit = limit
        super().__init__(self._redis, key_prefix="discsyn:", default_timeout=REDIS_LIFETIME)

    @classmethod
    def factory(cls, app: flask.Flask, config: dict[str, Any], args: Any, kwargs: Any) -> Any:
        return cls(**config["CACHE_OPTIONS"])

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        keys = ("discsyn-queue", "discsyn-bytes", f"discsyn:{key}")
        return bool(self._redis.eval(_STORE, len(keys), *keys, value, self._limit, REDIS_LIFETIME))


# One script, so that a worker killed halfway cannot leave the total wrong.
_STORE = """
local queue, total, key, value = KEYS[1], KEYS[2], KEYS[3], ARGV[1]
redis.call('SET', key, value, 'EX', ARGV[3])
redis.call('RPUSH', queue, #value .. ' ' .. key)
local bytes = redis.call('INCRBY', total, #value)
while bytes > tonumber(ARGV[2]) do
  local oldest = redis.call('LPOP', queue)
  if not oldest then return redis.call('SET', total, 0) end
  local size, name = string.match(oldest, '(%d+) (.+)')
  redis.call('DEL', name)
  bytes = redis.call('DECRBY', total, size)
end
return 1
"""
