"""A measurement in the making, and the protocol that its line gives it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted
from ...data.measurements import Course
from ...data.reading import Column, Doubt, Question
from ...runs.experiment import Stage
from ..meanings.vocabulary import kind_of
from ..table.table import Table
from .answers import Answers, assumed_settings
from .drugs import blockers_in, blockers_of
from .labels_across import conditions_across, settings_across
from .row_protocols import ASSUMABLE, USUAL_SPIKES, row_protocol, with_rate
from .row_values import Problems, Row, finite_in


class Point(NamedTuple):
    protocol: Stage
    delta_g: float
    error: float
    series: str
    course: Course | None = None
    error_name: str = ""  # such as SD
    n: int = 0  # that the file gives for a mean


class Inductions:
    """Gives each measurement its protocol, and tells `problems` what is left open."""

    def __init__(
        self, table: Table, columns: Sequence[Column], answers: Answers, problems: Problems
    ) -> None:
        self._table, self._problems = table, problems
        self._assume, self._settings = answers.given, answers.settings
        self._roles = {column.role for column in columns}
        self._across = conditions_across(table)
        self._drugs = [column for column in columns if column.role == "drug"]
        # Pairings faster than 1 Hz act on each other, so then a rate that varies is the point.
        rates = {
            rate
            for column in columns
            if column.role in ("rate", "frequency")
            for rate in finite_in(table, column)
        }
        self._needs_repeats = len(rates) > 1 and max(rates) > 1
        self.used: set[str] = set()  # the answers that have had an effect

    def protocol(self, row: Row, strength: Column, labels: Sequence[str]) -> Stage:
        stated = row.settings() | settings_across(self._table, strength, self._across)
        settings = with_rate({**self._settings, **stated})
        if "delay" in self._roles and not settings.keys() & {"delay", "pre", "post"}:
            raise InputError("the delay is missing.")
        settings["block"] = self._blockers(row, labels)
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
        elif stated.get(key) == self._settings[key]:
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

    def _blockers(self, row: Row, labels: Sequence[str]) -> set[str]:
        """A column of drugs must be understood. A series counts only if it is named for one."""
        drugs = [(row.cell(column), column) for column in self._drugs]
        blockers: set[str] = set()
        for label, column in [*((label, None) for label in labels), *drugs]:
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
