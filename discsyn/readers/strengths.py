"""Measured strengths against delay or frequency, from a table with headings."""

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError, quoted
from ..experiment import Stage
from ..kernel.curves import Array
from ..measurements import MAX_MEASUREMENTS, Measurements
from ..settings import Choice
from ..sweeps import FREQUENCY
from .cells import is_missing, words
from .tables import Table, read_table
from .text import Source
from .units import MS_PER_UNIT, unit_in

SCALE = Choice(
    "scale",
    "Strength is given as",
    "auto",
    {
        "auto": "From the file",
        "ratio": "Ratio (1 is no change)",
        "fraction": "Fractional change (0 is none)",
        "percent": "Percent change (0 is none)",
        "percent_of_baseline": "Percent of baseline (100 is no change)",
    },
    "How the file expresses the strength after induction.",
)
# The value that means no change, and the value of a doubling less that.
_SCALES = {
    "ratio": (1, 1),
    "fraction": (0, 1),
    "percent": (0, 100),
    "percent_of_baseline": (100, 100),
}

_SUMMARIES = ("total", "sum", "mean", "average")

# A heading takes the first role with which it shares a word.
_ROLES = {
    "error": "sem se sd std stderr stdev err error errors",
    "gap": "gap doublet",
    "repeats": "repeats repetitions reps pairings",
    "series": "series group condition label dataset",
    "delay": "delay tau τ dt δt timing lag",
    "frequency": "frequency freq",
    "rate": "rate",
    "spikes": "spikes pulses",
    "strength": "strength ratio change fraction percent pct weight epsc epsp plasticity "
    "dg δg dw δw g",
}


def read_measurements(source: Source, scale: str = "auto", decimal: str = "auto") -> Measurements:
    """Measurements from a file (a path, or its bytes). `notes` says what had to be assumed."""
    table, scale = read_table(source, decimal), SCALE.check(scale)
    if len(table.rows) > MAX_MEASUREMENTS:
        raise InputError(f"A table may hold {MAX_MEASUREMENTS:,} rows (got {len(table.rows):,}).")
    columns, notes = _columns(table.headings)
    axis = "delay" if "delay" in columns else "frequency"

    protocols, strengths, errors = [], [], []
    series: list[str] = []
    for line, cells in table.rows:
        if len(cells) > len(table.headings):
            raise InputError(
                f"Line {line} has {len(cells)} values under {len(table.headings)} headings."
            )
        if (
            line == table.rows[-1][0] != table.rows[0][0]
            and cells[0].lower() in _SUMMARIES
            and series[-1] != cells[0]
        ):
            raise InputError(f"Line {line} looks like a summary ({quoted(cells[0])}): remove it.")
        row = {role: cells[i] for role, i in columns.items() if i < len(cells)}
        series.append(row.pop("series", "") or "measured")
        values = {role: table.number(c, line) for role, c in row.items() if not is_missing(c)}
        for role in (axis, "strength"):
            if role not in values:
                raise InputError(f"Line {line}: the {role} is missing.")
        if values.get("error", 0) < 0:
            raise InputError(f"Line {line}: an error cannot be negative (got {values['error']:g}).")
        try:
            protocols.append(_protocol(values, table, columns))
        except InputError as error:
            raise InputError(f"Line {line}: {error}") from None
        strengths.append(values["strength"])
        errors.append(values.get("error", math.nan))

    if scale == "auto":
        cells = table.column(columns["strength"])
        heading = table.headings[columns["strength"]] + "%" * cells[0].endswith("%")
        scale, sure = _scale(heading, np.array(strengths))
        if not sure:
            notes.append("The heading leaves the strength's scale open, so the values decided it.")
    if "repeats" not in columns:
        notes.append("There is no repeats column, so each protocol is given once.")
    unchanged, unit = _SCALES[scale]
    delta_g = (np.array(strengths) - unchanged) / unit
    return Measurements(axis, protocols, delta_g, np.array(errors) / unit, series, scale, notes)


