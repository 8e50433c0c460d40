"""The model and its rivals on one table of measurements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..data.measurements import Measurements
from ..display.wording import unsettled
from ..runs.experiment import Experiment
from ..runs.simulation import Progress, no_progress
from .predict import predict_settled, rmse, under
from .rivals import RULES, SPIKES_ONLY, Rule, predictions


@dataclass(frozen=True, eq=False)
class Comparison:
    measured: Array  # ΔG
    predicted: Array
    settled: NDArray[np.bool_]
    by_rival: dict[str, Array]  # NaN in a row that the rule cannot express

    @property
    def rmse(self) -> float:
        return rmse(self.predicted - self.measured)

    @property
    def rmse_no_change(self) -> float:
        return rmse(self.measured)

    @property
    def rivals(self) -> dict[str, float | None]:
        """Each rival's RMSE, or None if it cannot express every row."""
        errors = {name: rmse(found - self.measured) for name, found in self.by_rival.items()}
        return {name: None if math.isnan(error) else error for name, error in errors.items()}

    @property
    def notes(self) -> list[str]:
        return [SPIKES_ONLY] * (None in self.rivals.values()) + unsettled(self.settled)


def compare(
    data: Measurements,
    model: Experiment | None = None,
    rules: Mapping[str, Rule] = RULES,
    *,
    progress: Progress = no_progress,
) -> Comparison:
    """What the model, and each rule with its published constants, predicts for every row."""
    model = model or Experiment()
    by_rival = predictions([under(model, protocol) for protocol in data.protocols], rules)
    return Comparison(data.delta_g, *predict_settled(data.protocols, model, progress), by_rival)
