"""A class dragging sliders against gunicorn on loopback, beside a lone user in the same run."""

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
from timing import verdict

from discsyn import Experiment

MOVES_PER_SECOND = 4
Sample = tuple[float, float, float]  # latency, the ISI sent, and the ΔG that came back


async def user(server: Server, seconds: float, samples: list[Sample]) -> None:
    """One browser tab: one request in flight, each for a value that nobody has asked for."""
    connection = None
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
        reply = orjson.loads(gzip.decompress(content))
        assert reply["settings"] == {"isi": isi}
        figure = reply["tasks"]["traces"]["patch"]["figures"]["traces"]
        samples.append((latency, isi, figure["layout"]["meta"]["delta_g"]))
        pause = random.uniform(0.5, 1.5) / MOVES_PER_SECOND  # hands do not keep time
        await asyncio.sleep(start + pause - time.perf_counter())


def crowd(server: Server, users: int, seconds: float) -> np.ndarray:
    """The latencies in ms. Any error, or an answer that is not its request's, raises."""

    async def together() -> None:
        await asyncio.gather(*(user(server, seconds, samples) for _ in range(users)))

    samples: list[Sample] = []
    asyncio.run(together())
    for _, isi, delta_g in samples:
        assert abs(Experiment(isi=isi).run().delta_g - delta_g) < 1e-6
    return 1000 * np.array([latency for latency, *_ in samples])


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


def main() -> None:
    with local_server(GUNICORN) as server:
        crowd(server, 10, 5)  # warms the workers
        lone = float(np.median(crowd(server, 1, 20)))
        print(f"lone user: median {lone:.1f} ms")

        def report(label: str, latencies: np.ndarray) -> bool:
            median, slow = np.percentile(latencies, [50, 95])
            print(
                f"{label}: {len(latencies):,} right answers, median {median:.1f} ms, p95 "
                f"{slow:.1f} ms, {slow / lone:.1f}× (target 5×: {verdict(slow <= 5 * lone)}), "
                f"workers {megabytes(server):.0f} MB"
            )
            return bool(slow <= 5 * lone)

        print(f"workers before: {megabytes(server):.0f} MB")
        report("30 users", crowd(server, 30, 60))
        report("30 users, on past 10,000 requests", crowd(server, 30, 30))
        stop, finished = Event(), [0]
        mapper = Thread(target=keep_mapping, args=(server, stop, finished))
        mapper.start()
        try:
            report("30 users beside heat maps", crowd(server, 30, 60))
        finally:
            stop.set()
            mapper.join()
        print(f"heat maps of 10,000 points finished meanwhile: {finished[0]}")
        for users in range(40, 201, 10):
            if not report(f"{users} users", crowd(server, users, 10)):
                break


if __name__ == "__main__":
    main()
