"""The lessons on offer: the shipped ones and a teacher's, read again whenever a file changes."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from discsyn import InputError
from discsyn.base.errors import quoted

from ..state.workspace import Workspace
from .format import Lesson, Step, read_lesson

SHIPPED = Path(__file__).parent


class Catalog:
    def __init__(self, folder: str = "") -> None:
        self._folders = [SHIPPED, *([Path(folder)] if folder else [])]

    def load(self) -> tuple[Mapping[str, Lesson], Sequence[str]]:
        """The good lessons by name, and a message for each bad one.

        A teacher's file replaces the shipped one of the same name.
        """
        lessons, problems = {}, []
        for name, path in sorted(self._paths().items()):
            read = _read_latest(path)
            if isinstance(read, Lesson):
                lessons[name] = read
            else:
                problems.append(read)
        return lessons, problems

    def find(self, name: str) -> Lesson | None:
        """One good lesson, without a look at the others: a drag asks for it on every frame."""
        path = self._paths().get(name)
        read = _read_latest(path) if path else None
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
    lesson, number = catalog.find(workspace["lesson"]), workspace["step"]
    if lesson is None:
        raise InputError(f"This server has no working lesson named {quoted(workspace['lesson'])}.")
    if number > len(lesson.steps):
        raise InputError(f"The lesson “{lesson.title}” has no step {number}.")
    return lesson, lesson.steps[number - 1]
