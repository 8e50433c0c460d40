"""The lessons on offer: the shipped ones and a teacher's, read again whenever a file changes."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from discsyn import InputError
from discsyn.base.errors import quoted

from ..workspace import Workspace
from .format import Lesson, Step, read_lesson

SHIPPED = Path(__file__).parent


class Catalog:
    def __init__(self, folder: str = "") -> None:
        self._folders = [SHIPPED, *([Path(folder)] if folder else [])]

    def load(self) -> tuple[Mapping[str, Lesson], Sequence[str]]:
        """The good lessons by name, and a message for each bad one.

        A teacher's file replaces the shipped one of the same name.
        """
        paths = {
            path.stem: path
            for folder in self._folders
            for path in folder.glob("[!.]*.[tT][oO][mM][lL]")
        }
        lessons, problems = {}, []
        for name, path in sorted(paths.items()):
            read = _read(path, path.stat().st_mtime_ns if path.exists() else 0)
            if isinstance(read, Lesson):
                lessons[name] = read
            else:
                problems.append(read)
        return lessons, problems


@lru_cache(maxsize=256)
def _read(path: Path, modified: int) -> Lesson | str:
    try:
        return read_lesson(path)
    except InputError as error:
        return str(error)


def current_step(workspace: Workspace, catalog: Catalog) -> tuple[Lesson, Step]:
    lesson, number = catalog.load()[0].get(workspace["lesson"]), workspace["step"]
    if lesson is None:
        raise InputError(f"This server has no working lesson named {quoted(workspace['lesson'])}.")
    if number > len(lesson.steps):
        raise InputError(f"The lesson “{lesson.title}” has no step {number}.")
    return lesson, lesson.steps[number - 1]
