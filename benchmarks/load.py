"""Users who never hit the cache, against gunicorn on loopback, beside one such user alone."""

import asyncio
import gzip
import json
import random
import time
import urllib.request
from threading import Event, Thread

import numpy as np
import orjson
import psutil
from harness import GUNICORN, Server, local_server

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
        slow = p95(crowd(server, 30, 15))
    finally:
        stop.set()
        mapper.join()
    print(f"30 users beside heat maps of 10,000 points ({finished[0]} finished): {slow:.0f} ms")


def main() -> None:
    with local_server(GUNICORN) as server:
        crowd(server, 10, 5)  # warms the workers
        alone = p95(crowd(server, 1, 15))
        print(f"95th percentile of one user: {alone:.0f} ms")
        for users in (30, 60, 100):
            slow = p95(crowd(server, users, 15))
            memory = megabytes(server)
            print(f"{users} users: {slow:.0f} ms, {slow / alone:.1f}×; workers {memory:.0f} MB")
        flat = crowd(server, 30, 15, FLAT_OUT)
        frames = [len(latencies) / 15 for latencies in flat]
        print(
            f"30 users flat out: {min(frames):.1f} to {max(frames):.1f} frames a second each, "
            f"longest wait {max(map(max, flat)):.0f} ms, every last frame right"
        )
        beside_heat_maps(server)


if __name__ == "__main__":
    main()
