"""One uncached slider request, from WSGI call to compressed reply, beside its simulation."""

import io
import itertools
import tempfile

import orjson
from timing import race, verdict
from werkzeug.test import EnvironBuilder

from components import Config, create_app
from discsyn import Experiment

CASES = [({}, "isi", 60), ({}, "eta", 4), ({"protocol": "pair", "repeats": 60}, "delay", 10)]


def measure(server, settings: dict, name: str, around: float) -> None:
    headers, values = {"Accept-Encoding": "gzip, zstd"}, itertools.count(around, 1e-4)
    environ = EnvironBuilder("/api/view", method="POST", json={}, headers=headers).get_environ()
    local = {"frame": {"held": 1}}

    def answered(status: str, _headers: list) -> None:
        assert status == "200 OK"

    def request() -> None:
        event = {"do": "set", "name": name, "with": next(values)}
        body = orjson.dumps({"settings": settings, "local": local, "events": [event]})
        sent = {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))}
        assert len(b"".join(server(environ | sent, answered))) > 3000, "no figure came back"

    def simulation() -> None:
        Experiment.of(**settings, **{name: next(values)}).run()

    seconds = race({"request": request, "simulation": simulation}, rounds=1000)
    ratio = seconds["request"] / seconds["simulation"]
    print(
        f"{name}: request {seconds['request'] * 1e3:.1f} ms, simulation "
        f"{seconds['simulation'] * 1e3:.1f} ms, {ratio:.2f}× (target 3×: {verdict(ratio <= 3)})"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        server = create_app(Config(cache_dir=cache, warm=False)).server
        for case in CASES:
            measure(server, *case)


if __name__ == "__main__":
    main()
