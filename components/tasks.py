"""How a page says what to show: patches to the page, and the tasks that compute them."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypedDict, cast

import orjson

import discsyn
from discsyn.runs.experiment import STEPS_PER_SECOND  # noqa: F401 (released here)
from discsyn.runs.progress import Progress

INSTANT_COST, SHORT_COST = 40_000, 1_500_000
HANDED = "handed"
INSTANT_BUDGET = 200_000  # steps that one request may take, whatever the estimates said


class Patch(TypedDict, total=False):
    """Changes to the page, each under the id of its element. All text in it is shown as text."""

    figures: dict[str, Any]  # for Plotly.react
    props: dict[str, dict[str, Any]]  # for Dash components
    text: dict[str, str]  # text and attributes skip React, which keeps a drag fast
    attributes: dict[str, dict[str, Any]]
    choices: dict[str, list[str]]  # what a control offers, by its name
    csv: str  # the numbers behind the figures
    download: dict[str, Any]  # the name and text of a file to save now; text may come in parts
    upload: dict[str, str]  # the slot, name and text of a file to treat as the user's
    sheet: dict[str, Any]  # a lab's sheet and its reading, for `assets/sheet.mjs`
    handed: str  # in base64, for the tasks that come `after` this one
    dialog: str  # a dialog to open
    frames: list[str]  # Play's pictures, under the name that core.js reads
    event: dict[str, Any]  # something to send back, as if the user had done it
    numbers: dict[str, Any]  # of a task's part, which only that task sees


Files = Mapping[str, bytes]


def joined(*patches: Patch) -> Patch:
    whole: dict[str, Any] = {}
    for patch in patches:
        for part, changes in patch.items():
            whole[part] = whole.get(part, {}) | changes if isinstance(changes, dict) else changes
    return cast(Patch, whole)


@dataclass(frozen=True)
class Task:
    """Work that fills one panel. `inputs` must hold all that its patch depends on."""

    name: str
    inputs: Any
    cost: float  # about how many integration steps it takes
    render: Callable[[Progress, Files], Patch]
    when: Literal["now", "after_drag", "on_request"] = "now"
    uploads: Sequence[str] = ()  # the browser's files that it reads; such work is never cached
    private: bool = False  # nor is this
    points: int = 1
    apart: bool = False  # never instant, so that it cannot slow a drag
    after: str = ""  # a task whose `handed` it gets, as the file HANDED, in place of its uploads
    # These are cached one by one, and it finds their patches among its files, by key.
    parts: Sequence["Task"] = ()

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(to_json([VERSION, self.name, self.inputs])).hexdigest()[:32]

    @property
    def instant(self) -> bool:
        """Whether it is answered along with the controls, with no request of its own."""
        return self.when == "now" and not (self.uploads or self.apart) and self.cost <= INSTANT_COST

    def description(self) -> dict[str, Any]:
        """What `assets/work.js` needs in order to ask for it."""
        after = {"after": self.after} if self.after else {}
        return {"key": self.key, "when": self.when, "uploads": self.uploads} | after


@dataclass(frozen=True)
class Scene:
    """What a page shows for one workspace."""

    controls: Sequence[str]
    tasks: Sequence[Task] = ()
    patch: Patch = field(default_factory=lambda: Patch())  # whatever needs no simulation
    script: Callable[[], str] | None = None  # Python that gives the same numbers
    idle: Mapping[str, str] = field(default_factory=dict)  # dimmed controls, and their protocols
    ends: Mapping[str, float] = field(default_factory=dict)  # of sliders that depend on the run
    title: str = ""  # what its figures show, for a download
    unused: Sequence[str] = ()  # settings that it ignores; the page names any that are set
    why_unused: str = ""  # a sentence to follow those names


def to_json(value: Any) -> bytes:
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_SORT_KEYS
    return orjson.dumps(value, default=lambda component: component.to_plotly_json(), option=options)


def _version() -> str:
    """A digest of all source and data files, so that no edit or upgrade serves old numbers."""
    folders = Path(discsyn.__file__).parent, Path(__file__).parent
    paths = [path for folder in folders for path in sorted(folder.rglob("*"))]
    kept = [path for path in paths if path.is_file() and "__pycache__" not in path.parts]
    return hashlib.sha256(b"".join(path.read_bytes() for path in kept)).hexdigest()


VERSION = _version()
