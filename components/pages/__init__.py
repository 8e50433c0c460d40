"""The pages. Each has a `layout`, built once, and a `scene` for any workspace."""

from typing import Protocol

from ..lessons import Catalog
from ..tasks import Scene
from ..widgets import Component
from ..workspace import Workspace
from . import classics, curves, explore, lessons, measurements, model, spikes, stages, synchrony


class Page(Protocol):
    def layout(self) -> list[Component]: ...

    def scene(self, workspace: Workspace, catalog: Catalog, /) -> Scene: ...


PAGES: dict[str, Page] = {
    "explore": explore,
    "lessons": lessons,
    "stages": stages,
    "classics": classics,
    "curves": curves,
    "synchrony": synchrony,
    "spikes": spikes,
    "measurements": measurements,
    "model": model,
}
