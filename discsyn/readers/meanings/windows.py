"""A stretch of time, as users write it: `0:600`, `10-20 min`, `30 s to 90 s`."""

import re
from typing import Any

from ...base.errors import InputError, quoted
from ...base.quantities import in_unit
from ...base.settings import finite, listed
from .cells import normalised
from .units import ms_per

_END = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(ms|s|min|h)?"
_WINDOW = re.compile(rf"{_END}\s*(?::|-|to|,|;|\s)\s*{_END}")


def window_of(given: Any, unit: str) -> tuple[float, float]:
    """The two ends in `unit`, which is also that of ends that name none."""
    if isinstance(given, str):
        found = _WINDOW.fullmatch(normalised(given).strip().lower())
        ends = []
        if found:
            first, last = found[2] or found[4] or unit, found[4] or found[2] or unit
            ends = [float(found[1]) * ms_per(first), float(found[3]) * ms_per(last)]
            ends = [round(end / ms_per(unit), 9) for end in ends]
    else:
        what = "An end of the time window"
        ends = [finite(in_unit(end, unit, what), what) for end in listed(given, "The time window")]
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(
            f"A time window needs a start and a later end, as in 25:30min (got {quoted(given)})."
        )
    return ends[0], ends[1]
