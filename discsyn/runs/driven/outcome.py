"""What the synapses did under a given trace."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...base.arrays import Array
from ...display.drawing import Axes, Panel, draw_panels
from ...display.tabular import DataFrame, data_frame
from ...kernel.driven import COLUMNS
from ...model.schemes import Scheme
from ..result import rule_columns, rule_panels


@dataclass(frozen=True, eq=False)
class DrivenRun:
    """The outcome of `drive`, and its traces.

    Attributes
    ----------
    delta_g : float
        The change in strength as the trace ends, as a fraction of the naive strength.
    occupancy : tuple of float
        The share of the synapses in each level then.
    settled : bool
        False if they were still switching then.
    time : ndarray
        In ms: that of every given sample, with more between samples that are far apart.
    ca, p, d, f, g, occupancies, strength : ndarray
        As in `Result`.
    v_dend : ndarray or None
        The voltage, if one was given.

    Examples
    --------
    >>> step = drive([0, 20, 20, 500], calcium=[10, 10, 1, 1])
    >>> step.settled, list(step.to_frame())
    (True, ['time', 'ca', 'p', 'd', 'f', 'g', 'p0', 'p1', 'p2', 'strength'])
    """

    scheme: Scheme
    settled: bool
    time: Array
    v_dend: Array | None
    ca: Array
    p: Array
    d: Array
    f: Array
    g: Array
    occupancies: Array

    @property
    def occupancy(self) -> tuple[float, ...]:
        return tuple(self.occupancies[-1].tolist())

    @property
    def delta_g(self) -> float:
        return float(self.scheme.change(self.occupancy))

    @property
    def strength(self) -> Array:
        return self.occupancies @ self.scheme.conductances

    def to_frame(self) -> DataFrame:
        """The traces as a pandas DataFrame, with a column for each level: p0, p1 and so on."""
        names = COLUMNS if self.v_dend is None else (*COLUMNS, "v_dend")
        return data_frame(rule_columns(self, names))

    def plot(self, ax: "Axes | Sequence[Axes] | None" = None) -> Any:
        """Draw any voltage, then calcium, P and D, states and strength, and return the axes.

        With fewer axes than panels, the last panels are drawn: one shows the strength.
        """
        panels: list[Panel] = rule_panels(self)
        if self.v_dend is not None:
            panels.insert(0, ("Voltage (mV)", {"dendrite": (self.v_dend, "v_dend")}))
        return draw_panels(ax, self.time, panels)

    def __repr__(self) -> str:
        span = self.time[-1] - self.time[0]
        return f"<DrivenRun of {span:,.0f} ms: delta_g={self.delta_g:+.5f}>"
