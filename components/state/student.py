"""What the browser keeps of a student. It is stored as one flat table, under "answers"."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .practical import OF_BOTTLES

_STORED_AS = {"name": "student", "class_code": "class", "token": "bottles", "notebook": "notebook"}
_COMMITTED = "committed"


@dataclass(frozen=True)
class Student:
    name: str = ""
    class_code: str = ""  # from a teacher's link
    token: str = ""  # of the bottles that they took
    notebook: str = ""  # the text of its file
    answers: Mapping[str, str] = field(default_factory=dict)  # by a step's key
    of_bottles: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by token and control
    committed: frozenset[str] = frozenset()  # the tokens whose answers are final

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Student":
        answers, of_bottles, committed = {}, {}, set()
        for key in stored.keys() - _STORED_AS.values():
            token, _, control = key.rpartition("/")
            if control == _COMMITTED:
                committed.add(token)
            elif control in OF_BOTTLES:
                of_bottles[token, control] = str(stored[key])
            else:
                answers[key] = str(stored[key])
        own = {name: str(stored.get(key, "")) for name, key in _STORED_AS.items()}
        return cls(**own, answers=answers, of_bottles=of_bottles, committed=frozenset(committed))

    def stored(self) -> dict[str, str]:
        stored = {key: getattr(self, name) for name, key in _STORED_AS.items()} | {**self.answers}
        stored |= {"/".join(key): text for key, text in self.of_bottles.items()}
        stored |= {f"{token}/{_COMMITTED}": "yes" for token in self.committed}
        return {key: text for key, text in stored.items() if text}
