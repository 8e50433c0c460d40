"""A step of calcium that the experimenter sets, as by uncaging, in place of spikes."""

from typing import NamedTuple

from ..base.settings import Number

# fmt: off
HEIGHT = Number("height", "Ca step height", "", "× basal", 6, 1, 1000,
                "As in uncaging, calcium is set to this multiple of its basal level.",
                why_low="calcium below its basal level drives neither sensor")
LENGTH = Number("length", "Ca step length", "", "ms", 10, 0.1, 1_800_000,
                "How long calcium stays raised.")
# fmt: on


class CalciumStep(NamedTuple):
    height: float  # in multiples of C₀
    length: float  # ms
    repeats: int = 1
    rate: float = 1.0  # Hz

    @property
    def end(self) -> float:
        return (self.repeats - 1) * 1000 / self.rate + self.length

    def spans(self) -> list[tuple[float, float]]:
        """From and to, in ms, of each stretch of raised calcium. Repeats that overlap merge."""
        period = 1000 / self.rate
        if self.length >= period:
            return [(0.0, self.end)]
        return [(n * period, n * period + self.length) for n in range(self.repeats)]
