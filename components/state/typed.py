"""What people type into a box, such as `0,5`, `1/4`, `10 ms`, `20 Hz` or `0-50`, as values."""

import re
from typing import Any

from discsyn import InputError
from discsyn.base.errors import quoted
from discsyn.base.quantities import MS_PER_UNIT
from discsyn.base.settings import Number, Setting, Times
from discsyn.readers.meanings.cells import normalised

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})(?: ?/ ?({_NUMBER}))? ?([^\d\s].*)?", re.IGNORECASE)
_RANGE = re.compile(rf"({_NUMBER}) ?(?:ms|s|min)? ?(?:-|to|\.\.) ?({_NUMBER}) ?(ms|s|min)?")
_MS = MS_PER_UNIT | {"sec": MS_PER_UNIT["s"]}
_INTERVALS = ("isi", "gap")


def understood(setting: Setting | None, typed: Any) -> Any:
    """A plain value for typed text. Anything else is left for the setting's own check."""
    if not isinstance(typed, str):
        return typed
    text = normalised(typed).strip()
    if isinstance(setting, Number):
        absent = getattr(setting, "absent", None)
        return None if absent and text.lower() in ("", "none", absent) else _number(setting, text)
    if not isinstance(setting, Times):
        return typed
    if setting.name == "zoom" and (window := _RANGE.fullmatch(text)):
        units = re.findall(r"ms|s|min", text) or ["ms"]
        return [_float(window[1]) * _MS[units[0]], _float(window[2]) * _MS[units[-1]]]
    text = re.sub(r"(?<=\d) ?ms\b", "", text)
    try:
        return setting.check(text)
    except InputError as error:
        example = "0-50" if setting.name == "zoom" else "0, 12.5, 40"
        raise InputError(f"{error} For example: {example}") from None


def _number(setting: Number, text: str) -> float:
    found, own = _QUANTITY.fullmatch(text), normalised(setting.unit).lower()
    if re.match(r"[-+]?[1-9]\d{0,2},\d{3}(?!\d)", text):
        forms = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise InputError(f"{quoted(text)} could mean two things. Type {forms}.")
    if found and (divisor := _float(found[2] or "1")):
        number, unit = _float(found[1]) / divisor, (found[3] or own).lower()
        if unit == own:
            return number
        if unit in _MS and own in _MS:
            return number * _MS[unit] / _MS[own]
        if number and unit == "hz" and setting.name in _INTERVALS:
            return 1000 / number
        if number and unit in _MS and own == "hz":
            return 1000 / (number * _MS[unit])
    example = setting.high if setting.default is None else setting.default
    forms = f"{example:g} {setting.unit}".strip()
    if setting.name in _INTERVALS:
        forms += ", or 20 Hz"
    raise InputError(
        f"{setting.title} must be a finite number (got {quoted(text)}), such as {forms}."
    )


def _float(text: str) -> float:
    return float(text.replace(",", "."))
