"""A room: one laptop that serves its local network, at an address that holds a code."""

import ipaddress
import re
import secrets
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

import flask
import ifaddr
import segno

from discsyn import InputError
from discsyn.base.errors import quoted

from ..config import Config

CODE_LETTERS, CODE_LENGTH = "abcdefghjkmnpqrstuvwxyz23456789", 6  # none that look alike
EVERY_ADDRESS = ("0.0.0.0", "::")
WRONG_ADDRESS = "There is nothing here. Check the whole address, with the code at its end.\n"


def room_code(given: str = "") -> str:
    """A new one, unless that of an earlier room is given."""
    if given and not re.fullmatch(rf"[a-z0-9]{{{CODE_LENGTH},32}}", given):
        raise InputError(
            f"A room's code has {CODE_LENGTH} to 32 small letters or digits (got {quoted(given)})."
        )
    return given or "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def network_addresses() -> list[str]:
    """This computer's addresses on its networks. That of its usual route comes first."""
    listed = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips)
    addresses = [ipaddress.IPv4Address(each) for each in listed if isinstance(each, str)]
    usable = [str(each) for each in addresses if not (each.is_loopback or each.is_link_local)]
    usual = _routed_from()
    return sorted(usable, key=lambda address: address != usual)


def _routed_from() -> str:
    """Connecting a datagram socket looks up a route, and sends nothing."""
    try:
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.connect(("192.0.2.1", 9))  # reserved for examples
            return str(probe.getsockname()[0])
    except OSError:
        return ""


@dataclass(frozen=True)
class Room:
    config: Config  # whose prefix ends in the code

    def hosts(self) -> list[str]:
        """Where others can reach it now. A laptop changes its network on the way to a class."""
        if self.config.host in EVERY_ADDRESS:
            return network_addresses()
        return [] if is_loopback(self.config.host) else [self.config.host]

    def address(self, host: str) -> str:
        written = f"[{host}]" if ":" in host else host
        return f"http://{written}:{self.config.port}{self.config.url_prefix}"

    def add_routes(self, server: flask.Flask) -> None:
        prefix = self.config.url_prefix

        @server.before_request
        def refuse_without_the_code() -> flask.Response | None:
            if f"{flask.request.path}/".startswith(prefix):
                return None
            return flask.Response(WRONG_ADDRESS, 404, mimetype="text/plain")

        @server.get(f"{prefix}api/room")
        def invitation() -> dict[str, str | bool]:
            """Someone who came over the network has come by an address that works."""
            asked_at = urlsplit(flask.request.host_url).hostname or "localhost"
            hosts = self.hosts() if is_loopback(asked_at) else [asked_at]
            address = self.address(hosts[0] if hosts else asked_at)
            return {
                "address": address,
                "picture": segno.make_qr(address).svg_data_uri(light="#fff", omitsize=True),
                "isReachable": bool(hosts),
                "isTeachers": flask.request.remote_addr in (asked_at, "127.0.0.1", "::1"),
            }
