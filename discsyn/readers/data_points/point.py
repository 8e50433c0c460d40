"""A measurement in the making, and the protocol and series that its line gives it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted
from ...data.measurements import UNNAMED, Course
from ...data.reading import Column, Doubt, Question
from ...runs.experiment import Stage
from ..meanings.units import BRACKETS
from ..meanings.vocabulary import kind_of
from ..table.table import Table
from .drugs import blockers_in, blockers_of
from .labels_across import settings_across
from .row_protocols import ASSUMABLE, USUAL_SPIKES, row_protocol, with_rate
from .row_values import Problems, Row, assumed_settings, finite_in

_NUMBERING = re.compile(
    r"(?i)\b(slice|cell|rec(ording)?|exp|prep)\b[ #-]*([a-z]\b|\d+[a-z]?\b)?|"
    r"\b(slice|cell|rec|exp|[a-z])?\d+[a-z]?\b(?! ?(hz|[mnuμ]m|mv|ms|%))|(?<=[a-z])\d+$|^[a-z]$"
)


class Point(NamedTuple):
    protocol: Stage
    delta_g: float
    error: float
    series: str
    course: Course | None = None


class Inductions:
    """Gives each measurement its protocol and series, and tells `problems` what is left open."""

    def __init__(
        self, table: Table, columns: Sequence[Column], assume: Mapping[str, Any], problems: Problems
    ) -> None:
        self._table, self._columns, self._assume, self._problems = table, columns, assume, problems
        self._roles = {column.role for column in columns}
        self._several = sum(column.role == "strength" for column in columns) > 1
        # Pairings faster than 1 Hz act on each other, so then a rate that varies is the point.
        rates = {
            rate
            for column in columns
            if column.role in ("rate", "frequency")
            for rate in finite_in(table, column)
        }
        self._needs_repeats = len(rates) > 1 and max(rates) > 1
        self.used: set[str] = set()  # the answers that have had an effect

    def series(self, row: Row, strength: Column) -> str:
        return ", ".join(self._names(row, strength) or row.labels("drug")) or UNNAMED

    def group(self, row: Row, strength: Column) -> str:
        """The series, without what only numbers a recording: `WT 1` and `WT 2` are of `WT`."""
        if not self._several or self._table.group(strength.number - 1):
            return ", ".join(self._names(row, strength) or row.labels("drug"))
        stem = BRACKETS.sub(" ", strength.heading).replace("_", " ").strip()
        for found in reversed([*_NUMBERING.finditer(stem)]):
            shorter = f"{stem[: found.start()]} {stem[found.end() :]}"
            if blockers_in(shorter) == blockers_in(stem):  # the 5 of AP5 numbers nothing
                stem = shorter
        names = [row.block, *row.labels("series"), " ".join(stem.split()).strip("-#,")]
        return ", ".join(filter(None, names))

    def _names(self, row: Row, strength: Column) -> list[str]:
        group = self._table.group(strength.number - 1)
        if self._several and not group:
            group = strength.heading or strength.name
        return [name for name in (row.block, *row.labels("series"), group) if name]

    def protocol(self, row: Row, strength: Column) -> Stage:
        stated = row.settings() | settings_across(self._table, strength)
        settings = with_rate(assumed_settings(self._assume) | stated)
        if "delay" in self._roles and not settings.keys() & {"delay", "pre", "post"}:
            raise InputError("the delay is missing.")
        settings["block"] = self._blockers(row, strength)
        if "minutes" in self._roles:
            _check_tetanus(settings)
        self._assume_the_usual(settings)
        protocol = row_protocol(settings, self._assume)
        for key in self._assume.keys() & {*ASSUMABLE, "delay_to"} - self.used:
            if self._matters(key, stated, settings, protocol):
                self.used.add(key)
        return protocol

    def _matters(
        self, key: str, stated: Mapping[str, Any], settings: Mapping[str, Any], protocol: Stage
    ) -> bool:
        """Whether another answer would give another protocol, or the line says the same."""
        given = self._assume[key]
        if key == "delay_to":
            other: Any = "first" if given == "last" else "last"
        elif stated.get(key) == assumed_settings(self._assume)[key]:
            return True
        else:
            other = 2 * abs(float(given)) + 1
        if key == "rate" and settings.get("repeats") == 1:  # the two are asked for together
            return True
        assume = {**self._assume, key: other}
        try:
            return (
                row_protocol(
                    {**settings, **with_rate({**assumed_settings(assume), **stated})}, assume
                )
                != protocol
            )
        except InputError:
            return True

    def _blockers(self, row: Row, strength: Column) -> set[str]:
        """A column of drugs must be understood. A series counts only if it is named for one."""
        labels = [(name, None) for name in self._names(row, strength)]
        if self._table.group(strength.number - 1):
            labels.append((self._table.title(strength.number - 1), None))
        drugs = [(row.cell(column), column) for column in self._columns if column.role == "drug"]
        blockers: set[str] = set()
        for label, column in [*labels, *drugs]:
            self.used |= {label} - {*ASSUMABLE}
            try:
                blockers.update(blockers_of(label, column is not None, self._assume))
            except Question as question:
                (doubt,) = question.reading.doubts
                if column and _is_any_treatment(column) and not blockers_in(label):
                    words = f"{quoted(label)} is no known blocker, and is simulated without one."
                    doubt = replace(doubt, words=words, guess="none", assumed=True)
                self._problems.add([doubt])
        return blockers

    def _assume_the_usual(self, settings: dict[str, Any]) -> None:
        is_paired = bool(settings.keys() & {"delay", "pre", "post"})
        if not is_paired and "frequency" in settings and "spikes" not in settings:
            words = f"No column counts the spikes of a burst, so each has {USUAL_SPIKES}."
            self._problems.add([Doubt(words, "assume", "spikes", assumed=True)])
        is_counted = settings.keys() & {"repeats", "bursts"}
        if is_counted or not (is_paired or "rate" in settings):
            return
        if "rate" in settings and ("repeats" in self._roles or (self._needs_repeats and is_paired)):
            return  # it is asked for
        settings["repeats"] = 1
        words = "The file states no repeats, so each protocol is given once."
        self._problems.add([Doubt(words, "assume", "repeats", assumed=True)])
        if "rate" not in settings:
            self._problems.add([Doubt(words, "assume", "rate", assumed=True)])


def _is_any_treatment(column: Column) -> bool:
    return not column.is_chosen and kind_of(column.heading, "measurements") == "treatment"


def _check_tetanus(settings: Mapping[str, Any]) -> None:
    """A time course seldom states its protocol, and none is usual enough to be assumed."""
    if settings.keys() & {"delay", "pre", "post"}:
        return
    questions = {
        "frequency": "This is a time course. At how many Hz were the pulses that induced it?",
        "spikes": "How many pulses did a train, or a burst, hold?",
    }
    doubts = [
        Doubt(words, "assume", role, guess="100")
        for role, words in questions.items()
        if role not in settings
    ]
    if doubts:
        raise Question(*doubts)
