"""The protocol that one row of a table of measurements describes."""

from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError
from ..base.settings import check_spike_count
from ..data.reading import Doubt, Question
from ..model.protocols import GAP, SPIKES
from ..runs.axes import FREQUENCY
from ..runs.experiment import Stage
from .reading import answer

ASSUMABLE = ("repeats", "rate", "spikes", "pairings", "frequency", "post_spikes", "gap", "hold")
_ANCHORS = ("first", "last")


def row_protocol(row: Mapping[str, Any], assume: Mapping[str, Any]) -> Stage:
    """From a row's values by role, with times in ms. Raises `Question` for a value it lacks."""
    row = dict(row)
    if "pre" in row or "post" in row:
        settings = {"protocol": "free", "pre": row.get("pre", ()), "post": row.get("post", ())}
        if "frequency" in row:
            row.setdefault("rate", row["frequency"])
    elif "delay" in row:
        if "frequency" in row and "rate" not in row and "pairings" not in row:
            row["rate"] = row.pop("frequency")  # with no bursts, it is how often pairings repeat
        settings = _pairings(row, assume)
    elif "frequency" in row:
        settings = {
            "isi": 1000 / FREQUENCY.check(row["frequency"]),
            "spikes": row.get("spikes", 10),
        }
    else:
        raise InputError("the delay, frequency or spike times are missing.")
    if "rate" in row and _needed(row, "repeats", "How many pairings, or repeats, were given?") != 1:
        settings |= {"repeats": row["repeats"], "rate": row["rate"]}
    elif row.get("repeats", 1) != 1:
        _needed(row, "rate", "Repeats need their rate, in Hz.")
    protocol = Stage().replace(**settings, block=row.get("block", ()), hold=row.get("hold"))
    protocol.extent()  # raises past a protocol's limits
    return protocol


def _needed(row: Mapping[str, Any], role: str, words: str) -> Any:
    if role not in row:
        raise Question(Doubt(words, "assume", role))
    return row[role]


def _pairings(row: Mapping[str, Any], assume: Mapping[str, Any]) -> dict[str, Any]:
    delay, gap, count = row["delay"], 0.0, row.get("post_spikes", 2 if row.get("gap") else 1)
    count = int(SPIKES.check(count)) if count else 0
    if count > 1:
        gap = GAP.check(
            _needed(row, "gap", "What is the interval of the postsynaptic spikes, in ms?")
        )
        anchor = answer(assume, "delay_to", _ANCHORS)
        if anchor is None and "post_spikes" in row:
            words = "Does the delay run to the first postsynaptic spike, or to the last?"
            raise Question(Doubt(words, "assume", "delay_to", choices=_ANCHORS))
        delay += (count - 1) * gap * (anchor == "first")
    pairings, period = row.get("pairings", 1), 0.0
    if "frequency" in row or pairings != 1:
        pairings = int(
            SPIKES.check(_needed(row, "pairings", "How many pairings does a burst hold?"))
        )
        period = 1000 / FREQUENCY.check(
            _needed(row, "frequency", "At how many Hz are its pairings?")
        )
    if pairings == 1 and count in (1, 2):
        doublet = {"protocol": "doublet", "gap": gap} if count == 2 else {"protocol": "pair"}
        return doublet | {"delay": delay}
    check_spike_count(pairings * (count + 1))
    pre = [period * index for index in range(pairings)]
    post = [time + delay - gap * index for time in pre for index in range(count)]
    return {"protocol": "free", "pre": pre, "post": post}
