"""Measured changes in strength, each with the protocol that produced it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..display.tables import csv_text
from ..runs.experiment import Experiment, Stage
from ..runs.sweeps import sweep
from .reading import Reading

MAX_MEASUREMENTS = 2000

TEMPLATE = """\
# One row per recording. Only the delay and the strength are needed; these numbers are placeholders.
# For presynaptic bursts, use the columns frequency_hz and spikes in place of delay_ms.
# Optional too: drug, hold_mv, or pre_ms and post_ms as lists of times.
series,delay_ms,strength_ratio,sem,doublet_gap_ms,repeats,rate_hz
my pairs,-10,0.9,0.05,0,60,1
my pairs,10,1.1,0.05,0,60,1
my doublets,10,1.5,0.05,10,60,1
"""


@dataclass(frozen=True, eq=False)
class Measurements:
    """One entry per recording. `axis` is "delay" (ms), "frequency" (Hz), or if neither "row"."""

    axis: str
    protocols: Sequence[Stage]
    delta_g: Array
    error: Array  # NaN where none was given
    series: Sequence[str]
    scale: str = "ratio"  # how the file gave the strengths
    notes: Sequence[str] = ()  # what was assumed in reading it
    reading: Reading | None = None

    def __post_init__(self) -> None:
        count = len(self.protocols)
        if not 1 <= count <= MAX_MEASUREMENTS:
            raise InputError(f"Give 1 to {MAX_MEASUREMENTS:,} measurements (got {count:,}).")
        if not count == len(self.delta_g) == len(self.error) == len(self.series):
            raise InputError("Each measurement needs a protocol, a ΔG, an error and a series.")

    @property
    def x(self) -> Array:
        if self.axis == "row":
            return np.arange(1.0, len(self.protocols) + 1)
        return np.array([p.delay if self.axis == "delay" else 1000 / p.isi for p in self.protocols])

    def groups(self) -> dict[tuple[str, Stage], list[int]]:
        """The rows that lie on one curve: the same series, and the same protocol but for x."""
        groups: dict[tuple[str, Stage], list[int]] = {}
        without_x = {"delay": 0} if self.axis == "delay" else {"isi": 1}
        for row, (series, protocol) in enumerate(zip(self.series, self.protocols, strict=True)):
            groups.setdefault((series, protocol.replace(**without_x)), []).append(row)
        return groups


def shared_axis(protocols: Sequence[Stage]) -> str:
    kinds = {protocol.protocol for protocol in protocols}
    return "delay" if kinds <= {"pair", "doublet"} else "frequency" if kinds == {"burst"} else "row"


def synthetic_example() -> str:
    """A table made by the model itself, with other constants and seeded noise."""
    random, rows = np.random.default_rng(1), []
    truth = Experiment.of(repeats=10, rate=2, f_scale=0.2, g_scale=0.3, ca_t=2.8e-5)
    for series, gap in (("synthetic pairs", 0), ("synthetic doublets", 10)):
        run = truth.replace(protocol="doublet", gap=gap) if gap else truth.replace(protocol="pair")
        curve = sweep(run, "delay", np.arange(-45, 61, 7.5))
        for delay, change in zip(curve.x, curve.delta_g, strict=True):
            rows.append(
                [series, delay, round(1 + random.normal(change, 0.05), 3), 0.05, gap, 10, 2]
            )
    headings = TEMPLATE.splitlines()[3].split(",")
    return "# Synthetic: simulated with added noise, not recorded.\n" + csv_text(headings, rows)
