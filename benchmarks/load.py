"""A class dragging sliders against gunicorn on loopback, beside the released commit."""

import asyncio
import gzip
import json
import os
import random
import time
import urllib.request
from threading import Event, Thread

import numpy as np
import orjson
import psutil
from harness import GUNICORN, Server, local_server
from released import COMMIT, released
from timing import verdict

from discsyn import Experiment

MOVES_PER_SECOND = 4
FLAT_OUT = 60  # a page asks again as soon as it has an answer, once a frame at most
Sample = tuple[float, float, bytes]  # latency, the ISI sent, and the reply


async def user(server: Server, seconds: float, pace: float) -> list[Sample]:
    """One browser tab: one request in flight, each for a value that nobody has asked for."""
    connection, samples = None, []
    end = time.perf_counter() + seconds
    await asyncio.sleep(random.random() / MOVES_PER_SECOND)
    while (start := time.perf_counter()) < end:
        isi = random.uniform(10, 150)
        body = orjson.dumps({"events": [{"do": "set", "name": "isi", "with": isi}]})
        connection = connection or await asyncio.open_connection("127.0.0.1", server.port)
        reader, writer = connection
        writer.write(
            b"POST /api/view HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\n"
            b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
        )
        head = (await asyncio.wait_for(reader.readuntil(b"\r\n\r\n"), 30)).lower()
        content = await reader.readexactly(int(head.split(b"content-length:")[1].split()[0]))
        latency = time.perf_counter() - start
        if b"connection: close" in head:
            connection = writer.close()
        assert head.startswith(b"http/1.1 200"), head
        samples.append((latency, isi, content))  # read later: students have computers of their own
        pause = random.uniform(0.5, 1.5) / pace  # hands do not keep time
        await asyncio.sleep(start + pause - time.perf_counter())
    return samples


def crowd(server: Server, users: int, seconds: float, pace: float = MOVES_PER_SECOND) -> list:
    """Each user's latencies in ms. Any error, or a last frame that is not its request's, raises."""

    async def together() -> list[list[Sample]]:
        return await asyncio.gather(*(user(server, seconds, pace) for _ in range(users)))

    everyone = asyncio.run(together())
    for _, isi, content in (sample for samples in everyone for sample in samples[::-10]):
        reply = orjson.loads(gzip.decompress(content))
        drawn = reply["tasks"]["traces"]["patch"]["figures"]["traces"]["layout"]["meta"]["delta_g"]
        assert reply["settings"] == {"isi": isi}
        assert abs(Experiment(isi=isi).run().delta_g - drawn) < 1e-5
    return [1000 * np.array([latency for latency, *_ in samples]) for samples in everyone]


def p95(*crowds: list) -> float:
    return float(np.percentile(np.concatenate([user for each in crowds for user in each]), 95))


def keep_mapping(server: Server, stop: Event, progress: list[int]) -> None:
    while not stop.is_set():
        settings = {"page": "curves", "curve": "map", "points": 100, "b": random.uniform(0.5, 2)}
        body, headers = (
            json.dumps({"settings": settings}).encode(),
            {"Content-Type": "application/json"},
        )
        with urllib.request.urlopen(
            urllib.request.Request(f"{server.url}api/work/curve", body, headers)
        ) as lines:
            for line in lines:
                if stop.is_set():
                    return
                progress[0] += line.startswith(b'{"patch"')


def megabytes(server: Server) -> float:
    workers = psutil.Process(server.process.pid).children()
    return sum(worker.memory_info().rss for worker in workers) / 1e6


def beside_heat_maps(server: Server) -> None:
    stop, finished = Event(), [0]
    mapper = Thread(target=keep_mapping, args=(server, stop, finished))
    mapper.start()
    try:
        slow = p95(crowd(server, 30, 30))
    finally:
        stop.set()
        mapper.join()
    print(f"30 users beside heat maps of 10,000 points ({finished[0]} finished): {slow:.0f} ms")


def main() -> None:
    with (
        released() as folder,
        local_server(GUNICORN, cwd=folder, variables=os.environ | {"PYTHONPATH": folder}) as old,
        local_server(GUNICORN) as new,
    ):
        for server in (old, new):
            crowd(server, 10, 5)  # warms the workers
        turns = [(crowd(old, 30, 15), crowd(new, 60, 15)) for _ in range(4)]
        bar, ours = (p95(*crowds) for crowds in zip(*turns, strict=True))
        print(
            f"95th percentile: {COMMIT} with 30 users {bar:.0f} ms, now with 60 {ours:.0f} ms, "
            f"{ours / bar:.2f}× (target 1×: {verdict(ours <= bar)})"
        )
        flat = crowd(new, 30, 20, FLAT_OUT)
        frames = [len(latencies) / 20 for latencies in flat]
        print(
            f"30 users flat out: {min(frames):.1f} to {max(frames):.1f} frames a second each, "
            f"longest wait {max(map(max, flat)):.0f} ms, every last frame right"
        )
        beside_heat_maps(new)
        for users in (30, 40, 50, 60, 70, 80, 100):
            slow = p95(crowd(new, users, 10))
            print(
                f"{users} users: {slow:.0f} ms, {slow / bar:.1f}×; workers {megabytes(new):.0f} MB"
            )


if __name__ == "__main__":
    main()
