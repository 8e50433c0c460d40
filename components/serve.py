"""The `discsyn-dashboard` command: a server for one person's own machine, or for a room."""

import argparse
import dataclasses
import errno
import logging
import os
import socket
import sys
import threading
from collections.abc import Sequence

from werkzeug.serving import make_server

from discsyn import DiscsynError, InputError
from discsyn.display.encodings import tolerate_any_encoding

from .config import Config
from .factory import create_app
from .lessons import Catalog, verify
from .lessons.checks import doubts
from .serve_room import serve_room
from .server.room import room_code


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_encoding()
    parser = argparse.ArgumentParser(prog="discsyn-dashboard", description="Serve the dashboard.")
    parser.add_argument("--host", help="the address to listen on (default 127.0.0.1)")
    parser.add_argument("--port", type=int, help="default 8050")
    parser.add_argument(
        "--room",
        nargs="?",
        const="",
        metavar="CODE",
        help="serve the local network, at an address with a random code or with this one",
    )
    parser.add_argument("--lessons", metavar="FOLDER", help="a folder with more lessons")
    parser.add_argument(
        "--check-lessons", action="store_true", help="run every lesson step, report, and stop"
    )
    flags = vars(parser.parse_args(argv))
    only_check, code = flags.pop("check_lessons"), flags.pop("room")
    if only_check and code is not None:
        parser.error("--check-lessons serves nothing, so it cannot go with --room")
    try:
        given = {name: value for name, value in flags.items() if value is not None}
        config = dataclasses.replace(Config.from_environment(), **given)
        if only_check:
            return _check_lessons(config)
        if code is None:
            _serve(config)
        else:
            is_host_chosen = "host" in given or os.environ.get("DISCSYN_HOST", "").strip()
            _open_room(config, room_code(code), config.host if is_host_chosen else "0.0.0.0")
        return 0
    except DiscsynError as error:
        print(f"discsyn-dashboard: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 0


def _check_lessons(config: Config) -> int:
    lessons, problems = Catalog(config.lessons).load()
    problems = [*problems, *(problem for lesson in lessons.values() for problem in verify(lesson))]
    for lesson in lessons.values():
        for doubt in doubts(lesson):
            print(doubt)
    print("\n".join(problems) or f"All {len(lessons)} lessons agree with the model.")
    return 1 if problems else 0


def _prepare(config: Config) -> None:
    for address in config.hosts():
        _check_address(dataclasses.replace(config, host=address))
    print("Preparing the model (the first start compiles it, in about half a minute)…", flush=True)


def _open_room(config: Config, code: str, host: str) -> None:
    config = dataclasses.replace(config, host=host, url_prefix=config.url_prefix + code)
    _prepare(config)
    serve_room(config, code)


def _serve(config: Config) -> None:
    _prepare(config)
    app = create_app(config)
    logging.getLogger("werkzeug").setLevel(logging.WARNING)  # a drag is many requests a second
    server, *others = (
        make_server(h, config.port, app.server, threaded=True) for h in config.hosts()
    )
    for other in others:
        threading.Thread(target=other.serve_forever, daemon=True).start()
    host = "localhost" if config.host in ("127.0.0.1", "0.0.0.0", "::1", "::") else config.host
    print(f"Open http://{host}:{config.port}{config.url_prefix} (Ctrl+C stops it)", flush=True)
    server.serve_forever()


def _check_address(config: Config) -> None:
    """Fail now, and not after the kernels have compiled."""
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    try:
        socket.create_server((config.host, config.port), family=family).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {config.port} is already in use. Stop the program that has it, "
                f"or choose another, such as --port {config.port % 65535 + 1}."
            ) from None
        raise InputError(f"Cannot listen on {config.host}:{config.port}: {error}.") from None
