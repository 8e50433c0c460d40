"""A lesson's words. They stay text, but for links, written `[words](https://…)` or bare."""

import re
from typing import Any

from dash import html

# Brackets may stand in an address in pairs, as in a DOI.
_ADDRESS = r"https?://(?:[^\s<>\"()]|\([^\s<>\"()]*\))+"
_LINK = re.compile(
    rf"\[(?P<words>[^\[\]]+)\]\((?P<address>{_ADDRESS})\)|(?P<bare>{_ADDRESS}(?<![.,;:!?’”]))"
)


def with_links(text: str) -> str | list[Any]:
    parts: list[Any] = []
    done = 0
    for found in _LINK.finditer(text):
        address = found["address"] or found["bare"]
        link = html.A(
            found["words"] or address,
            href=address,
            title=address,
            target="_blank",
            rel="noopener noreferrer",
        )
        parts += [text[done : found.start()], link]
        done = found.end()
    return [*parts, text[done:]] if parts else text
