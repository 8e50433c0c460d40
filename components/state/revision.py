"""Which of two versions of a student's work is the later, or that both have changed.

A student's answers, bottles and notebook each have a `Revision`, which lists the browsers that
changed that part, with the time of each one's last change. Those browsers' random names are the
work's identity. Notebooks hold the revisions under `revisions`, and files of answers in the column
`about`. `lessons/reopening.py` compares them for the student, and `lessons/hand_ins.py` for the
teacher.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from time import time_ns
from typing import Any


@dataclass(frozen=True)
class Revision:
    """Each browser in which the work has been changed, with the time of its last change there.

    This is a version vector. A file of an older release has an empty one, and work that such a
    release stored gets the time 0.
    """

    changed: Mapping[str, int] = field(default_factory=dict)  # in ms, by the server's clock

    @classmethod
    def from_stored(cls, stored: Any) -> "Revision":
        if not isinstance(stored, Mapping) or not all(isinstance(t, int) for t in stored.values()):
            return cls()
        return cls(dict(stored))

    def __bool__(self) -> bool:
        return bool(self.changed)

    @property
    def time(self) -> int:
        return max(self.changed.values(), default=0)

    def holds(self, other: "Revision") -> bool:
        """Whether this has seen every change that the other has."""
        return all(self.changed.get(name, -1) >= time for name, time in other.changed.items())

    def follows(self, other: "Revision") -> bool:
        return self != other and self.holds(other)

    def joined(self, other: "Revision") -> "Revision":
        later = {name: max(time, self.changed.get(name, 0)) for name, time in other.changed.items()}
        return Revision({**self.changed, **later})

    def after_change(self, browser: str) -> "Revision":
        """It follows this one even if the clock has gone back."""
        now = time_ns() // 1_000_000
        return Revision({**self.changed, browser: max(now, self.time + 1)})
