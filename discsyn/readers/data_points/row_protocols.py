"""The protocol that one row of a table of measurements describes."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...base.errors import InputError
from ...base.quantities import MINUTE
from ...base.settings import Number, check_spike_count
from ...data.reading import Doubt, Question
from ...model.constants import PARAMETERS
from ...model.protocols import GAP, SPIKES
from ...runs.conditions import with_conditions
from ...runs.experiment import MAX_STAGES, Experiment, Stage
from ...runs.sweeping.axes import FREQUENCY
from ..table.choices import answer
from .conditions import CONDITION_ROLES

ASSUMABLE = (
    *("repeats", "rate", "spikes", "pairings", "frequency", "post_spikes", "gap", "hold"),
    *("delay", "bursts", "burst_rate", "trains", "rest"),
)
PROTOCOL_ROLES = (*ASSUMABLE, "pre", "post", *CONDITION_ROLES)
USUAL_SPIKES = 10  # in a burst that does not say

_ANCHORS = ("first", "last")
_TRAINS = Number("trains", "The number of trains", "", "", 1, 1, MAX_STAGES, "", whole=True)
_REST = Number("rest", "The rest between trains", "", "s", 20, 0, 86_400, "")
QUESTIONS = {
    "repeats": "How many pairings, or repeats, were given?",
    "spikes": "How many spikes did a burst hold?",
    "rate": "Repeats need their rate, in Hz.",
    "burst_rate": "At how many Hz did the bursts follow each other?",
    "rest": "How many seconds lay between the trains?",
    "gap": "What is the interval of the postsynaptic spikes, in ms?",
    "pairings": "How many pairings does a burst hold?",
    "frequency": "At how many Hz are its pairings?",
}


def row_protocol(row: Mapping[str, Any], assume: Mapping[str, Any]) -> Stage:
    """From a row's values by role, with times in ms. Raises `Question` for the values it lacks.

    Several trains give an `Experiment` with a stage for each.
    """
    row = with_rate(row)
    if doubts := [*_lacking(row, assume)]:
        raise Question(*doubts)
    conditions = {name: row[name] for name in row if name in PARAMETERS or name == "stimulus"}
    return with_conditions(_trains(row, assume), conditions)


def _trains(row: Mapping[str, Any], assume: Mapping[str, Any]) -> Stage:
    train = Stage().replace(
        **_pattern(row, assume), block=row.get("block", ()), hold=row.get("hold")
    )
    if row.get("bursts", 1) != 1:
        train = train.replace(repeats=row["bursts"], rate=row["burst_rate"])
    if row.get("repeats", 1) != 1:
        train = _as_one_pattern(train).replace(repeats=row["repeats"], rate=row["rate"])
    if "stimulus" in row:
        train = train.updated({"stimulus": row["stimulus"]})
    train.extent()  # raises past a protocol's limits
    count = int(_TRAINS.check(row.get("trains", 1)))
    if count == 1:
        return train
    later = train.replace(wait=1000 * _REST.check(row["rest"] / 1000) / MINUTE)
    return Experiment(stages=[train, *(later for _ in range(count - 1))])


def with_rate(row: Mapping[str, Any]) -> dict[str, Any]:
    """Beside spike times, or a delay with no bursts, a frequency is how often they repeat."""
    row = dict(row)
    in_bursts = row.keys() & {"pairings", "bursts"}
    repeating = row.keys() & {"pre", "post"} or ("delay" in row and not in_bursts)
    if repeating and "frequency" in row and "rate" not in row:
        row["rate"] = row.pop("frequency")
    if "bursts" in row and "rate" in row and not row.keys() & {"burst_rate", "repeats"}:
        row["burst_rate"] = row.pop("rate")
    if "burst_rate" in row and "repeats" in row and not row.keys() & {"bursts", "rate"}:
        row["rate"] = row.pop("burst_rate")
    return row


def _lacking(row: Mapping[str, Any], assume: Mapping[str, Any]) -> Iterator[Doubt]:
    is_paired = "delay" in row and not row.keys() & {"pre", "post"}
    has_several_post = is_paired and row.get("post_spikes", 1) > 1
    in_bursts = is_paired and ("frequency" in row or row.get("pairings", 1) != 1)
    needed = {
        "repeats": "rate" in row,
        "rate": row.get("repeats", 1) != 1,
        "burst_rate": row.get("bursts", 1) != 1,
        "rest": row.get("trains", 1) != 1,
        "gap": has_several_post,
        "pairings": in_bursts,
        "frequency": in_bursts,
    }
    for role, is_needed in needed.items():
        if is_needed and role not in row:
            yield Doubt(QUESTIONS[role], "assume", role)
    if has_several_post and answer(assume, "delay_to", _ANCHORS) is None:
        words = "Does the delay run to the first postsynaptic spike, or to the last?"
        yield Doubt(words, "assume", "delay_to", choices=_ANCHORS)


def _pattern(row: Mapping[str, Any], assume: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of one burst, pairing or list of spikes."""
    if "pre" in row or "post" in row:
        return {"protocol": "free", "pre": row.get("pre", ()), "post": row.get("post", ())}
    if "delay" in row:
        return _pairings(row, to_first=answer(assume, "delay_to", _ANCHORS) == "first")
    if row.get("spikes") == 0:  # a control pathway
        return {"protocol": "free"}
    if "frequency" in row:
        isi = 1000 / FREQUENCY.check(row["frequency"])
        return {"isi": isi, "spikes": row.get("spikes", USUAL_SPIKES)}
    raise InputError("the delay, frequency or spike times are missing.")


def _pairings(row: Mapping[str, Any], to_first: bool) -> dict[str, Any]:
    delay, count = row["delay"], row.get("post_spikes", 2 if row.get("gap") else 1)
    count = int(SPIKES.check(count)) if count else 0
    gap = GAP.check(row["gap"]) if count > 1 else 0.0
    if to_first:
        delay += (count - 1) * gap
    pairings = int(SPIKES.check(row.get("pairings", 1)))
    if pairings == 1 and count == 1:
        return {"protocol": "pair", "delay": delay}
    if pairings == 1 and count == 2:
        return {"protocol": "doublet", "delay": delay, "gap": gap}
    check_spike_count(pairings * (count + 1))
    period = 1000 / FREQUENCY.check(row["frequency"]) if pairings > 1 else 0.0
    pre = [period * index for index in range(pairings)]
    post = [time + delay - gap * index for time in pre for index in range(count)]
    return {"protocol": "free", "pre": pre, "post": post}


def _as_one_pattern(train: Stage) -> Stage:
    """With its repeats written out, so that the whole can be repeated in turn."""
    if train.repeats == 1:
        return train
    spikes = train.spike_times()
    return Stage("free", pre=spikes.pre, post=spikes.post, block=train.block, hold=train.hold)
