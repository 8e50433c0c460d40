"""Units, as users name them and as column headings do."""

import re

from ...base.arrays import Array
from ...base.quantities import MS_PER_UNIT
from ...base.settings import Choice, Number
from ...data.reading import Doubt, Question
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

NEEDS_RATE = Doubt(
    "The times are in samples or steps: give the sampling rate (10000 for 0.1 ms steps).",
    "sample_rate",
)

_SPELLINGS = {
    "ms": "ms msec msecs millisecond milliseconds millis",
    "s": "s sec secs second seconds",
    "us": "us usec usecs microsecond microseconds",
    "ns": "ns nanoseconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "samples": "sample samples frame frames tick ticks step steps timestep timesteps",
}
_UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}

_OTHER_UNITS = {"hz": "frequency", "mv": "voltage"} | dict.fromkeys(
    ["uv", "v", "pa", "na", "ua", "ps", "pf", "mohm", "mω", "um", "khz", "mm", "au"],
    "physical",
)

TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps", "spiketime", "spiketimes"}
_TIMED = {*TIME_WORDS, "in", "delay", "dt", "gap", "interval", "isi", "lag", "spikes", "rest"}
_NAMING = {"cell", "neuron", "channel", "train", "electrode", "cluster", "mouse", "rat", "slice"}
# Outside brackets these are a unit only after a word for time: not in "Cell H" or "current step".
_ORDINARY_WORDS = {"h", "min", "minute", "second", "step", "steps"}

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]?")
_AMOUNT = re.compile(r"(?<![\w.,])\d*[.,]?\d+ ?(?:[muμn]?s(?:ec)?|min)\b", re.IGNORECASE)
_MULTIPLE = re.compile(r"([x×*]?) ?(\d*[.,]?\d+(?:e-?\d)?) ?([^\W\d]+)")
_ARITHMETIC = re.compile(
    r"\b[muμ]?s(ec)? ?[/x×*] ?\d|tenth|(\bof|\bin|\bper|[x×*/^]) ?-?\d*[.,]?\d+ ?[muμ]?s(ec)?\b"
    r"|\d[eE]-?\d ?[muμ]?s\b|_\d[.,]\d+_?[muμ]?s\b"
)
UNCLEAR = "?"  # a unit that is stated, but not in a way that can be trusted


def in_ms(times: Array, unit: str, sample_rate: float | None = None) -> Array:
    if unit != "samples":
        return times * ms_per(unit)
    if sample_rate is None:
        raise Question(NEEDS_RATE)
    return times * 1000 / SAMPLE_RATE.check(sample_rate)


def ms_per(unit: str) -> float:
    """Of a unit such as "s" or "0.1 ms"."""
    factor, _, base = unit.rpartition(" ")
    size = 60 * MS_PER_UNIT["min"] if base == "h" else MS_PER_UNIT.get(base, 1.0)
    return float(factor or 1) * size


def unit_in(heading: str) -> str | None:
    """The time unit that a heading states: `time_ms`, `Time (s) of peak`, `t [0.1 ms]`.

    An amount, as in `times after 50 ms` or `(dt = 0.1 ms)`, is no unit.
    """
    heading = normalised(heading)
    if _other_dimension(heading):
        return None
    outside = BRACKETS.sub(" ", heading)
    for inside in BRACKETS.findall(heading):
        if unit := _multiple(inside.strip(), outside) or _unit_in_brackets(inside):
            suffix = re.search(r"_([mu]?s|min)$", outside.strip())
            return UNCLEAR if suffix and suffix[1] != unit else unit
    if _ARITHMETIC.search(outside.lower()):
        return UNCLEAR
    named = words(_AMOUNT.sub(" amount ", outside))
    place = _place_of_unit(named, outside)
    if place is not None:
        return _UNITS[named[place]]
    # In `cell 1 ms` the number is a name.
    numbered = re.search(rf"({'|'.join(_NAMING)}|unit) \d+ ([mu]?s(ec)?)$", outside.strip().lower())
    if numbered:
        return _UNITS[numbered[2]]
    return UNCLEAR if re.search(r"(?i)time \d[.,]\d+ ?[muμ]?s\b", outside) else None


