"""Answers that an embedded lesson hands to the full page.

A browser keeps an iframe's storage apart from the full page's. So `embed.js` adds the answers to
the address that it opens, and the page's first reply replaces that address with a plain link.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import unquote

from .format import Lesson

_MARK = "&answers="


def split_answers(address: str) -> tuple[str, dict[str, str]]:
    """The link, and the answers that came with it."""
    link, _, text = address.partition(_MARK)
    try:
        answers = json.loads(unquote(text))
    except (ValueError, RecursionError):
        return address, {}
    if not isinstance(answers, dict) or not all(isinstance(a, str) for a in answers.values()):
        return address, {}
    return link, answers


def merged(
    own: Mapping[str, Any], handed: Mapping[str, str], lessons: Iterable[Lesson]
) -> dict[str, Any]:
    """What is here already stands. Of two written answers that differ, both are kept."""
    answers = {**handed, **own}
    written = {step.key for lesson in lessons for step in lesson.steps if step.written}
    for key in written & own.keys() & handed.keys():
        here, there = str(own[key]), handed[key]
        if there not in here:
            answers[key] = there if here in there else f"{here}\n\n{there}"
    return answers
