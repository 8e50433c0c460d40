"""Answers that an embedded lesson hands to the full page.

A browser keeps an iframe's storage apart from the full page's. So `embed.js` adds the answers to
the address that it opens, and the page's first reply replaces that address with a plain link.
"""

import json
from collections.abc import Iterable, Mapping
from urllib.parse import unquote

from ..state.student import Part, Student
from ..state.workspace import Workspace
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


def with_handed_over(
    workspace: Workspace, handed: Mapping[str, str], lessons: Iterable[Lesson]
) -> Workspace:
    """What is here already stands. Of two written texts that differ, both are kept."""
    own, other = workspace.student, Student.from_stored(handed)
    both = Student.from_stored({**handed, **own.stored()})
    answers, drafts = dict(both.answers), dict(both.drafts)
    for key in (step.key for lesson in lessons for step in lesson.steps if step.written):
        here, there = own.texts.get(key), other.texts.get(key)
        if here and there:
            drafts.pop(key, None)
            kept_as = answers if key in answers else drafts
            kept_as[key] = _both(here, there)
    work = {name: value for part in Part for name, value in both.part(part).items()}
    work |= {"answers": answers, "drafts": drafts}
    return workspace.with_student(**work, class_code=both.class_code, token=both.token)


def _both(here: str, there: str) -> str:
    if there in here:
        return here
    return there if here in there else f"{here}\n\n{there}"
