"""Seeded walks through the dashboard: what a release replied to each event, beside our replies.

The release chooses the events, from the buttons and controls that it shows. Each walk is compared
up to its first difference. Give a file's name to keep the release's walks there for the next run.
"""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from timing import released

from components import Config, create_app
from components.model.page import VIEWS
from components.state.view import PAGE

PEER, WALKS, EVENTS = "1447716", 400, 25
RUN = ("timeline", "notebook", "notebook-csv", "experiment-file", "script")
VALUES = {
    "isi": [10, 50], "spikes": [20, 100], "protocol": ["burst", "pair", "pairing", "free"],
    "wait": [None, 1, 5, 45], "hold": [None, -40], "eta": [3, 5], "a_over_b": [0.3],
    "preset": ["preprint", "slice"], "scheme": ["cascade"], "recipe": ["a_over_b"],
    "block_nmda": [True, False], "block_mg": [True], "block_ampa": [True, False],
    "dose_nmda": [50], "dose_ampa": [20], "average": [True, False], "single": [True],
    "curve": ["sweep", "map", "timing"], "axis": ["delay", "isi"], "rival": ["pair"],
    "study": ["wang2005"], "own_name": ["A B"], "student": ["B C"], "written": ["Because."],
    "guess_A": ["nmda"], "guess_B": ["saline"], "guess_C": ["ampa"], "group": ["mine", ""],
    "reason": ["It drifts"], "window_from": [-5, 0, 10], "window_to": [5, 18],
}  # fmt: skip
AT_THE_RIG = [
    *(("induce", name) for name in ("tetanus", "tetanus", "theta", "slow", "pairing")),
    *(("wash", name) for name in ("nmda", "kinase", "ampa", "mg")),
    *((action, None) for action in ("wait", "wait", "wait", "undo_stage", "fresh_slice")),
    *((action, None) for action in ("keep_slice", "repeat_slices", "take_bottles")),
    *(("wash_bottle", "A"), ("wash_bottle", "B"), ("commit_bottles", None)),
    *(("go", {"notebook": True}), ("go", {"bottles": True}), ("go", {"sweep": 3})),
]
LINKS = [
    "v=1&page=stages",
    "v=1&page=measurements",
    "v=1&lesson=slice-practical&step=3",
    "v=1&lesson=5-locked-in&step=3",
    "v=1&lesson=real-ltp&step=2",
    "v=1&lesson=unknown-bottles&step=5&class=cone",
]
# What every reply has gained since.
ADDED = (
    ".patch.attributes.curve:",
    ".patch.attributes.shell.data-not-downloaded",
    ".patch.props.opened",
)


class Tab:
    def __init__(self, client: Any) -> None:
        self.client, self.workspace = client, {"settings": {}, "local": {}}

    def send(self, event: dict[str, Any], seed: int) -> dict[str, Any]:
        """All that the user sees or saves afterwards."""
        if event.get("reload"):
            answers = self.workspace["local"].get("answers", {})
            self.workspace = {"settings": {}, "local": {"answers": answers}}
        random.seed(seed)  # for the numbers of fresh slices
        reply = self.client.post("/api/view", json=self.workspace | {"events": [event]}).json
        self.workspace = {part: reply[part] for part in self.workspace}
        tasks = {name: self._work(name) for name in reply["tasks"] if name in RUN}
        answers = reply.pop("local").get("answers", {})
        return reply | {"answers": answers, "tasks": dict.fromkeys(reply["tasks"]) | tasks}

    def _work(self, name: str) -> Any:
        lines = self.client.post(f"/api/work/{name}", json=self.workspace | {"files": {}}).text
        return json.loads(lines.splitlines()[-1])


def next_event(choose: random.Random, replies: list[dict[str, Any]]) -> dict[str, Any]:
    reply = replies[-1]
    page = reply["settings"].get("page")
    pages = [*PAGE.options, "explore", *["stages"] * 6]
    controls = [name for name in reply["controls"]["onPage"] if name in VALUES]
    shown = re.findall(r'"data-event": ("(?:[^"\\]|\\.)*")', json.dumps(reply))
    presses = AT_THE_RIG if page == "stages" else []
    if page == "model":
        presses = [("go", view) for view in VIEWS.values()]
    kinds = [
        (2, [{"do": "set", "name": "page", "with": each} for each in pages]),
        (5, [{"do": "set", "name": n, "with": value} for n in controls for value in VALUES[n]]),
        (10, [{"do": action, "with": argument} for action, argument in presses]),
        (3, [json.loads(json.loads(text)) for text in shown]),
        (1, [{"do": "open_link", "with": each["link"]} for each in replies[-2:-1]]),  # Back
        (0.4, [{"do": "open_link", "with": reply["link"], "reload": True}]),
        (0.4, [{"do": "open_link", "with": link} for link in LINKS]),
        (0.2, [{"do": "reset"}]),
    ]
    weights, events = zip(*(kind for kind in kinds if kind[1]), strict=True)
    return choose.choice(choose.choices(events, weights)[0])


def record(client: Any, path: Path) -> None:
    with path.open("w") as file:
        for seed in range(WALKS):
            tab, choose = Tab(client), random.Random(seed)
            events = [{"do": "open_link", "with": ""}]
            replies = [tab.send(events[0], 0)]
            for number in range(1, EVENTS):
                events.append(next_event(choose, replies))
                replies.append(tab.send(events[-1], number))
            print(json.dumps([events, replies]), file=file)


def differences(old: Any, new: Any, place: str = "") -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from differences(old.get(key), new.get(key), f"{place}.{key}")
    elif old != new:
        yield f"{place}: {old!r:.150} → {new!r:.150}"


def compare(client: Any, path: Path) -> None:
    alike, banners, parted = 0, 0, Counter[str]()
    for seed, line in enumerate(path.open()):
        tab = Tab(client)
        for number, event, old in zip(count(), *json.loads(line)):
            found = differences(old, tab.send(event, number))
            found = [each for each in found if not each.startswith(ADDED)]
            if found and all(each.startswith(".patch.text.unused") for each in found):
                banners += 1  # which leaves the rest of the walk as it was
            elif found:
                parted[found[0].partition(":")[0]] += 1
                print(f"Walk {seed}, event {number}, {event}:", *found[:3], sep="\n  ")
                break
            else:
                alike += 1
    print(
        f"{alike} replies are those of {PEER}, and {banners} differ in the banner alone. "
        f"{parted.total()} of {WALKS} walks part, at: {dict(parted)}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        client = create_app(Config(cache_dir=folder, warm=False)).server.test_client()
        path = Path(sys.argv[1] if sys.argv[1:] else f"{folder}/walks").resolve()
        if "--record" in sys.argv:
            record(client, path)
            return
        if not path.exists():
            with released(PEER) as peer:
                command = [sys.executable, __file__, path, "--record"]
                subprocess.run(command, env=os.environ | {"PYTHONPATH": peer}, check=True)
        compare(client, path)


if __name__ == "__main__":
    main()
