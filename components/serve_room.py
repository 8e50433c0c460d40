"""`discsyn-dashboard --room`: a server for a class that runs on any system, and what it says."""

import logging
import sys
from contextlib import suppress

import waitress

from .config import Config
from .factory import create_app
from .server.api import largest_request
from .server.room import EVERY_ADDRESS, Room

# A browser opens six connections. Windows can watch only 512, so idle ones are closed early.
CONNECTIONS, IDLE_SECONDS = 480, 10
THREADS_BESIDE_JOBS = 6
OPEN_FILES = 4096  # macOS allows 256 unless asked

ADVICE = """\
Who can reach it: every device that can reach this computer over the network. Nothing is served
without the code at the end of the address. The connection is plain HTTP, and is not encrypted.

If students cannot open it:
- If a firewall asks about Python, allow it. On Windows, allow public networks too.
- Many wireless networks, such as eduroam and those for guests, keep devices apart. Put this
  computer and the class on a hotspot or a router of your own, and reload your page.
- Turn off any VPN, and keep this computer awake."""


def serve_room(config: Config, code: str) -> None:
    room = Room(config)
    app = create_app(config, room)
    _allow_open_files()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns of every short wait
    server = waitress.create_server(
        app.server,
        listen=" ".join(
            f"[{h}]:{config.port}" if ":" in h else f"{h}:{config.port}" for h in config.hosts()
        ),
        threads=config.long_jobs + config.short_jobs + THREADS_BESIDE_JOBS,
        connection_limit=CONNECTIONS,
        channel_timeout=IDLE_SECONDS,
        cleanup_interval=1,
        asyncore_use_poll=True,
        max_request_body_size=largest_request(config),
        outbuf_overflow=4_000_000,  # or each student's copy of Plotly would go to disk
    )
    print(announcement(room, code), flush=True)
    server.run()


def announcement(room: Room, code: str) -> str:
    hosts = room.hosts()
    own = "localhost" if room.config.host in EVERY_ADDRESS else room.config.host
    lines = [""]
    if hosts:
        lines += ["Your students open:", "", f"    {room.address(hosts[0])}", ""]
    elif room.config.host in EVERY_ADDRESS:
        lines.append("This computer is on no network. Join one, and reload your page.")
    else:
        lines.append(f"Only this computer can reach the room, since its host is {own}.")
    lines += [f"Your page, with a QR code to project: {room.address(own)}#v=1&page=lessons", ""]
    lines.append(ADVICE)
    if others := ", ".join(map(room.address, hosts[1:])):
        lines.append(f"- Open your page at another of this computer's addresses: {others}")
    lines += ["", f"Ctrl+C closes the room. To open it again with this code, use --room {code}"]
    return "\n".join(lines)


def _allow_open_files() -> None:
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= allowed < OPEN_FILES:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (OPEN_FILES, most))
