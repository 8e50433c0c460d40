"""Columns that set the stimulus, or a parameter of the model, for their rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import digits

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...data.reading import Column, Doubt
from ...model.constants import PARAMETERS, USUAL_BATH_CA
from ...runs.sweeping.axes import AXES
from ..meanings.cells import words
from ..meanings.units import dimension_of
from ..meanings.vocabulary import kind_of

MILLIMOLAR, RELATIVE = "mM", "relative"
_ENDS_IN_BRACKETS = re.compile(r"\w.*[(\[].*[)\]]$")  # such as a unit that no reader knows
# The role `parameter` has the parameter's name in place of a unit.
CONDITION_ROLES: dict[str, tuple[str, ...]] = {
    "bath_ca": (MILLIMOLAR, RELATIVE),
    "mg": (),
    "stimulus": (),
    "parameter": tuple(name for name in PARAMETERS if name not in ("bath_ca", "mg")),
}


def setting_of(column: Column) -> str:
    return column.unit if column.role == "parameter" else column.role


def in_model_units(column: Column, number: float) -> float:
    return number / USUAL_BATH_CA if column.unit == MILLIMOLAR else number


def as_condition(column: Column, cells: Sequence[str], numbers: Array) -> Column | None:
    """With the role that its heading names, if the model can take every one of its numbers."""
    has_unit = dimension_of(column.heading) != "none" or _ENDS_IN_BRACKETS.search(column.heading)
    is_in_other_unit = has_unit and not _states("mm", column, ())
    role = None if is_in_other_unit else kind_of(column.heading, "conditions")
    name = column.heading.strip().lower()
    offers = [replace(column, role=role, role_from="file")] if role else []
    if name in PARAMETERS and (name == "eta" or "_" in name):  # `b` or `dip` could be anything
        offers.append(replace(column, role="parameter", role_from="file"))
    filled = numbers[~np.isnan(numbers)]
    if not len(filled) or (offers and _states("um", column, cells)):
        return None
    for offer, _ in (with_unit(offer, cells) for offer in offers):
        setting = AXES[setting_of(offer)]
        ends = (in_model_units(offer, end) for end in (filled.min(), filled.max()))
        if all(setting.low <= end <= setting.high for end in ends):
            return offer
    return None


def with_unit(column: Column, cells: Sequence[str]) -> tuple[Column, list[Doubt]]:
    """Calcium's unit, or which parameter it is."""
    name, is_millimolar = column.heading.strip().lower(), _states("mm", column, cells)
    if column.role == "parameter" and not column.unit:
        if name in PARAMETERS:
            return replace(column, unit=name, unit_from="file"), []
        return column, [column.doubt(f"Which parameter is {column.name}? Say parameter:NAME.")]
    if column.role in ("bath_ca", "mg") and _states("um", column, cells):
        raise InputError(f"{column.name} is in µM. Give the bath's concentration in mM.")
    if column.role != "bath_ca" or column.unit_from in ("user", "saved", "file"):
        return column, []
    if is_millimolar or words(name) == ["bath", "ca"]:
        return replace(column, unit=MILLIMOLAR if is_millimolar else RELATIVE, unit_from="file"), []
    column = replace(column, unit=MILLIMOLAR)
    return column, [column.assumption(f"{column.name} names no unit, and is taken as mM.")]


def _states(unit: str, column: Column, cells: Sequence[str]) -> bool:
    """In its heading, or after its first numbers."""
    return any(
        word.lstrip(digits) == unit for word in words(" ".join([column.heading, *cells[:20]]))
    )


def notes_on(columns: Sequence[Column]) -> Iterator[str]:
    for column in columns:
        if column.role in CONDITION_ROLES:
            words = f"{column.name} sets {setting_of(column)} for each row that has a value."
            if column.role == "bath_ca":
                words += f" We assume that bath_ca = 1 stands for {USUAL_BATH_CA:g} mM."
            if column.role == "stimulus":
                words += " 1 is a strong stimulus, and 0.25 a weak one."
            yield words
