"""What the browser keeps of a student: a flat table of their work, and its revisions."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from .practical import OF_BOTTLES
from .revision import Revision

_STORED_AS = {"name": "student", "class_code": "class", "token": "bottles", "notebook": "notebook"}
_COMMITTED, _DRAFT = "committed", "draft"


class Part(StrEnum):
    """Each has a revision of its own, so that work on one never puts another in doubt."""

    ANSWERS = "answers"
    BOTTLES = "bottles"
    NOTEBOOK = "notebook"


_FIELDS = {
    Part.ANSWERS: ("name", "answers", "drafts"),
    Part.BOTTLES: ("of_bottles", "committed"),
    Part.NOTEBOOK: ("notebook",),
}
Revisions = Mapping[Part, Revision]


def revisions_from(stored: Any) -> dict[Part, Revision]:
    table = stored if isinstance(stored, Mapping) else {}
    return {part: Revision.from_stored(table.get(part)) for part in Part}


def stored_revisions(revisions: Revisions) -> dict[str, Mapping[str, int]]:
    return {part.value: revision.changed for part, revision in revisions.items() if revision}


def identity_of(revisions: Revisions) -> set[str]:
    """The browsers that the work has been changed in. Two versions of it share at least one."""
    return {browser for revision in revisions.values() for browser in revision.changed}


@dataclass(frozen=True)
class Student:
    name: str = ""
    class_code: str = ""  # from a teacher's link
    token: str = ""  # of the bottles that they took
    notebook: str = ""  # the text of its file
    answers: Mapping[str, str] = field(default_factory=dict)  # by a step's key
    of_bottles: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by token and control
    committed: frozenset[str] = frozenset()  # the tokens whose answers are final
    drafts: Mapping[str, str] = field(default_factory=dict)  # text that does not count, even none
    browser: str = ""  # a random name for this one
    revisions: Revisions = field(default_factory=lambda: revisions_from({}))
    downloaded: Revisions = field(default_factory=lambda: revisions_from({}))

    @classmethod
    def from_stored(
        cls, stored: Mapping[str, Any], versions: Mapping[str, Any] | None = None
    ) -> "Student":
        answers, of_bottles, committed, drafts = {}, {}, set(), {}
        for key in stored.keys() - _STORED_AS.values():
            owner, _, kind = key.rpartition("/")
            if kind == _COMMITTED:
                committed.add(owner)
            elif kind == _DRAFT:
                drafts[owner] = str(stored[key])
            elif kind in OF_BOTTLES:
                of_bottles[owner, kind] = str(stored[key])
            else:
                answers[key] = str(stored[key])
        versions = versions or {}
        return cls(
            **{name: str(stored.get(key, "")) for name, key in _STORED_AS.items()},
            answers=answers,
            of_bottles=of_bottles,
            committed=frozenset(committed),
            drafts=drafts,
            browser=str(versions.get("browser", "")),
            revisions=revisions_from(versions.get("revisions")),
            downloaded=revisions_from(versions.get("downloaded")),
        )

    def stored(self) -> dict[str, str]:
        stored = {key: getattr(self, name) for name, key in _STORED_AS.items()} | {**self.answers}
        stored |= {"/".join(key): text for key, text in self.of_bottles.items()}
        stored |= {f"{token}/{_COMMITTED}": "yes" for token in self.committed}
        drafts = {f"{key}/{_DRAFT}": text for key, text in self.drafts.items()}
        return {key: text for key, text in stored.items() if text} | drafts

    def versions(self) -> dict[str, Any]:
        return {
            "browser": self.browser,
            "revisions": stored_revisions(self.revisions),
            "downloaded": stored_revisions(self.downloaded),
        }

    def without_blanks(self) -> "Student":
        return Student.from_stored(self.stored(), self.versions())

    @property
    def texts(self) -> dict[str, str]:
        """What each step shows: its draft, or else its answer."""
        return {**self.answers, **self.drafts}

    def part(self, part: Part) -> dict[str, Any]:
        """Its fields, by name."""
        return {name: getattr(self, name) for name in _FIELDS[part]}

    def has(self, part: Part) -> bool:
        """Whether there is work in it. A name alone is none."""
        return any(value for name, value in self.part(part).items() if name != "name")

    @property
    def not_downloaded(self) -> list[Part]:
        """The parts with work that no download holds."""
        return [p for p in Part if self.has(p) and not self.downloaded[p].holds(self.revisions[p])]

    def downloading(self, parts: Iterable[Part]) -> dict[str, Any]:
        """The event that the browser sends back once it has saved a file with these parts."""
        held = stored_revisions({part: self.revisions[part] for part in parts})
        return {"do": "downloaded", "with": held}

    def after_download(self, held: Revisions) -> "Student":
        joined = {part: self.downloaded[part].joined(held[part]) for part in held}
        return replace(self, downloaded={**self.downloaded, **joined})

    def with_revision(self, part: Part, revision: Revision) -> "Student":
        return replace(self, revisions={**self.revisions, part: revision})

    def after_change(self, part: Part) -> "Student":
        return self.with_revision(part, self.revisions[part].after_change(self.browser))

    def revised(self, **changes: Any) -> "Student":
        """With these changes, and a new revision of each part that they touch."""
        browser = self.browser or str(secrets.randbits(48))
        revised = replace(self, **changes, browser=browser).without_blanks()
        for part in Part:
            if revised.part(part) != self.part(part):
                revised = revised.after_change(part)
            elif self.has(part) and not self.revisions[part]:  # an older release stored it
                revised = revised.with_revision(part, Revision({browser: 0}))
        return revised


class WorkFile(NamedTuple):
    """A file of answers or a saved notebook, as a student opens it."""

    student: Student
    parts: tuple[Part, ...]  # those that it holds
    reference: Any = None  # the notebook's group to compare with, unchecked