def _multiple(inside: str, outside: str) -> str | None:
    """Such as "0.1 ms". In `train A (20 ms)` it is a label."""
    found = _MULTIPLE.fullmatch(inside)
    if not found:
        return None
    factor, unit = float(found[2].replace(",", ".")), _UNITS.get("".join(words(found[3])))
    is_time = {*words(outside)} <= {*TIME_WORDS, "spike", "delay"}
    if unit not in ("ms", "s", "us") or not factor or not (found[1] or is_time or factor < 1):
        return None
    return f"{factor:g} {unit}".removeprefix("1 ")


def _unit_in_brackets(inside: str) -> str | None:
    named = words(_AMOUNT.sub(" amount ", inside))
    named = named[1:] if named[:1] in (["in"], ["time"], ["unit"], ["units"]) else named
    first = _UNITS.get(named[0]) if named else None
    is_label = len(named) == 2 and named[1].isdigit() and " " in inside  # such as "sample 2"
    if first == "samples" and not is_label:
        return first
    if _ARITHMETIC.search(inside.lower()):
        return UNCLEAR
    if first and not is_label and (len(named) == 1 or named[0] not in _ORDINARY_WORDS):
        return first
    last = "".join(named[-1:])
    return None if last in _ORDINARY_WORDS else _UNITS.get(last)


def _place_of_unit(named: list[str], text: str) -> int | None:
    """Which of the words of a heading is its time unit."""
    for place in reversed(range(len(named))):
        word, before = named[place], named[place - 1] if place else "in"
        is_last = place == len(named) - 1
        if word not in _UNITS or (before in _NAMING and not text.endswith(f"_{word}")):
            continue
        if word in _ORDINARY_WORDS:
            is_unit = is_last and (before in _TIMED or text.lower().endswith("_min"))
            is_unit = is_unit and not before.isdigit()
        elif _UNITS[word] == "samples":
            is_unit = is_last or (before == "in" and place > 0)
        else:
            is_spelt_as_unit = len(word) > 2 or (word == "ms" and "MS" not in text)
            is_unit = is_last or is_spelt_as_unit or (before in _TIMED and place > 0)
        if is_unit:
            return place
    return None


def _other_dimension(heading: str) -> str | None:
    """What a unit that is no time measures. An amount, as in `10 Hz` or `(100 pA)`, is no unit."""
    for inside in BRACKETS.findall(heading):
        named = words(inside.replace(".", ""))
        if inside.strip() in ("1/s", "s-1", "s^-1", "/s", "spikes/s"):
            return "frequency"
        if inside.strip() == "nS":
            return "physical"
        if named and named[0] in _OTHER_UNITS and not any(map(str.isdigit, named)):
            return _OTHER_UNITS[named[0]] if len(named) == 1 else "physical"
    outside = BRACKETS.sub(" ", heading)
    *before, last = words(re.sub(r"(?i)(?<=[mu]v)[/_ ](per[_ ])?m?s\b", "", outside)) or [""]
    if len(last) < 2 or last not in _OTHER_UNITS:
        return None
    is_label = bool(before) and (before[-1].isdigit() or before[-1] in _NAMING)
    return None if is_label else _OTHER_UNITS[last]


def dimension_of(heading: str) -> str:
    """What a heading's unit measures: time, frequency, voltage, something physical, or none."""
    return _other_dimension(normalised(heading)) or ("time" if unit_in(heading) else "none")


def is_physical(heading: str) -> bool:
    """Whether a heading gives a unit of voltage, current or the like."""
    return dimension_of(heading) in ("voltage", "physical")


def without_unit(heading: str) -> str:
    """A heading without its unit, be that in brackets or among its words."""
    if dimension_of(heading) == "none":
        return heading
    bare = BRACKETS.sub(
        lambda part: part[0] if dimension_of(f"t {part[0]}") == "none" else " ", heading
    )
    if bare != heading:
        return without_unit(bare)  # as in `gap_ms (ms)`
    spelt = "|".join([*_UNITS, *_OTHER_UNITS, "μs"])
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).replace("_", " ")
    return re.sub(rf"(?i)(\bin )?\b({spelt})\b(?<!\bv)", " ", spaced)
