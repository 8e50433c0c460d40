"""Units of time, and values that carry a unit: Neo, quantities, Brian2, pint and astropy.

They are known by their attributes, so none of those packages is needed. Timedeltas count too.
"""

import datetime
from typing import Any

import numpy as np

from .errors import InputError

MS_PER_UNIT = {"ms": 1.0, "s": 1000.0, "us": 0.001, "min": 60_000.0, "ns": 1e-6}
MINUTE = MS_PER_UNIT["min"]

# Each unit's size in SI units, and its dimension as Brian2 writes it.
_SI = {unit: (size / 1000, "s") for unit, size in MS_PER_UNIT.items()}
_SI |= {"Hz": (1, "s^-1"), "mV": (1e-3, "m^2 kg s^-3 A^-1")}


def has_unit(value: Any) -> bool:
    if isinstance(value, float | str | list | tuple) and type(value).__module__ == "builtins":
        return False
    timed = getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M")
    marked = any(hasattr(value, name) for name in ("units", "unit", "dimensionality"))
    return timed or marked or isinstance(value, datetime.timedelta) or _brian_dimension(value) != ""


def _brian_dimension(value: Any) -> str:
    dimension = getattr(value, "dim", None)
    return str(dimension) if hasattr(dimension, "get_dimension") else ""


def in_unit(value: Any, unit: str, what: str) -> Any:
    """`value` as plain numbers in `unit`, if it carries a unit of its own."""
    if not has_unit(value):
        return value
    try:
        size, dimension = _SI[unit]
        if hasattr(value, "rescale"):
            return np.asarray(value.rescale(unit), float).round(9)
        if convert := getattr(value, "m_as", None) or getattr(value, "to_value", None):
            return np.asarray(convert(unit), float).round(9)
        if _brian_dimension(value) == dimension:
            return (np.asarray(value, float) / size).round(9)
        spans = np.asarray(
            np.timedelta64(value) if isinstance(value, datetime.timedelta) else value
        )
        if dimension == "s" and spans.dtype.kind == "m" and "[" in spans.dtype.name:
            return (spans / np.timedelta64(1, "s") / size).round(9)
    except Exception:  # each package has errors of its own for a unit of the wrong kind
        pass
    wanted = f"cannot be turned into {unit}" if unit in _SI else "cannot be used here"
    raise InputError(f"{what} carries a unit that {wanted}. Give plain numbers.")
