"""A fit for each group, and how the groups' parameters differ."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..base.errors import InputError, quoted
from ..data.groups import Difference
from ..data.measurements import Measurements
from ..display.wording import a_few, aligned, counted
from ..runs.parallel import portion
from ..runs.progress import Progress
from ..runs.stage import Stage
from .fits import Fit

MOST_GROUPS = 12


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits:
    """A fit for each group, with the same free parameters. Print it.

    Attributes
    ----------
    fits : dict of Fit
        By the group's name. The first group is the one that the others are held against.
    differences : dict
        By group and then by parameter: the `size` of its difference from the first group, and the
        `low` and `high` end of that difference's 95% interval.
    notes : sequence of str
        On any group that was not fitted.

    Examples
    --------
    >>> table = b"group,Hz,pulses,ratio\\nWT,100,100,1.5\\nWT,100,100,1.48\\nWT,100,100,1.52"
    >>> table += b"\\nKO,100,100,1.1\\nKO,100,100,1.12\\nKO,100,100,1.08"
    >>> found = fit(read_measurements(table), "hebbian", ["f_scale"], by_group=True)
    >>> found.differences["KO"]["f_scale"].high < 0
    True
    """

    fits: Mapping[str, Fit]
    notes: Sequence[str] = ()

    @property
    def differences(self) -> dict[str, dict[str, Difference]]:
        (_, first), *others = self.fits.items()
        return {
            group: {name: _difference(own, first, name) for name in own.free if name in first.free}
            for group, own in others
        }

    def table(self) -> tuple[list[str], list[list[str]]]:
        """Its headings, and a row for each parameter of each group."""
        differences, rows = self.differences, []
        for group, own in self.fits.items():
            for name in own.free:
                found = differences.get(group, {}).get(name)
                words = "{:+.3g} ({:+.3g} to {:+.3g})".format(*found) if found else ""
                value = f"{own.parameters[name]:.4g} ({own.interval_words(name)})"
                rows.append([name, group, value, words, own.undetermined.get(name, "")])
        difference = f"Difference from “{next(iter(self.fits))}” (95% interval)"
        headings = ["Parameter", "Group", "Value (95% interval)", difference, "Undetermined"]
        return headings, sorted(rows, key=lambda row: row[0])

    def errors(self) -> tuple[list[str], list[list[str]]]:
        """Likewise, with a row for each group's errors."""
        rows = []
        for group, own in self.fits.items():
            errors = (own.rmse_before, own.rmse, own.cv_rmse)
            words = ("–" if math.isnan(error) else f"{error:.3f}" for error in errors)
            rows.append([group, str(len(own.measured)), *words])
        return ["Group", "n", "RMSE before", "After the fit", "Cross-validated"], rows

    def verdict(self) -> str:
        """Which differences have an interval that leaves out 0."""
        clear = [
            f"{name} is {'lower' if found.size < 0 else 'higher'} in {quoted(group)}"
            for group, own in self.differences.items()
            for name, found in own.items()
            if not found.low <= 0 <= found.high
        ]
        words = "Every difference's interval holds 0, so the data show no parameter to differ."
        if clear:
            words = f"Against {quoted(next(iter(self.fits)))}, {a_few(clear, most=12)}."
        caveat = "A parameter that was not freed may explain a difference as well."
        return " ".join([words, caveat, *self.notes])

    def __repr__(self) -> str:
        return f"{aligned(*self.table())}\n{self.verdict()}"


def _difference(own: Fit, reference: Fit, name: str) -> Difference:
    """Each end joins the two intervals' own reaches in that direction, which need not be equal.

    This is Zou and Donner's (2008) recovery of variance estimates.
    """
    value, (low, high) = own.parameters[name], own.intervals[name]
    other, (other_low, other_high) = reference.parameters[name], reference.intervals[name]
    size = value - other
    below, above = (value - low, other_high - other), (high - value, other - other_low)
    return Difference(size, size - math.hypot(*below), size + math.hypot(*above))


def _induced(data: Measurements) -> dict[str, list[int]]:
    """The rows of each group that got any spikes. A control pathway says nothing of the rates."""
    members = defaultdict(list)
    for row, name in enumerate(data.group_names):
        members[name].append(row)
    return {
        name or "Unnamed": rows
        for name, rows in members.items()
        if any(stage.is_induction for row in rows for stage in data.protocols[row].sequence)
    }


def pooled_words(data: Measurements) -> str:
    """Empty unless groups that got the same protocol would share one curve."""
    curves = dict(enumerate(data.protocols))
    if data.axis != "row":
        curves = {row: curve for (_, curve), rows in data.groups().items() for row in rows}
    sharing = defaultdict[Stage, list[str]](list)
    for name, rows in _induced(data).items():
        for curve in {curves[row] for row in rows}:
            sharing[curve].append(name)
    names = dict.fromkeys(name for own in sharing.values() if len(own) > 1 for name in own)
    if not names or data.is_one_population:
        return ""
    return f"One curve is fitted through the groups {a_few([*map(quoted, names)], most=6)}."


def fit_each(
    data: Measurements, fit_one: Callable[[Measurements, Progress], Fit], progress: Progress
) -> GroupFits:
    members = _induced(data)
    if not 2 <= len(members) <= MOST_GROUPS:
        raise InputError(
            f"A fit by group needs 2 to {MOST_GROUPS} groups that got spikes, and these data have "
            f"{len(members)}. The roster says which group each recording is in."
        )
    fits = {}
    for index, (name, rows) in enumerate(members.items()):
        try:
            fits[name] = fit_one(data.only(rows), portion(progress, index, len(members)))
        except InputError as error:
            raise InputError(f"The group {quoted(name)}: {error}") from None
    idle = [quoted(n) for n in dict.fromkeys(data.group_names) if (n or "Unnamed") not in members]
    notes = [f"Not fitted, having had no spikes: {a_few(idle)}."] if idle else []
    if few := [name for name, rows in members.items() if len(rows) < 3]:
        notes.append(
            f"Under three recordings make rough intervals, in {counted(len(few), 'group')}."
        )
    if not all(own.settled for own in fits.values()):
        notes.append("Some runs had not settled.")
    return GroupFits(fits, notes)
