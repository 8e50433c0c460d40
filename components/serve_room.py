"""`discsyn-dashboard --room`: a server for a class that runs on any system, and what it says."""

import sys
from contextlib import suppress

from cheroot.wsgi import Server

from .config import Config
from .factory import create_app
from .server.api import largest_request
from .server.room import EVERY_ADDRESS, Room, is_loopback

THREADS = 300  # a device on a slow line holds one for each of its six connections
CONNECTIONS = 400  # that are kept open between requests; Windows can watch only 512
PATIENCE = 30  # s for which a connection may be silent
LOOK_EVERY = 0.01  # s; on Windows, a kept connection's next request can wait so long
LARGEST_HEADER = 64_000  # bytes
SWITCH_EVERY = 0.0002  # s; at Python's usual 5 ms, a fit would delay each read and write of a drag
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
    sys.setswitchinterval(SWITCH_EVERY)
    server = Server(
        (config.host, config.port),
        app.server,
        numthreads=THREADS,
        request_queue_size=CONNECTIONS,
        timeout=PATIENCE,
        shutdown_timeout=1,
    )
    server.keep_alive_conn_limit = CONNECTIONS
    server.max_request_header_size = LARGEST_HEADER
    server.max_request_body_size = largest_request(config)
    server.expiration_interval = LOOK_EVERY
    server.prepare()
    try:
        print(announcement(room, code), flush=True)
        server.serve()
    finally:
        server.stop()


def announcement(room: Room, code: str) -> str:
    host = room.config.host
    own = room.address("localhost" if host in EVERY_ADDRESS else host)
    page = f"Your page, with a QR code to project: {own}#v=1&page=lessons"
    ending = f"Ctrl+C closes the room. To open it again with this code, use --room {code}"
    if is_loopback(host):
        alone = f"Only this computer can reach the room, since its host is {host}."
        return "\n\n".join([alone, page, ending])
    addresses, advice = [room.address(each) for each in room.hosts()], ADVICE
    students = "This computer is on no network. Join one, and reload your page."
    if addresses:
        students = f"Your students open:\n\n    {addresses[0]}"
    if others := ", ".join(addresses[1:]):
        advice += f"\n- Open your page at another of this computer's addresses: {others}"
    return "\n\n".join([students, page, advice, ending])


def _allow_open_files() -> None:
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= allowed < OPEN_FILES:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (OPEN_FILES, most))
