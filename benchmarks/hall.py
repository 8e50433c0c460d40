"""The simulated class of `lecture.py` and `room.py`, which `students.mjs` plays."""

import json
import subprocess
from typing import Any

import numpy as np
from harness import ROOT, Server

from components.lessons import Catalog
from components.state.workspace import Workspace
from discsyn.charts.ranges import SLIDERS

PEER = "09c1044"  # the last release that did not look ahead
SECONDS = 60


def stops(name: str) -> list[float]:
    """The values that a slider stops at, as assets/control.js rounds them."""
    low, high, step = SLIDERS[name]
    if name == "hold":
        high = 0  # the peer's highest
    if step:
        return np.arange(low, high + step / 2, step).round(10).tolist()
    positions = np.arange(np.log10(low), np.log10(high) + 0.0099, 0.01)
    values = [min(float(f"{10**at:.3g}"), high) for at in positions]
    return sorted({round(value) for value in values} if name in ("spikes", "synapses") else values)


def slider_steps() -> list[dict[str, Any]]:
    """Of the lessons that the peer has too."""
    listing = ["git", "ls-tree", "--name-only", f"{PEER}:components/lessons"]
    files, steps = subprocess.check_output(listing, cwd=ROOT, text=True).split(), []
    for lesson in Catalog().load()[0].values():
        if f"{lesson.name}.toml" not in files:
            continue
        for step in lesson.steps:
            start = Workspace().change(step.settings)
            on_explore = start["page"] == "explore"
            sliders = [
                {
                    "name": name,
                    "stops": stops(name),
                    "start": start[name],
                    "onExplore": on_explore,
                }
                for name in step.controls
                if name in SLIDERS
            ]
            place = {"lesson": lesson.name, "step": step.number}
            if sliders:
                steps.append({"place": place, "options": len(step.options), "sliders": sliders})
    return steps


def play(server: Server, seeds: range, **plan: Any) -> dict[str, Any]:
    usual = {"seconds": SECONDS, "reading": 0, "steps": slider_steps()}
    place = {"port": server.port, "prefix": server.prefix}
    given = json.dumps(usual | plan | place | {"seeds": list(seeds)})
    script = ROOT / "benchmarks/students.mjs"
    return json.loads(subprocess.check_output(["node", script], input=given, text=True))


def p95(*samples: list[float]) -> float:
    return float(np.percentile(np.concatenate(samples), 95))
