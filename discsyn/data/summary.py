"""What a lab found: each group's mean ± SEM and n, and each recording, beside the model."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..display.wording import aligned, counted, percent
from ..model.parameters import bath_in_words
from ..runs.conditions import conditions_in_words
from ..runs.experiment import Stage
from ..runs.stage import protocol_of
from .groups import Mean, groups_table, mean_of, mean_words, points
from .measurements import UNNAMED, Measurements

IN_HEADLINE = 3  # the most groups that the headline names
SETTLED = 0.005  # the model's response in a window is within this of its lasting change
Table = tuple[list[str], list[list[str]]]  # its headings, and its rows


class Group(NamedTuple):
    name: str
    rows: list[int]
    mean: Mean
    predicted: float


def groups_of(data: Measurements) -> list[tuple[str, list[int]]]:
    """The rows that share a name and a protocol. A name with several says which is meant."""
    members = defaultdict(list)
    for row, key in enumerate(zip(data.group_names, data.protocols, strict=True)):
        members[key].append(row)
    protocols = Counter(name for name, _ in members)
    groups = []
    for (name, protocol), rows in members.items():
        parts = [] if name in ("", UNNAMED) else [name]
        if protocols[name] > 1:
            parts += _protocol_words(protocol)
        groups.append((", ".join(parts) or ("All" if len(members) == 1 else "Unnamed"), rows))
    return groups


def mean_in(data: Measurements, rows: list[int]) -> Mean:
    """One row may be a mean already, with its SEM and n."""
    mean, (row, *others) = mean_of(data.delta_g[rows].tolist()), rows
    if others or not (data.n and data.n[row]):
        return mean
    sem = float(data.error[row]) if data.error_names[row] == "SEM" else mean.sem
    return Mean(mean.mean, sem, data.n[row])


def _protocol_words(protocol: Stage) -> list[str]:
    first, *later = protocol.sequence
    if "stimulus" in protocol.conditions:  # which name it
        first = first.updated({"stimulus": 1})
    spikes = protocol_of(first).replace("presynaptic spikes at", "pulses at")
    trains = f"{len(later) + 1} trains" if later else ""
    return list(
        filter(None, [spikes, trains, bath_in_words(first.doses), *conditions_in_words(protocol)])
    )


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    data: Measurements
    predicted: Array
    in_window: Array | None = None

    @cached_property
    def groups(self) -> list[Group]:
        return [
            Group(name, rows, mean_in(self.data, rows), self.predicted[rows].mean())
            for name, rows in groups_of(self.data)
        ]

    def _changes(self, group: Group) -> list[float]:
        return [100 * float(change) for change in self.data.delta_g[group.rows]]

    def _is_a_mean(self, group: Group) -> bool:
        """Whether it is one row with an error of its own, as a published mean is."""
        return len(group.rows) == 1 and bool(np.isfinite(self.data.error[group.rows[0]]))

    def _error_name(self, group: Group) -> str:
        """The file's own word, if the error is its own."""
        if not self._is_a_mean(group):
            return "SEM"
        return self.data.error_names[group.rows[0]] if self.data.error_names else "error"

    def _mean_words(self, group: Group) -> str:
        words = mean_words(self._changes(group))
        own_error = 100 * self.data.error[group.rows[0]]
        return f"{words} ± {own_error:.1f}" if self._is_a_mean(group) else words

    def _count_words(self, group: Group) -> str:
        name = self._error_name(group)
        if not self._is_a_mean(group) or (self._stated_n(group) and name == "SEM"):
            return f"n = {group.mean.n}"
        words = f"the file's {'error' if name == 'SEM' else name}"
        return f"{words}, n = {group.mean.n}" if self._stated_n(group) else words

    def _stated_n(self, group: Group) -> bool:
        return group.mean.n != len(group.rows)

    def headline(self) -> str:
        changes, groups = self.data.delta_g, self.groups
        if len(groups) > IN_HEADLINE:
            count = counted(len(changes), "recording" if self.data.courses else "measurement")
            return f"{count}, from {percent(changes.min())} to {percent(changes.max())}"
        counts = [self._count_words(group) for group in groups]
        found = [f"{self._mean_words(g)}% ({n})" for g, n in zip(groups, counts, strict=True)]
        if len(groups) > 1:
            found = [f"{group.name} {words}" for group, words in zip(groups, found, strict=True)]
        return f"Lasting change: {'; '.join(found)}"

    def tables(self) -> dict[str, Table]:
        """By title, in percent. The recordings have their own unless each is a group."""
        modelled = {"Model (%)": self.predicted}
        if self.in_window is not None and np.abs(self.in_window - self.predicted).max() > SETTLED:
            modelled["Model, in those minutes (%)"] = self.in_window

        changes = [(group.name, self._changes(group)) for group in self.groups]
        beside = {
            heading: [points(100 * values[group.rows].mean()) for group in self.groups]
            for heading, values in modelled.items()
        }
        has_reference = len(changes) > 1 and self.data.courses and len(changes[0][1]) > 1
        means = [
            self._mean_words(g) + (" (as given)" if self._is_a_mean(g) else "") for g in self.groups
        ]
        headings, rows = groups_table(changes, beside, 0 if has_reference else None, means)
        error_names = [self._error_name(group) for group in self.groups]
        is_mixed = len({*error_names}) > 1
        headings[2] = headings[2].replace("SEM", "error" if is_mixed else error_names[0])
        for cells, group, name in zip(rows, self.groups, error_names, strict=True):
            is_unknown = self._is_a_mean(group) and not self._stated_n(group)
            cells[1] = "–" if is_unknown else str(group.mean.n)
            if is_mixed:
                cells[2] += f" {name}"
        tables = {"The groups": (headings, rows)}
        if len(changes) < len(self.predicted):
            names = [course.name.removeprefix(f"{UNNAMED}, ") for course in self.data.courses]
            names = names or [f"row {number}" for number in range(1, len(self.predicted) + 1)]
            rows = [
                [
                    names[row],
                    group.name,
                    points(change),
                    *(points(100 * own[row]) for own in modelled.values()),
                ]
                for group in self.groups
                for row, change in zip(group.rows, self._changes(group), strict=True)
            ]
            tables["The recordings"] = ["Recording", "Group", "Lasting change (%)", *modelled], rows
        return tables

    def __repr__(self) -> str:
        return "\n\n".join([self.headline(), *(aligned(*each) for each in self.tables().values())])
