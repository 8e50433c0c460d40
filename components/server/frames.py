"""What Explore shows for other values of one slider, so that a drag need not wait for it."""

import hashlib
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import orjson

from discsyn import DiscsynError
from discsyn.charts.pixels import on_pixel_grid
from discsyn.kernel.budget import OverBudget, step_limit

from ..lessons import Catalog, current_step
from ..shell.scenes import compose
from ..state.workspace import Workspace
from ..tasks import INSTANT_BUDGET, VERSION, Task, to_json

MOST_FRAMES = 40  # in one strip
DEAREST_FRAME = 20_000  # steps, which take about 10 ms

Answer = Callable[[Task], bytes]


@dataclass(frozen=True)
class Strip:
    """The frames for some values of the slider `name`, with all else as in `workspace`."""

    workspace: Workspace
    name: str
    values: Sequence[float]
    catalog: Catalog

    @cached_property
    def key(self) -> str:
        """The same for everyone who would get these frames, whatever their thumbs and answers."""
        others = self.workspace.settings()
        others.pop(self.name, None)
        of_step = None
        if self.workspace["lesson"]:
            _, step = current_step(self.workspace, self.catalog)
            of_step = [step.controls, step.is_veiled(self.workspace.student.answers)]
        inputs = [VERSION, self.name, self.values, others, of_step]
        return hashlib.sha256(to_json(inputs)).hexdigest()[:32]

    def gzipped(self, answer: Answer) -> bytes:
        """A line of JSON for each value, which is `null` if the page must ask for a view."""
        packer = zlib.compressobj(wbits=31)
        parts = [packer.compress(self._line(value, answer)) for value in self.values]
        return b"".join(parts) + packer.flush()

    def _line(self, value: float, answer: Answer) -> bytes:
        with suppress(DiscsynError, OverBudget), step_limit(INSTANT_BUDGET):
            frame, tasks = self._outline(value)
            if tasks and sum(task.cost for task in tasks) <= DEAREST_FRAME:
                for task in tasks:
                    frame["tasks"][task.name] |= {"patch": _rough(answer(task)), "rough": True}
                return to_json(frame) + b"\n"
        return b"null\n"

    def _outline(self, value: float) -> tuple[dict[str, Any], list[Task]]:
        """A frame but for its runs, and the tasks that make those."""
        moved = self.workspace.change({self.name: value}).with_drag(True)
        workspace, scene = compose(moved, self.catalog)
        outline = {
            "settings": workspace.settings(),
            # The components around the page, such as a lesson's card, wait for the thumb to rest.
            "patch": {part: each for part, each in scene.patch.items() if part != "props"},
            "tasks": {task.name: task.description() for task in scene.tasks},
        }
        return outline, [task for task in scene.tasks if task.instant]


def _rough(patch: bytes) -> dict[str, Any]:
    parsed: dict[str, Any] = orjson.loads(patch)
    figures = parsed.get("figures", {})
    return parsed | {"figures": {name: on_pixel_grid(each) for name, each in figures.items()}}
