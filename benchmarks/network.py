"""A slow network on loopback: a proxy that holds every byte back by half a round trip."""

import asyncio
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

PACKET = 4096  # bytes that a connection sends in its turn on a limited line
SLACK = 0.005  # s by which a sleep may overrun without slowing that line


@dataclass
class Network:
    port: int
    round_trip: float = 0  # s
    received: int = 0  # bytes that the server has sent
    bytes_per_second: float = 0  # of all replies together, if that is limited
    free_at: float = 0  # when the line has sent all that waits for it

    async def carry(self, size: int) -> None:
        if self.bytes_per_second:
            now = time.monotonic()
            self.free_at = max(self.free_at, now - SLACK) + size / self.bytes_per_second
            await asyncio.sleep(self.free_at - now)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"


async def relay(
    network: Network, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, counted: bool
) -> None:
    loop = asyncio.get_running_loop()
    with suppress(ConnectionError):
        while data := await reader.read(PACKET if network.bytes_per_second else 1 << 20):
            if counted:
                network.received += len(data)
                await network.carry(len(data))
            loop.call_later(network.round_trip / 2, writer.write, data)
    loop.call_later(network.round_trip / 2, writer.close)


@contextmanager
def network_to(server_port: int) -> Iterator[Network]:
    """Its round trip can be changed while it runs. Opening a connection takes no time."""
    listener, done = socket.create_server(("127.0.0.1", 0)), threading.Event()
    network = Network(listener.getsockname()[1])
    connections = []

    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connections.append(asyncio.current_task())  # or a waiting one may be collected
        answers, questions = await asyncio.open_connection("127.0.0.1", server_port)
        with suppress(asyncio.CancelledError):  # as the proxy stops
            await asyncio.gather(
                relay(network, reader, questions, counted=False),
                relay(network, answers, writer, counted=True),
            )

    async def serve() -> None:
        async with await asyncio.start_server(connect, sock=listener):
            await asyncio.to_thread(done.wait)

    proxy = threading.Thread(target=asyncio.run, args=(serve(),))
    proxy.start()
    try:
        yield network
    finally:
        done.set()
        proxy.join()
