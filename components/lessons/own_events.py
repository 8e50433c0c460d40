"""Taking a teacher's own lesson into a browser, from its file or from a link, and removing it."""

import base64

from discsyn import InputError

from ..state.workspace import Workspace
from .catalog import Catalog
from .format import Lesson
from .own import MOST_LESSONS, MOST_PACKED, TOPIC, pack, read_own

SHOWN = "own_lesson"  # the topic of the one whose findings and link are on the page
IN_A_LINK = "&own="


def open_file(workspace: Workspace, encoded: str, catalog: Catalog) -> Workspace:
    try:
        added, lesson = _with_lesson(workspace, pack(base64.b64decode(encoded)), catalog)
    except InputError as error:
        raise InputError(f"This lesson cannot be opened. {error}") from None
    is_new_version = workspace.recall(TOPIC).get(lesson.name, lesson.packed) != lesson.packed
    return added.remember(SHOWN, {"name": lesson.name, "is_new_version": is_new_version})


def take_from_link(workspace: Workspace, address: str, catalog: Catalog) -> tuple[Workspace, str]:
    """The workspace with any lesson that ends this address, and the link before it."""
    link, has_lesson, packed = address.partition(IN_A_LINK)
    if not has_lesson:
        return workspace, address
    try:
        return _with_lesson(workspace, packed, catalog)[0], link
    except InputError as error:
        raise InputError(f"The lesson in this link cannot be opened. {error}") from None


def link_to(lesson: Lesson) -> str:
    return f"v=1&lesson={lesson.name}&step=1{IN_A_LINK}{lesson.packed}"


def _with_lesson(workspace: Workspace, packed: str, catalog: Catalog) -> tuple[Workspace, Lesson]:
    lesson = read_own(packed)
    if isinstance(lesson, str):
        raise InputError(lesson)
    titles = [each.title.strip() for each in catalog.load()[0].values() if not each.packed]
    if lesson.title.strip() in titles:
        raise InputError(
            f"This server has a lesson with the title “{lesson.title}” already. "
            "Give this one another, so that their answers are marked apart."
        )
    held = {**workspace.recall(TOPIC), lesson.name: packed}
    if len(held) > MOST_LESSONS or sum(map(len, held.values())) > MOST_PACKED:
        raise InputError("This browser can hold no more lessons. Remove one on the Lessons page.")
    return workspace.remember(TOPIC, held), lesson


def show(workspace: Workspace, name: str | None) -> Workspace:
    return workspace.remember(SHOWN, {"name": name} if name else {})


def remove(workspace: Workspace, name: str) -> Workspace:
    """Its answers stay, and count again if it is opened again."""
    others = {other: packed for other, packed in workspace.recall(TOPIC).items() if other != name}
    return workspace.remember(TOPIC, others).remember(SHOWN, {})
