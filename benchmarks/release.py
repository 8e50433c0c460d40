"""The work behind the other benchmarks, beside the last release. Their processes take turns."""

import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
from fits import write_courses
from timing import released, verdict

import discsyn
from components import Config, create_app
from discsyn.fitting import Shortcut

PEER, TARGET = "1447716", 1.05
# The peer runs one pathway where these run two: it has no other, and its control is a flat line.
TWO_PATHWAYS = ("Two pathways", "Two pathways, 900 pulses", "A slice's recording")
TWO_PATHWAYS += ("A press on a new slice", "Six slices in the notebook")
TARGET_OF_TWO = 1.6
PAIRS = 5  # of processes, since two with the same code can differ by a tenth
SECONDS, MOST_ROUNDS = 25, 40  # for each kind of work in each pair
# Whether glibc hands memory back after each run depends on what happens to lie at the top of its
# heap. That costs a short run a fifth of its time, in either release, so neither may do it here.
STEADY_HEAP = {"MALLOC_TRIM_THRESHOLD_": "200000000", "MALLOC_MMAP_THRESHOLD_": "30000000"}


def requests(client: Any) -> dict[str, Callable[[], object]]:
    """Each asks for something that is not cached."""
    fresh = itertools.count(1)

    def sent(tab: dict[str, Any], *events: tuple[Any, ...]) -> dict[str, Any]:
        listed = [dict(zip(("do", "with", "name"), event, strict=False)) for event in events]
        reply = client.post("/api/view", json=tab | {"events": listed}).json
        assert not reply["errors"]
        return {part: reply[part] for part in ("settings", "local")}

    def slider(tab: dict[str, Any]) -> None:
        sent(tab, ("set", 60 + next(fresh) * 1e-5, "isi"))

    def strip() -> None:
        values = [20 + step + next(fresh) * 1e-5 for step in range(10)]
        assert client.post("/api/frames", json=dragging | {"name": "isi", "values": values}).data

    def press() -> None:
        """A recording that is too dear for the reply is a job of its own."""
        tab = sent(rig, ("set", next(fresh), "slice"), ("induce", "tetanus"))
        assert "stage-minutes" in client.post("/api/work/timeline", json=tab | {"files": {}}).text

    def six_slices() -> None:
        tab = sent(rig, ("go", {"notebook": True}), ("induce", "tetanus"), ("repeat_slices", None))
        assert "groups" in client.post("/api/work/notebook", json=tab | {"files": {}}).text

    start, drag = {"settings": {}, "local": {}}, ("hold_axes", {"held": 1})
    on_slice = ("set", "stages", "page"), ("go", {"preset": "slice"}), ("wash", "kinase")
    dragging, rig = sent(start, drag), sent(start, *on_slice)
    back = sent(rig, ("induce", "tetanus"), ("set", "explore", "page"), drag)
    return {
        "A slider's request": partial(slider, dragging),
        "The same, after work on the slice": partial(slider, back),
        "Ten frames of a drag": strip,
        "A press on a new slice": press,
        "Six slices in the notebook": six_slices,
    }


def to_both(protocol: discsyn.Protocol) -> discsyn.Protocol:
    return protocol.through("both") if hasattr(protocol, "through") else protocol


def workloads(folder: str) -> dict[str, Callable[[], object]]:
    tetanus, slices = (
        discsyn.Stage(isi=10, spikes=100),
        discsyn.STUDIES["ca1_slices"].measurements(),
    )
    model, courses = discsyn.Experiment.of(preset="slice"), write_courses(Path(folder, "a.csv"))
    staged = model.replace(stages=[tetanus, tetanus.replace(wait=1), tetanus.replace(wait=1)])
    shortcut, data = Shortcut(slices.protocols, model), discsyn.read_measurements(courses)
    spikes = "\n".join(map(str, np.arange(200_000) / 100)).encode()
    client = create_app(Config(cache_dir=folder, warm=False)).server.test_client()
    return {
        "One run": partial(discsyn.simulate, discsyn.Protocol.burst(isi=100)),
        "900 pulses": partial(discsyn.simulate, discsyn.Protocol.burst(isi=1000, spikes=900)),
        "Two pathways": partial(discsyn.simulate, to_both(discsyn.Protocol.burst(isi=100))),
        "Two pathways, 900 pulses": partial(
            discsyn.simulate, to_both(discsyn.Protocol.burst(1000, 900))
        ),
        "A timing curve": partial(discsyn.timing_curve, range(-80, 81)),
        "Three stages": staged.run,
        "A slice's recording": partial(discsyn.record_slice, staged, 1),
        "The fit's short cut": partial(shortcut, model.parameters),
        "A fit of pairings": partial(discsyn.fit, discsyn.STUDIES["wang2005"].measurements()),
        "A fit of time courses": partial(discsyn.fit, data, model, ["f_scale", "g_scale"]),
        "Reading time courses": partial(discsyn.read_measurements, courses),
        "Reading spikes": partial(discsyn.read_spike_file, spikes),
        **requests(client),
    }


def serve() -> None:
    """Names its workloads, and then times each one that it is asked for."""
    with tempfile.TemporaryDirectory() as folder:
        works = workloads(folder)
        print(*works, sep="\t", flush=True)
        for line in sys.stdin:
            start = perf_counter()
            works[line.strip()]()
            print(perf_counter() - start, flush=True)


def worker(folder: str | Path) -> subprocess.Popen[str]:
    command, pipe = [sys.executable, __file__, "--serve"], subprocess.PIPE
    variables = os.environ | STEADY_HEAP | {"PYTHONPATH": str(folder)}
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=variables)


def seconds(process: Any, name: str) -> float:
    print(name, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def ratios_in_one_pair(folder: str) -> dict[str, float]:
    ratios = {}
    with worker(folder) as peer, worker(Path(__file__).parents[1]) as ours:
        names, _ = (each.stdout.readline().strip().split("\t") for each in (ours, peer))
        for name in names:
            rounds, deadline = [], perf_counter() + SECONDS
            while len(rounds) < MOST_ROUNDS and perf_counter() < deadline:
                order = (ours, peer) if len(rounds) % 2 else (peer, ours)
                times = {each: seconds(each, name) for each in order}
                rounds.append(times[ours] / times[peer])
            ratios[name] = median(rounds)
    return ratios


def main() -> None:
    with released(PEER) as folder:
        pairs = [ratios_in_one_pair(folder) for _ in range(PAIRS)]
    for name in pairs[0]:
        ratios = sorted(pair[name] for pair in pairs)
        target = TARGET_OF_TWO if name in TWO_PATHWAYS else TARGET
        print(
            f"{name}: {median(ratios):.2f}× {PEER}, from {ratios[0]:.2f} to {ratios[-1]:.2f} "
            f"(target {target}×: {verdict(median(ratios) <= target)})"
        )


if __name__ == "__main__":
    serve() if "--serve" in sys.argv else main()
