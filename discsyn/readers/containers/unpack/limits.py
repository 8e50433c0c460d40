"""What a container may hold, and what unpacking one gives."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

MAX_BYTES = 20_000_000
MAX_CELLS = 4_000_000
MAX_DEPTH = 50  # of cells and structures within each other
READY = b"\0discsyn is ready\0"  # the child sends this before it begins on the file


class Refusal(Exception):
    """Why a file is not read, in words for the user."""


@dataclass
class Contents:
    """Named numeric arrays, and in `about` whatever else JSON can hold."""

    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    about: dict[str, Any] = field(default_factory=dict)
    size: int = 0
    left_out: int = 0  # beyond those that the notes name
    wanted: str = ""  # the one variable that was asked for, if any

    def skips(self, name: str, size: float = 2) -> bool:
        """Whether a variable is only listed. A single number, such as a rate, is always kept."""
        own, wanted = family(name) + ".", family(self.wanted) + "."
        if not self.wanted or size <= 1 or own.startswith(wanted) or wanted.startswith(own):
            return False
        self.arrays[name] = np.empty(0)
        return True

    def add(self, name: str, array: np.ndarray) -> None:
        """Keep a list or a table of numbers. Text is left out."""
        array = np.squeeze(array)
        if array.dtype.kind not in "biuf" or self.skips(name, array.size):
            return
        if array.ndim > 2:
            self.leave_out(name, f"it has {array.ndim} dimensions")
            return
        self.size += array.nbytes
        check_size(self.size)
        self.arrays[name] = array if array.ndim == 2 and array.size else array.ravel()

    def leave_out(self, name: str, why: str) -> None:
        if len(self.notes) < 10:
            self.notes.append(f"{name[:60]!r} is not used: {why}.")
        else:
            self.left_out += 1
            self.notes[10:] = [f"Nor are {self.left_out:,} more."]


def family(name: str) -> str:
    """What the cells of one array share: `units{2}.times` is one of `units.times`."""
    return re.sub(r"\{\d+}", "", name).replace("/", ".")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(
            f"The file unpacks to {size / 1e6:.0f} MB or more, over the limit of "
            f"{MAX_BYTES / 1e6:g} MB."
        )


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise Refusal(f"The file nests cells or structures more than {MAX_DEPTH} levels deep.")
