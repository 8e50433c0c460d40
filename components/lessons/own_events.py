"""Taking a teacher's own lesson into a browser, from its file or from a link, and removing it."""

import base64

from discsyn import InputError

from ..state.workspace import Workspace
from .catalog import Catalog
from .format import Lesson, Step
from .own import MOST_LESSONS, MOST_PACKED, TOPIC, pack, read_own

# The topic of the one whose card is on the page. It has its `name`, and may say that it
# `is_new_version`, or hold another version that a link has `offered`.
SHOWN = "own_lesson"
IN_A_LINK = "&own="


def open_file(workspace: Workspace, encoded: str, catalog: Catalog) -> Workspace:
    try:
        return _shown_with(workspace, _usable(pack(base64.b64decode(encoded)), catalog))
    except InputError as error:
        raise InputError(f"This lesson cannot be opened: {error}") from None


def split_lesson(address: str, catalog: Catalog) -> tuple[str, Lesson | None]:
    """The link, and any lesson that came with it."""
    link, has_lesson, rest = address.partition(IN_A_LINK)
    if not has_lesson:
        return address, None
    packed, separator, ending = rest.partition("&")
    try:
        return link + separator + ending, _usable(packed, catalog)
    except InputError as error:
        raise InputError(f"The lesson in this link cannot be opened: {error}") from None


def link_to(lesson: Lesson) -> str:
    return f"v=1&lesson={lesson.name}&step=1{IN_A_LINK}{lesson.packed}"


def _usable(packed: str, catalog: Catalog) -> Lesson:
    lesson = read_own(packed)
    if isinstance(lesson, str):
        raise InputError(lesson)
    titles = [each.title.strip() for each in catalog.load()[0].values() if not each.packed]
    if lesson.title.strip() in titles:
        raise InputError(
            f"This server has a lesson with the title “{lesson.title}” already. "
            "Give this one another, so that their answers are marked apart."
        )
    return lesson


def other_version(workspace: Workspace, lesson: Lesson) -> Lesson | None:
    """The one that this browser holds under the same title, if it differs."""
    held = read_own(workspace.recall(TOPIC).get(lesson.name, lesson.packed))
    return held if isinstance(held, Lesson) and held.packed != lesson.packed else None


def offer(workspace: Workspace, lesson: Lesson) -> Workspace:
    """A link does not say whether it is the older version, so the user chooses."""
    return workspace.remember(SHOWN, {"name": lesson.name, "offered": lesson.packed})


def take_offered(workspace: Workspace, _: None, catalog: Catalog) -> Workspace:
    offered = workspace.recall(SHOWN).get("offered")
    return _shown_with(workspace, _usable(offered, catalog)) if offered else workspace


def with_lesson(workspace: Workspace, lesson: Lesson) -> Workspace:
    held = {**workspace.recall(TOPIC), lesson.name: lesson.packed}
    if len(held) > MOST_LESSONS or sum(map(len, held.values())) > MOST_PACKED:
        raise InputError("This browser can hold no more lessons. Remove one on the Lessons page.")
    return workspace.remember(TOPIC, held)


def _shown_with(workspace: Workspace, lesson: Lesson) -> Workspace:
    if earlier := other_version(workspace, lesson):
        workspace = _with_answers_that_fit(workspace, earlier, lesson)
    shown = {"name": lesson.name, "is_new_version": earlier is not None}
    return with_lesson(workspace, lesson).remember(SHOWN, shown)


def _with_answers_that_fit(workspace: Workspace, earlier: Lesson, later: Lesson) -> Workspace:
    """A changed step is asked again. What a student wrote for it stays as a draft."""
    answers, drafts = dict(workspace.student.answers), dict(workspace.student.drafts)
    for before, now in zip(earlier.steps, later.steps, strict=False):
        if now.key in answers and not _still_fits(answers[now.key], before, now):
            answer = answers.pop(now.key)
            if before.written:
                drafts.setdefault(now.key, answer)
    return workspace.with_student(answers=answers, drafts=drafts)


def _still_fits(answer: str, before: Step, now: Step) -> bool:
    if (before.settings, before.goal, before.written) != (now.settings, now.goal, now.written):
        return False
    return not now.options or answer in (option.text for option in now.options)


def show(workspace: Workspace, name: str | None) -> Workspace:
    return workspace.remember(SHOWN, {"name": name} if name else {})


def remove(workspace: Workspace, name: str) -> Workspace:
    """Its answers stay, and count again if it is opened again."""
    others = {other: packed for other, packed in workspace.recall(TOPIC).items() if other != name}
    return workspace.remember(TOPIC, others).remember(SHOWN, {})
