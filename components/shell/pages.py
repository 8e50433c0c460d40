"""The pages. Each has `PAGE_RULES`, a `layout` built once, and a `scene` for any workspace."""

from typing import Protocol

from ..classics import page as classics
from ..curves import page as curves
from ..explore import page as explore
from ..lab_data import measurements_page, spikes_page
from ..lessons import Catalog
from ..lessons import page as lessons
from ..model import page as model
from ..slice import page as slice_page
from ..state.navigation import PageRules
from ..state.workspace import Workspace
from ..synchrony import page as synchrony
from ..tasks import Scene
from ..ui.widgets import Component


class Page(Protocol):
    PAGE_RULES: PageRules

    def layout(self) -> list[Component]: ...

    def scene(self, workspace: Workspace, catalog: Catalog, /) -> Scene:
        """Only the lessons' page reads the catalog. The others take it as `_: object`."""


PAGES: dict[str, Page] = {
    "explore": explore,
    "lessons": lessons,
    "stages": slice_page,
    "classics": classics,
    "measurements": measurements_page,
    "spikes": spikes_page,
    "curves": curves,
    "synchrony": synchrony,
    "model": model,
}


def rules_of(workspace: Workspace) -> PageRules:
    return PAGES[workspace["page"]].PAGE_RULES
