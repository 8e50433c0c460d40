"""The model and its rivals on one table of measurements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array
from ..data.measurements import Measurements
from ..data.summary import Summary
from ..display.drawing import Axes
from ..display.tabular import DataFrame
from ..display.wording import counted, unsettled
from ..runs.from_arguments import ModelLike, as_runs, only_model
from ..runs.progress import Progress, no_progress
from .predict import predict_settled, rmse
from .rivals import RULES, SPIKES_ONLY, Rule, checked_rules, predictions
from .side_by_side import beside, checked_data, draw_beside
from .targets import Courses

MOST_FOLLOWED = 20  # protocols that are simulated once more, for their response over minutes


@dataclass(frozen=True, eq=False)
class Comparison:
    """The model and its rivals on one table.

    Attributes
    ----------
    measured, predicted : ndarray
        ΔG of each row, as a fraction.
    settled : ndarray of bool
        As in `Result`, for each row.
    by_rival : dict of ndarray
        Each rule's ΔG; NaN in a row that it cannot express.
    in_window : ndarray, optional
        For time courses: the model's mean change over the minutes of each lasting change. It
        differs from `predicted` where a recording ends before the model's response has settled.
    rmse, rmse_no_change, rivals : float, float, dict
        The errors of the model, of predicting no change, and of each rule.

    Examples
    --------
    >>> compare(STUDIES["wang2005"].measurements())
    <Comparison with 13 measurements: rmse=0.598, rmse_no_change=0.207>
    """

    measured: Array  # ΔG
    predicted: Array
    settled: NDArray[np.bool_]
    by_rival: dict[str, Array]
    data: Measurements | None = None
    in_window: Array | None = None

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
        notes = unsettled(self.settled)
        if None in self.rivals.values():
            notes.insert(0, SPIKES_ONLY)
        protocols = self.data.protocols if self.data and self.rivals else ()
        if stated := sorted({name for protocol in protocols for name in protocol.conditions}):
            notes.append(f"The rival rules have no {' or '.join(stated)}, and do not follow it.")
        return notes

    def summary(self) -> Summary:
        """Each group's mean ± SEM and n, and each recording, beside the model. Print it."""
        return Summary(checked_data(self.data), self.predicted, self.in_window)

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each measurement, and a column for each rival."""
        own = {"measured": self.measured, "predicted": self.predicted, "settled": self.settled}
        return beside(self.data, own | self.by_rival)

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw the measurements and the model's predictions, and return the axes."""
        return draw_beside(ax, self.data, self.measured, {"model": self.predicted})

    def __repr__(self) -> str:
        errors = f"rmse={self.rmse:.3f}, rmse_no_change={self.rmse_no_change:.3f}"
        return f"<Comparison with {counted(len(self.measured), 'measurement')}: {errors}>"


def compare(
    data: Measurements,
    model: ModelLike = None,
    rules: Mapping[str, Rule] = RULES,
    *,
    progress: Progress = no_progress,
) -> Comparison:
    """What the model, and each rule with its published constants, predicts for every row.

    Parameters
    ----------
    data : Measurements
        From `read_measurements`, or `STUDIES[name].measurements()`.
    model : str, mapping, Parameters or Experiment, optional
        The model; by default the paper's.
    rules : mapping of Rule
        The rivals, by name.
    progress : callable
        Told the fraction done. It may raise to cancel.

    Returns
    -------
    Comparison
        The predictions, and their errors in ΔG.

    Examples
    --------
    >>> found = compare(STUDIES["ca1_slices"].measurements(), "ca1")
    >>> round(found.rmse, 2), round(found.rmse_no_change, 2)
    (0.45, 0.47)
    """
    data, rules = checked_data(data), checked_rules(rules)
    runs = as_runs(data.protocols, model := only_model(model))
    predicted, settled = predict_settled(runs, None, progress)
    by_rival = predictions(runs, rules)
    in_window = None
    if data.courses and len({*runs}) <= MOST_FOLLOWED:
        courses = Courses(data, data.protocols, model)
        in_window = courses.lasting(courses.simulated(model.parameters))
    return Comparison(
        measured=data.delta_g,
        predicted=predicted,
        settled=settled,
        by_rival=by_rival,
        data=data,
        in_window=in_window,
    )
