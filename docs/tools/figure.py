"""A hook for MkDocs. It builds an interactive figure, so that a visitor can try the model."""

from typing import Any

from mkdocs.structure.files import File
from mkdocs.utils import get_relative_url

import discsyn

MARK, NAME = "<!-- figure -->", "try-it.html"
TITLE = "Drag the interval, and watch spikes strengthen or weaken a synapse"


def on_files(files: Any, config: Any) -> Any:
    files.append(File.generated(config, NAME, content=discsyn.interactive_figure(title=TITLE)))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    address = get_relative_url(NAME, page.url)
    frame = f'<iframe src="{address}" title="{TITLE}" width="100%" height="720" loading="lazy">'
    return markdown.replace(MARK, f"{frame}</iframe>")
