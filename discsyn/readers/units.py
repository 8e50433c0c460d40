"""Time units, as users name them and as column headings do."""

import re

from ..base.arrays import Array
from ..base.quantities import MS_PER_UNIT
from ..base.settings import Choice, Number
from ..data.reading import Doubt, Question
from .cells import normalised, words

TIME_UNIT = Choice(
    "time_unit",
    "Time unit",
    "auto",
    {"auto": "From the file", "ms": "ms", "s": "s", "us": "µs", "samples": "Samples"},
    "The unit of the spike times in the file.",
)
SAMPLE_RATE = Number(
    "sample_rate", "Sampling rate", "", "Hz", 30_000, 1, 1e9, "Samples per second in the recording."
)

_SPELLINGS = {
    "ms": "ms msec msecs millisecond milliseconds millis",
    "s": "s sec secs second seconds",
    "us": "us usec usecs microsecond microseconds",
    "ns": "ns nanoseconds",
    "min": "minutes",
    "samples": "sample samples frame frames tick ticks step steps timestep timesteps",
}
_UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}

# These could be a name or an ordinary word, as in "Cell S" or "second spike".
_WEAK = {"s", "us", "ns", "second", *_SPELLINGS["samples"].split()}
TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps", "spiketime", "spiketimes"}
_BEFORE_A_UNIT = {*TIME_WORDS, "in", "delay", "dt", "gap", "interval", "isi", "lag", "spikes"}
_NAMING = {"cell", "neuron", "channel", "train", "electrode", "cluster", "mouse", "rat"}
_PHYSICAL = {"mv", "uv", "pa", "na", "ua", "ns", "ps", "pf", "mohm", "mω", "v", "um"}
UNCLEAR = "?"  # a unit that is stated, but not in a way that can be trusted


def in_ms(times: Array, unit: str, sample_rate: float | None = None) -> Array:
    if unit != "samples":
        return times * ms_per(unit)
    if sample_rate is None:
        words = (
            "The times are in samples or steps: give the sampling rate (10000 for 0.1 ms steps)."
        )
        raise Question(Doubt(words, "sample_rate"))
    return times * 1000 / SAMPLE_RATE.check(sample_rate)


def ms_per(unit: str) -> float:
    """Of a unit such as "s" or "0.1 ms"."""
    factor, _, base = unit.rpartition(" ")
    return float(factor or 1) * MS_PER_UNIT.get(base, 1.0)


def unit_in(heading: str) -> str | None:
    """The time unit that a heading states: `time_ms`, `Time (s) of peak`, `t [0.1 ms]`."""
    heading = normalised(heading)
    for inside in re.findall(r"[(\[]([^()\[\]]*)", heading):
        known = [
            _UNITS.get(w, w) for w in words(re.sub(r"\d", " ", inside)) if w in (*_UNITS, "min")
        ]
        if known:
            multiple = re.fullmatch(r"[x×*]? ?(\d*[.,]?\d+(?:e-?\d)?) ?[^\W\d]+", inside.strip())
            if multiple and known[0] != "samples" and float(multiple[1].replace(",", ".")):
                return f"{float(multiple[1].replace(',', '.')):g} {known[0]}".removeprefix("1 ")
            return UNCLEAR if re.search(r"\d", inside) and known[0] != "samples" else known[0]
    if re.search(r"\d[.,]\d+[ _]?[mu]?s\b|[mu]?s(ec)? ?[/x×*] ?\d|tenth", heading.lower()):
        return UNCLEAR
    named = words(heading)
    for place, word in reversed(list(enumerate(named))):
        before, last = named[place - 1] if place else "", place == len(named) - 1
        if word not in _UNITS or (before in _NAMING and len(word) < 3):
            continue
        joined = last and (not place or heading.lower().endswith((f"_{word}", f"/{word}")))
        if word not in _WEAK or joined or before in _BEFORE_A_UNIT or (last and len(word) > 2):
            return _UNITS[word]
    return "min" if heading.lower().endswith("_min") else None


def is_physical(heading: str) -> bool:
    """Whether a heading gives a unit of voltage, current or the like."""
    inside = re.findall(r"[(\[]([^()\[\]]*)", heading)
    named = {*words(" ".join(inside)), *({*words(heading)[1:]} - {"v"})}
    return bool(named & _PHYSICAL - (set() if "nS" in heading else {"ns"}))
