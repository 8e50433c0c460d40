"""The stretch of each quantity that its slider, or an axis, covers. A box takes the full range."""

import math
from typing import NamedTuple

import numpy as np

from ..model.parameters import DOSES
from ..runs.sweeping.axes import AXES


class Span(NamedTuple):
    low: float
    high: float
    step: float = 0  # 0 for a logarithmic scale

    def values(self, count: int) -> list[float]:
        spacing = np.linspace if self.step else np.geomspace
        return [float(f"{value:.6g}") for value in spacing(self.low, self.high, count)]

    def position(self, value: float) -> float:
        """On the slider's or the axis's own scale."""
        return value if self.step else math.log10(value)

    def fraction(self, value: float) -> float:
        low, high = self.position(self.low), self.position(self.high)
        return (self.position(value) - low) / (high - low)


SLIDERS = {
    "isi": Span(1, 1000),
    "spikes": Span(1, 900),
    "delay": Span(-100, 100, 0.5),
    "gap": Span(1, 50, 0.5),
    "bursts": Span(1, 10, 1),
    "height": Span(1, 50),
    "length": Span(1, 60_000),
    "repeats": Span(1, 100, 1),
    "rate": Span(0.1, 50),
    "hold": Span(-100, 40, 1),
    "stimulus": Span(0, 2, 0.025),
    "second_stimulus": Span(0, 2, 0.025),
    "offset": Span(-3000, 3000, 50),
    "wait": Span(0, 30, 0.5),
    **{dose.name: Span(0, 100, 1) for dose in DOSES.values()},
    "a_over_b": Span(0, 4, 0.05),
    "eta": Span(1, 8, 0.1),
    "synapses": Span(1, 10_000),
    "shown_repeat": Span(1, 100, 1),  # the scene gives its end
    "input_frequency": Span(10, 250, 1),
    "conductance": Span(0, 0.5, 0.01),
    "drive": Span(95, 110, 0.1),
}
_AXIS_RANGES = {"frequency": (2, 30), "isi": (10, 200), "delay": (-60, 60), "spikes": (1, 50)}


def axis_range(name: str, value: float) -> tuple[float, float]:
    """A useful range over which to sweep a setting that now has `value`."""
    if name in _AXIS_RANGES or name in SLIDERS:
        return _AXIS_RANGES.get(name) or SLIDERS[name][:2]
    axis = AXES[name]
    reach = 5 if axis.low < 0 else abs(value or axis.default) / 2
    low, high = (float(f"{end:.3g}") for end in (value - reach, value + reach))
    return max(low, axis.low), min(high, axis.high)
