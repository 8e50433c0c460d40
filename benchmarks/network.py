"""A slow network on loopback: a proxy that holds every byte back by half a round trip."""

import asyncio
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass


@dataclass
class Network:
    port: int
    round_trip: float = 0  # s
    received: int = 0  # bytes that the server has sent

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"


async def relay(
    network: Network, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, counted: bool
) -> None:
    loop = asyncio.get_running_loop()
    with suppress(ConnectionError):
        while data := await reader.read(1 << 20):
            network.received += len(data) if counted else 0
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
