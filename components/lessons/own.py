"""A teacher's own lesson, which no server has. It travels packed, in links and in each request."""

import base64
import hashlib
import zlib
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from discsyn import InputError
from discsyn.readers.containers.text import read_toml

from ..classics import page as classics
from ..curves import page as curves
from ..explore import page as explore
from ..slice import page as slice_page
from ..state.workspace import Workspace
from ..synchrony import page as synchrony
from .format import Lesson, Step, errors_at, lesson_from

TOPIC = "lessons"  # of a workspace: each lesson, packed, by its name
MOST_LESSONS, MOST_PACKED = 20, 100_000  # in one browser, whose every request carries them
MOST_BYTES, MOST_STEPS, MOST_FACTS = 30_000, 30, 100
MOST_WORK = 20_000_000  # integration steps, for what one step shows or for a lesson's whole check

_SCENES = {
    "explore": explore.scene,
    "classics": classics.scene,
    "curves": curves.scene,
    "stages": slice_page.scene,
    "synchrony": synchrony.scene,
}


def pack(content: bytes) -> str:
    _check_size(content)
    if not content.strip():
        raise InputError("It is empty.")
    return base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")


def _unpack(packed: str) -> bytes:
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(packed + "=="), MOST_BYTES + 1)
    except (ValueError, zlib.error):
        content = b""
    _check_size(content)
    if not (content and unpacker.eof) or unpacker.unused_data:
        raise InputError("It is cut short or garbled. Ask your teacher for its file.")
    return content


def _check_size(content: bytes) -> None:
    if len(content) > MOST_BYTES:
        raise InputError(f"It is larger than the limit of {MOST_BYTES // 1000} kB.")


def read_own(packed: str) -> Lesson | str:
    """The lesson, or what is wrong with it."""
    if len(packed) > 2 * MOST_BYTES:
        return "It is far too long."
    return _read(packed)


@lru_cache(maxsize=64)
def _read(packed: str) -> Lesson | str:
    try:
        document = read_toml(_unpack(packed))
        _check_counts(document)
        lesson = lesson_from(document, _name_for(str(document.get("title"))))
        if not lesson.title.strip():
            raise InputError("`title` is missing.")
        for step in lesson.steps:
            with errors_at(f"step {step.number}"):
                _check_work(step)
    except InputError as error:
        return str(error)
    return replace(lesson, packed=packed)


def _name_for(title: str) -> str:
    """Files of answers know a lesson by its title, so a renamed file is still the same lesson."""
    return "own-" + hashlib.sha256(title.strip().encode()).hexdigest()[:10]


def _check_counts(document: Mapping[str, Any]) -> None:
    """Before the steps are read, since each of these builds a protocol."""
    steps = document.get("step")
    if not isinstance(steps, list):
        return
    facts = [step.get("facts") for step in steps if isinstance(step, dict)]
    if len(steps) > MOST_STEPS or sum(len(f) for f in facts if isinstance(f, list)) > MOST_FACTS:
        raise InputError(f"It may have at most {MOST_STEPS} steps and {MOST_FACTS} facts.")


def _check_work(step: Step) -> None:
    shown = Workspace().change(step.settings)
    tasks = _SCENES[shown["page"]](shown, None).tasks
    if sum(task.cost for task in tasks if task.when != "on_request") > MOST_WORK:
        raise InputError("It is too much work for a class. Use fewer points or a shorter protocol.")
