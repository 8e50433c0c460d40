"""Columns that set the stimulus, or a parameter of the model, for their rows."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ...data.reading import Column, Doubt
from ...model.constants import PARAMETERS, USUAL_BATH_CA
from ...runs.sweeping.axes import AXES
from ..meanings.vocabulary import kind_of

MILLIMOLAR, RELATIVE = "mM", "relative"
_UNIT = re.compile(r"(?<=\S)(?:\s*[(\[]([^()\[\]]+)[)\]]|[ _](?i:([mnuµμ]m|ms|mv)))$")
_MILLIMOLAR = re.compile(r"(?i)(?<![a-z])(mm|mmol(/l)?)$")
_OTHER_SCALES = ("m", "mm", "um", "µm", "μm", "nm", "s", "ms", "min", "v", "mv")
# The role `parameter` has the parameter's name in place of a unit.
CONDITION_ROLES: dict[str, tuple[str, ...]] = {
    "bath_ca": (MILLIMOLAR, RELATIVE),
    "mg": (),
    "stimulus": (),
    "parameter": tuple(PARAMETERS),
}


def setting_of(column: Column) -> str:
    return column.unit if column.role == "parameter" else column.role


def in_model_units(column: Column, number: float) -> float:
    setting = AXES[setting_of(column)]
    if column.unit != MILLIMOLAR:
        return setting.check(number)
    if not 0 <= number <= (most := USUAL_BATH_CA * setting.high):
        raise InputError(f"the bath's calcium must be from 0 to {most:g} mM (got {number:g}).")
    return number / USUAL_BATH_CA


def named_conditions(column: Column, cells: Sequence[str]) -> list[Column]:
    """The column in each role that its heading names, with the likelier first."""
    name, unit = _name_and_unit(column)
    is_millimolar, roles = _is_millimolar(column, cells), []
    if is_millimolar or not unit:
        roles.append(kind_of(f"{name} (mM)" if is_millimolar else name, "conditions"))
    is_distinct = name == "eta" or "_" in name  # `b` or `dip` could be anything
    if is_distinct and name in PARAMETERS and unit in ("", PARAMETERS[name].unit):
        roles.append("parameter")
    offers = (replace(column, role=role, role_from="file") for role in roles if role)
    return [with_unit(offer, cells)[0] for offer in offers]


def as_condition(column: Column, cells: Sequence[str], numbers: Array) -> Column | None:
    """With the role that its heading names, if the model can take every one of its numbers."""
    filled = numbers[~np.isnan(numbers)]
    for offer in named_conditions(column, cells) if len(filled) else ():
        if offer.role == "stimulus" and column.heading != "stimulus" and not _is_scaled(filled):
            continue
        with suppress(InputError):
            for end in (filled.min(), filled.max()):
                in_model_units(offer, float(end))
            return offer
    return None


def _is_scaled(stimuli: Array) -> bool:
    """Whether they look like fractions of a strong one, and not like mA or electrodes' numbers."""
    return 1 in stimuli and bool((stimuli % 1).any())


def with_unit(column: Column, cells: Sequence[str]) -> tuple[Column, list[Doubt]]:
    """Calcium's unit, or which parameter it is. A heading with another unit is refused."""
    name, unit = _name_and_unit(column)
    if column.role == "parameter" and not column.unit:
        (closest,) = get_close_matches(name.lower(), PARAMETERS, n=1, cutoff=0)
        column = replace(column, unit=closest, unit_from="file" if closest == name else "guess")
        if closest != name:
            return column, [column.doubt(f"Which parameter is {column.name}? Is it {closest}?")]
    wanted = MILLIMOLAR if column.role == "bath_ca" else AXES[setting_of(column)].unit
    if wanted and unit.lower() in _OTHER_SCALES and unit.lower() != wanted.lower():
        raise InputError(f"{column.name} is in {quoted(unit)}. Give its values in {wanted}.")
    if column.role == "stimulus" and not column.is_chosen and column.heading != "stimulus":
        return column, [column.assumption(f"{column.name} is taken as multiples of a strong one.")]
    if column.role != "bath_ca" or column.unit_from in ("user", "saved", "file"):
        return column, []
    if _is_millimolar(column, cells):
        return replace(column, unit=MILLIMOLAR, unit_from="file"), []
    if column.heading == "bath_ca":
        return replace(column, unit=RELATIVE, unit_from="file"), []
    column = replace(column, unit=MILLIMOLAR)
    return column, [column.assumption(f"{column.name} names no unit, and is taken as mM.")]


def _name_and_unit(column: Column) -> tuple[str, str]:
    heading = column.heading.strip()
    if found := _UNIT.search(heading):
        return heading[: found.start()], (found[1] or found[2]).strip()
    return heading, ""


def _is_millimolar(column: Column, cells: Sequence[str]) -> bool:
    """By its heading, or by its first cells."""
    return any(map(_MILLIMOLAR.search, [_name_and_unit(column)[1], *cells[:20]]))


def notes_on(columns: Sequence[Column]) -> Iterator[str]:
    for column in columns:
        if column.role in CONDITION_ROLES:
            words = f"{column.name} sets {setting_of(column)} for its rows."
            if column.role == "bath_ca":
                words += f" We assume that bath_ca = 1 stands for {USUAL_BATH_CA:g} mM."
            if column.role == "stimulus":
                words += " 1 is a strong stimulus, and 0.25 a weak one."
            yield words
