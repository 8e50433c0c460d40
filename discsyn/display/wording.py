"""Outcomes in plain words, the same on the page and on the command line."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

NEGLIGIBLE = 0.005  # a change that rounds to 0%
MARKED = 0.05  # a change that a recording would show


def kind_of(delta_g: float) -> str:
    return "none" if abs(delta_g) < NEGLIGIBLE else "ltp" if delta_g > 0 else "ltd"


def percent(delta_g: float) -> str:
    return "0%" if kind_of(delta_g) == "none" else f"{delta_g:+.0%}".replace("-", "−")


def is_slight(delta_g: float) -> bool:
    return NEGLIGIBLE <= abs(delta_g) <= MARKED


def marked_kind_of(delta_g: float) -> str:
    """What colours a headline. A slight change counts as none."""
    return "none" if is_slight(delta_g) else kind_of(delta_g)


def headline(delta_g: float) -> str:
    kind = kind_of(delta_g)
    if is_slight(delta_g):
        return f"Slight: {percent(delta_g)}"
    return "No change" if kind == "none" else f"{kind.upper()}: {percent(delta_g)}"


def sentence(delta_g: float) -> str:
    if is_slight(delta_g):
        way = "stronger" if delta_g > 0 else "weaker"
        return f"The synapses end up {abs(delta_g):.0%} {way}: a recording would show no change."
    return {
        "ltp": f"The synapses end up {delta_g:.0%} stronger: long-term potentiation.",
        "ltd": f"The synapses end up {-delta_g:.0%} weaker: long-term depression.",
        "none": "The synapses end up within half a percent of their starting strength.",
    }[kind_of(delta_g)]


def unsettled(settled: ArrayLike) -> list[str]:
    """A sentence on the runs that had not settled, if there are any."""
    flags = np.asarray(settled)
    count = flags.size - np.count_nonzero(flags)
    words = (
        f"Not final: {count} of {flags.size} runs were still changing 10 s after the last spike."
    )
    return [words] if count else []


def shares(occupancy: tuple[float, ...]) -> str:
    return f"({', '.join(f'{share:.3f}' for share in occupancy)})"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def a_few(names: Sequence[str], separator: str = ", ", most: int = 5) -> str:
    """The first of these names, and how many more there are."""
    more = f" (and {len(names) - most} more)" if len(names) > most else ""
    return separator.join(names[:most]) + more


def short_call(name: str, arguments: Iterable[str], width: int = 150) -> str:
    """A call for a `repr`, with an ellipsis in place of the arguments that do not fit."""
    shown: list[str] = []
    for argument in arguments:
        if len(", ".join([name, *shown, argument])) > width:
            shown.append("…")
            break
        shown.append(argument)
    return f"{name}({', '.join(shown)})"


def extent_of(values: ArrayLike, form: str = "g") -> str:
    """From the lowest to the highest, for a `repr`."""
    return f"{np.min(values):{form}} to {np.max(values):{form}}"


def aligned(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table as lines of text."""
    cells = [headings, *rows]
    widths = np.array([[len(cell) for cell in row] for row in cells]).max(axis=0)
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
