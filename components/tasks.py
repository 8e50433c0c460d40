"""How a page says what to show: patches to the page, and the tasks that compute them."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypedDict

import orjson

import discsyn
from discsyn.simulation import Progress

STEPS_PER_SECOND = 1_500_000  # a cautious figure for one core; it turns a cost into a wait
INSTANT_COST, SHORT_COST = 40_000, 1_500_000


class Patch(TypedDict, total=False):
    """Changes to the page, each under the id of its element. All text in it is shown as text."""

    figures: dict[str, Any]  # for Plotly.react
    props: dict[str, dict[str, Any]]  # for Dash components
    text: dict[str, str]  # text and attributes skip React, which keeps a drag fast
    attributes: dict[str, dict[str, Any]]
    choices: dict[str, list[str]]  # what a control offers, by its name
    csv: str  # the numbers behind the figures
    download: dict[str, str]  # the name and text of a file to save now
    upload: dict[str, str]  # the slot, name and text of a file to treat as the user's
    dialog: str  # a dialog to open


Files = Mapping[str, bytes]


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

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(to_json([VERSION, self.name, self.inputs])).hexdigest()[:32]

    @property
    def instant(self) -> bool:
        """Whether it is answered along with the controls, with no request of its own."""
        return self.when == "now" and not self.uploads and self.cost <= INSTANT_COST


@dataclass(frozen=True)
class Scene:
    """What a page shows for one workspace."""

    controls: Sequence[str]
    tasks: Sequence[Task] = ()
    patch: Patch = field(default_factory=lambda: Patch())  # whatever needs no simulation
    script: Callable[[], str] | None = None  # Python that gives the same numbers


def to_json(value: Any) -> bytes:
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_SORT_KEYS
    return orjson.dumps(value, default=lambda component: component.to_plotly_json(), option=options)


def _version() -> str:
    """A digest of the model's and the dashboard's source, so no upgrade serves old numbers."""
    folders = Path(discsyn.__file__).parent, Path(__file__).parent
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()


VERSION = _version()
