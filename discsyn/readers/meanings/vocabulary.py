"""What a heading is known to mean, by the table in `known_headings.toml`."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .cells import normalised, words
from .units import BRACKETS, dimension_of, without_unit

Topic = Literal["measurements", "conditions", "spikes"]
LONGEST = 120  # characters; no longer heading is known


class _Entry(NamedTuple):
    kind: str
    units: list[str]
    headings: re.Pattern[str]
    as_written: bool


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("known_headings.toml").read_text("utf-8"))


def _pattern(*expressions: str) -> str:
    """Any of these, with the parts that they name filled in."""
    either = "|".join(f"(?:{expression})" for expression in expressions)
    return re.sub(r"<(\w+)>", lambda part: f"(?:{_pattern(_table()['parts'][part[1]])})", either)


@cache
def _phrase(*expressions: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{_pattern(*expressions)})(?!\S)")


@cache
def _entries(topic: Topic) -> list[_Entry]:
    return [
        _Entry(
            kind=entry["kind"],
            units=entry.get("units", ["none"]),
            headings=re.compile(_pattern(*entry["headings"])),
            as_written=entry.get("as_written", False),
        )
        for entry in _table()[topic]
    ]


def _plain(heading: str) -> str:
    """Words and numbers in lower case, one space apart: "EPSP1 S.D." gives "epsp 1 sd"."""
    text = re.sub(r"(?<![^\W\d_])([^\W\d_])\.(?=[^\W\d_](?![^\W\d_]))", r"\1", heading)
    text = re.sub(r"(?i)(pre|post)(\w*\)?) ?- ?(?=(t|time)?[ _(]?(pre|post))", r"\1\2 minus ", text)
    text = re.sub(r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])", " ", text).replace("#", " number ")
    return re.sub(r"\b(pct|percentage|per cent)\b", "percent", " ".join(words(text)))


def _without(phrase: re.Pattern[str], text: str) -> str:
    return " ".join(phrase.sub(" ", text).split())


def _forms(heading: str) -> Iterator[str]:
    """The heading without its unit, and then with less and less of its decoration."""
    bare = re.sub(r"(?<=\w)\W*(±|\+/-).*", "", without_unit(heading))
    for text in (bare, BRACKETS.sub(" ", bare)):
        plain = _plain(text)
        yield plain
        yield _without(_phrase(*_table()["decoration"], _table()["setting_words"]), plain)


def _known(heading: str, topic: Topic) -> str | None:
    dimension = dimension_of(heading)
    fitting = [entry for entry in _entries(topic) if {dimension, "any"} & {*entry.units}]
    if _phrase(_table()["setting_words"]).search(_plain(BRACKETS.sub(" ", heading))):
        fitting = [entry for entry in fitting if not entry.as_written]
    for form in _forms(heading):
        for entry in fitting:
            if entry.headings.fullmatch(form):
                return entry.kind
    return None


@lru_cache(maxsize=8192)
def kind_of(heading: str, topic: Topic) -> str | None:
    """What a column holds, if its heading is known as a whole."""
    return _known(normalised(heading), topic) if 0 < len(heading) <= LONGEST else None


def mentions(heading: str, kind: str, topic: Topic) -> bool:
    """Whether a word of a heading is by itself a heading of this kind. That is only a hint."""
    entries = [entry for entry in _entries(topic) if entry.kind == kind and "none" in entry.units]
    named = _plain(heading[:LONGEST]).split()
    return any(entry.headings.fullmatch(word) for word in named for entry in entries)


def undecorated(heading: str) -> str:
    """What is left of a heading without its unit, remarks and decoration."""
    return list(_forms(normalised(heading[:LONGEST])))[-1]


def scale_named(heading: str) -> str | None:
    """The key, in the table's `scales`, of the first phrase that says how a strength is given."""
    text = _without(_phrase("<measure>"), _plain(heading[:LONGEST]))
    found = {name: _phrase(phrase).search(text) for name, phrase in _table()["scales"].items()}
    places = {name: match.start() for name, match in found.items() if match}
    return min(places, key=places.__getitem__, default=None)


def scale_of_recording(heading: str) -> str | None:
    """`scale_named` in a time course, where "DG" or a bare "control" names a group."""
    heading = re.sub(r"(?<![A-Za-z])DG", " ", heading)
    named = scale_named(heading)
    return scale_named(re.sub("(?i)control", " ", heading)) if named == "normalised" else named


def is_percent(heading: str) -> bool:
    return "percent" in _plain(heading).split()
