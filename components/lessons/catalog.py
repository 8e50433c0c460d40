"""The lessons on offer: the shipped ones, those in a teacher's folder, and those of a browser."""

import copy
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from discsyn import InputError
from discsyn.base.errors import quoted

from ..state.workspace import Workspace
from .format import Lesson, Step, read_lesson
from .own import MOST_LESSONS, TOPIC, read_own

SHIPPED = Path(__file__).parent


class Catalog:
    def __init__(self, folder: str = "") -> None:
        self._folders = [SHIPPED, *([Path(folder)] if folder else [])]
        self._own: Mapping[str, str] = {}

    def seen_from(self, workspace: Workspace) -> "Catalog":
        """With the lessons that this browser holds."""
        seen = copy.copy(self)
        seen._own = dict(islice(workspace.recall(TOPIC).items(), MOST_LESSONS))
        return seen

    def load(self) -> tuple[Mapping[str, Lesson], Sequence[str]]:
        """The good lessons by name, and a message for each bad one.

        A teacher's file replaces the shipped one of the same name.
        """
        lessons, problems = {}, []
        of_server = {name: _read_latest(path) for name, path in sorted(self._paths().items())}
        own = {name: read_own(packed) for name, packed in self._own.items()}
        for name, read in (of_server | own).items():
            if isinstance(read, Lesson):
                lessons[name] = read
            else:
                problems.append(read)
        return lessons, problems

    def find(self, name: str) -> Lesson | None:
        """One good lesson, without a look at the others: a drag asks for it on every frame."""
        read = None
        if name in self._own:
            read = read_own(self._own[name])
        elif path := self._paths().get(name):
            read = _read_latest(path)
        return read if isinstance(read, Lesson) else None

    def _paths(self) -> dict[str, str]:
        paths = {}
        for folder in self._folders:
            with suppress(OSError):  # a teacher's folder may have gone
                for entry in os.scandir(folder):
                    if entry.name.lower().endswith(".toml") and not entry.name.startswith("."):
                        paths[entry.name[: -len(".toml")]] = entry.path
        return paths


def _read_latest(path: str) -> Lesson | str:
    return _read(path, os.stat(path).st_mtime_ns if os.path.exists(path) else 0)


@lru_cache(maxsize=256)
def _read(path: str, modified: int) -> Lesson | str:
    try:
        return read_lesson(Path(path))
    except InputError as error:
        return str(error)


def current_step(workspace: Workspace, catalog: Catalog) -> tuple[Lesson, Step]:
    lesson, number = catalog.seen_from(workspace).find(workspace["lesson"]), workspace["step"]
    if lesson is None:
        raise InputError(
            f"This server has no working lesson named {quoted(workspace['lesson'])}. "
            "If it is your teacher's own, open their link or file first."
        )
    if number > len(lesson.steps):
        raise InputError(f"The lesson “{lesson.title}” has no step {number}.")
    return lesson, lesson.steps[number - 1]
