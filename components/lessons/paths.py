"""The orders in which the shipped lessons are meant to be taken."""

from collections.abc import Mapping
from typing import NamedTuple

from ..state.practical import PRACTICAL as PRACTICAL  # released here
from .format import Lesson


class Path(NamedTuple):
    title: str
    summary: str
    names: tuple[str, ...]  # of the lessons' files, which stored answers go by


PATHS = (
    Path(
        "A first class on LTP",
        "Start here: what real synapses do, why they need NMDA receptors, and a slice of your own.",
        ("real-ltp", "8-coincidence", "slice-practical"),
    ),
    Path(
        "A second class: Hebb's rule",
        "Why inputs must act together, and what keeps a memory from being erased.",
        ("cooperativity", "associativity", "lasting-memory"),
    ),
    Path(
        "A practical with a lab report",
        "Slices that differ, a notebook, and drugs to identify.",
        (PRACTICAL,),
    ),
    Path(
        "Inside the paper's model",
        "How calcium and three states make the curves, and how far to trust them.",
        (
            "1-one-spike",
            "2-frequency",
            "3-blockers",
            "4-timing",
            "5-locked-in",
            "6-single-synapses",
            "7-synchrony",
            "9-testing",
        ),
    ),
)


def by_path(lessons: Mapping[str, Lesson]) -> dict[Path, list[Lesson]]:
    """The lessons of each path, and then a teacher's own."""
    shipped = {name for path in PATHS for name in path.names}
    own = Path("From your teacher", "", tuple(name for name in lessons if name not in shipped))
    paths = {path: [lessons[n] for n in path.names if n in lessons] for path in (*PATHS, own)}
    return {path: listed for path, listed in paths.items() if listed}


def in_order(lessons: Mapping[str, Lesson]) -> list[Lesson]:
    return [lesson for listed in by_path(lessons).values() for lesson in listed]