def _columns(headings: Sequence[str]) -> tuple[dict[str, int], list[str]]:
    columns: dict[str, int] = {}
    ignored = []
    for index, heading in enumerate(headings):
        named = words(heading.replace("delta t", "dt").replace("delta_t", "dt"))
        role = next((role for role, known in _ROLES.items() if {*named} & {*known.split()}), None)
        if role == "repeats" and {"hz", "rate", "frequency"} & {*named}:
            role = "rate"
        if role is None:
            ignored += [quoted(heading)] * bool(heading)
        elif role in columns:
            raise InputError(
                f"The columns {quoted(headings[columns[role]])} and {quoted(heading)} could both "
                f"be the {role}: rename or remove one."
            )
        else:
            columns[role] = index
    if "delay" in columns and "frequency" in columns:
        if "rate" in columns:
            raise InputError("A table with delays takes a frequency or a rate column, not both.")
        columns["rate"] = columns.pop("frequency")  # with delays, it is how often pairs repeat
    if "strength" not in columns or not columns.keys() & {"delay", "frequency"}:
        found = ", ".join(map(quoted, headings[:8])) or "no heading row"
        raise InputError(
            "The table needs a heading row with a delay_ms or frequency_hz column and a "
            f"strength_ratio or change_percent column (found: {found})."
        )
    return columns, [f"Columns not used: {', '.join(ignored[:8])}."] if ignored else []


def _protocol(values: dict[str, float], table: Table, columns: dict[str, int]) -> Stage:
    def in_ms(role: str) -> float:
        unit = unit_in(table.headings[columns[role]]) or "ms"
        if unit not in MS_PER_UNIT:
            raise InputError(f"The {role} must be in s, ms or µs, not {unit}.")
        return round(values[role] * MS_PER_UNIT[unit], 6)

    if values.get("repeats", 1) != 1 and "rate" not in values:
        raise InputError("Repeats need their rate: add a rate_hz column.")
    if "repeats" in columns and "repeats" not in values and "rate" in values:
        raise InputError("The number of repeats is missing.")
    repeating = ("repeats", "rate") if values.get("repeats", 1) != 1 else ()
    settings: dict[str, float | str] = {name: values[name] for name in repeating}
    if "delay" not in columns:
        isi = 1000 / FREQUENCY.check(values["frequency"])
        settings |= {"isi": isi, "spikes": values.get("spikes", 10)}
    elif values.get("gap"):
        settings |= {"protocol": "doublet", "delay": in_ms("delay"), "gap": in_ms("gap")}
    else:
        settings |= {"protocol": "pair", "delay": in_ms("delay")}
    protocol = Stage().replace(**settings)
    protocol.extent()  # raises past a protocol's limits
    return protocol


def _scale(heading: str, values: Array) -> tuple[str, bool]:
    """The strength's scale, and whether the heading alone gave it."""
    named = {*words(heading)}
    change = bool(named & {"change", "delta", "dg", "δg", "dw", "δw"}) and "fold" not in named
    percent, negative = bool(named & {"percent", "pct", "percentage"}), bool(values.min() < 0)
    relative = bool(named & {"baseline", "control", "ratio", "normalized", "normalised", "fold"})
    large = bool(np.abs(values).max() > 10)
    if percent and (change or relative):
        return ("percent" if change else "percent_of_baseline"), True
    if relative and not (change or large or negative):
        return "ratio", True
    if percent or large:
        if negative or change:
            return "percent", False
        if np.median(values) >= 50 and 25 <= values.min() < 100:
            return "percent_of_baseline", False
    elif negative or change or "fraction" in named:
        if negative or change or np.median(values) < 0.5:
            return "fraction", "fraction" in named
    elif values.min() > 0.25 and values.max() > 1:
        return "ratio", False
    raise InputError(
        f"The column {quoted(heading)} runs from {values.min():g} to {values.max():g}, which could "
        "be the strength or its change. Choose how the strength is given.",
        flag="--scale",
    )
