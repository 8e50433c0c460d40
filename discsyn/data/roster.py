"""Which recordings a sheet holds, which group each is in, and what else does not count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..display.wording import aligned

COUNT, MOVE, RENAME = "count:", "move:", "rename:"  # start the keys of `assume` that hold a name
HEADINGS = ("Name", "Group", "Where", "Time", "Baseline", "Counts")


class Baseline(NamedTuple):
    first: float  # minute, as the file counts them
    last: float
    level: float  # the mean of its points, which divides the recording


@dataclass(frozen=True)
class Entry:
    """A recording, or a part of the sheet that is in none."""

    name: str  # no two in a roster have the same
    place: str
    reason: str = ""  # why it does not count
    kind: Literal["recording", "column", "part"] = "part"  # a column could be made a recording
    group: str = ""
    time: str = ""  # the place of its times
    baseline: Baseline | None = None  # none divides what the file has normalised
    labels: tuple[str, ...] = ()  # in which a drug may be named
    start: tuple[int, int] = (0, 0)  # in the table: its column's number, and its first row
    signed_name: str = ""  # under which an answer holds for these very numbers, and no namesake
    is_suspect: bool = False  # of being hidden, a mean or a copy

    @property
    def counts(self) -> bool:
        return not self.reason

    def as_dict(self) -> dict[str, Any]:
        shown = ("name", "group", "place", "time", "counts", "reason")
        baseline = self.baseline and self.baseline._asdict()
        return {name: getattr(self, name) for name in shown} | {"baseline": baseline}

    @property
    def baseline_words(self) -> str:
        if self.baseline:
            return "{2:.4g} ({0:.4g} to {1:.4g} min)".format(*self.baseline)
        return "as normalised" if self.time and self.counts else ""

    def cells(self) -> list[str]:
        """What stands under `HEADINGS`."""
        counts = "yes" if self.counts else f"no: {self.reason}"
        return [self.name, self.group, self.place, self.time, self.baseline_words, counts]


@dataclass(frozen=True, repr=False)
class Roster(Sequence[Entry]):
    """Every recording, and then each column, line or cell that is in none. Print it."""

    entries: Sequence[Entry] = ()
    takes: frozenset[str] = frozenset()  # the answers that had a say in it

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, index: Any) -> Any:
        return self.entries[index]

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def __repr__(self) -> str:
        return aligned(HEADINGS, [entry.cells() for entry in self])
