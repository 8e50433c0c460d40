"""Time units, as users name them and as column headings do."""

from ..errors import InputError
from ..kernel.curves import Array
from ..settings import Choice, Number
from .cells import normalised, words

MS_PER_UNIT = {"ms": 1.0, "s": 1000.0, "us": 0.001, "min": 60_000.0, "ns": 1e-6}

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
    "samples": "sample samples frame frames tick ticks",
}
_UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}


def in_ms(times: Array, unit: str, sample_rate: float | None = None) -> Array:
    if unit != "samples":
        return times * MS_PER_UNIT.get(unit, 1.0)
    if sample_rate is None:
        raise InputError("The times are in samples: give the sampling rate.", flag="--sample-rate")
    return times * 1000 / SAMPLE_RATE.check(sample_rate)


def unit_in(heading: str) -> str | None:
    """The unit that a heading ends in, as in `time_ms` or `Spike time (s)`."""
    last = "".join(words(normalised(heading))[-1:])
    return "min" if heading.lower().endswith(("(min)", "[min]", "_min")) else _UNITS.get(last)
