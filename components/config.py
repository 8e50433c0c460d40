"""The server's settings. Each comes from the environment variable DISCSYN_<NAME>."""

import os
import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from discsyn import InputError

LOG_LEVELS = ("debug", "info", "warning", "error")
_PATH = re.compile(r"[\w./~@+-]+")  # JupyterHub puts a user's name in it


@dataclass(frozen=True)
class Config:
    host: str = "127.0.0.1"
    port: int = 8050
    workers: int = 4
    url_prefix: str = "/"
    cache_dir: str = ""  # empty: a private folder among the temporary ones
    cache_mb: int = 128
    redis_url: str = ""
    lessons: str = ""
    short_jobs: int = 2
    long_jobs: int = 1
    max_seconds: int = 300
    max_points: int = 10_000
    upload_mb: int = 20
    warm: bool = True
    log_level: str = "info"
    embed_from: str = ""  # the origins that may frame the page

    def __post_init__(self) -> None:
        prefix = f"/{unquote(self.url_prefix).strip('/')}/".replace("//", "/")
        object.__setattr__(self, "url_prefix", prefix)
        problems = {
            "the port must be from 1 to 65535": not 0 < self.port < 65536,
            "DISCSYN_URL_PREFIX must be a path such as /discsyn/": not _PATH.fullmatch(prefix),
            "DISCSYN_REDIS_URL must start with redis://, rediss:// or unix://": self.redis_url
            and not self.redis_url.startswith(("redis://", "rediss://", "unix://")),
            f"DISCSYN_LESSONS is not a folder: {self.lessons}": self.lessons
            and not Path(self.lessons).is_dir(),
            "DISCSYN_UPLOAD_MB can be at most 20": self.upload_mb > 20,
            f"DISCSYN_LOG_LEVEL must be one of {', '.join(LOG_LEVELS)}": self.log_level
            not in LOG_LEVELS,
        }
        for origin in self.framing_origins():
            problem = (
                f"DISCSYN_EMBED_FROM takes origins such as https://lms.example.org (got {origin!r})"
            )
            problems[problem] = not _is_origin(origin)
        for problem, present in problems.items():
            if present:
                raise InputError(f"Bad setting: {problem}.")

    def framing_origins(self) -> list[str]:
        return [origin.removesuffix("/") for origin in self.embed_from.replace(",", " ").split()]

    def hosts(self) -> list[str]:
        """Where to listen. `localhost` means both loopbacks, and Windows tries IPv6 first."""
        if self.host not in ("127.0.0.1", "localhost"):
            return [self.host]
        try:  # on any port, since on a reload the server itself holds ours
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            return ["127.0.0.1"]
        return ["127.0.0.1", "::1"]

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Config":
        values: dict[str, Any] = {}
        for field in fields(cls):
            variable = f"DISCSYN_{field.name.upper()}"
            if text := environment.get(variable, "").strip():
                values[field.name] = _parsed(variable, text, field.type)
        return cls(**values)


def _is_origin(text: str) -> bool:
    found = re.fullmatch(r"https?://[a-z0-9-]+(?:\.[a-z0-9-]+)*(?::([0-9]{1,5}))?", text.lower())
    return found is not None and text.isascii() and 0 < int(found[1] or 80) < 65536


def _parsed(variable: str, text: str, kind: object) -> str | int | bool:
    if kind is bool:
        if text not in ("0", "1"):
            raise InputError(f"Bad setting: {variable} must be 0 or 1 (got {text!r}).")
        return text == "1"
    if kind is int:
        if not text.isdecimal() or int(text) < 1:
            raise InputError(
                f"Bad setting: {variable} must be a whole number from 1 (got {text!r})."
            )
        return int(text)
    return text
