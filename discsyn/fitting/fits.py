"""What a fit gives."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..base.arrays import Array
from ..data.measurements import Measurements
from ..display.drawing import Axes
from ..display.wording import counted
from ..model.parameters import Parameters
from .predict import rmse
from .side_by_side import beside, draw_beside

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit's outcome. Every prediction and error in it comes from full simulations.

    Attributes
    ----------
    parameters : Parameters
        The fitted model, of which `free` names what could change.
    undetermined : dict
        By name, why the data do not fix a free parameter.
    measured, before, after, held_out : ndarray
        ΔG of each row: measured, predicted before and after, and by a fit that did not see it.
    rmse, rmse_before, cv_rmse, rmse_no_change : float
        The errors of those predictions, and of predicting no change.
    shortcut_error : float
        The largest gap between the fit's short cut and `after`.
    settled : bool
        Whether every run with the fitted parameters had.

    Examples
    --------
    >>> found = fit(STUDIES["wang2005"].measurements(), free=["f_scale"])
    >>> found.rmse < found.rmse_before
    True
    """

    parameters: Parameters
    free: tuple[str, ...]
    undetermined: dict[str, str]
    measured: Array
    before: Array
    after: Array
    held_out: Array
    shortcut_error: float
    settled: bool = True
    data: Measurements | None = None

    @property
    def rmse(self) -> float:
        return rmse(self.after - self.measured)

    @property
    def rmse_before(self) -> float:
        return rmse(self.before - self.measured)

    @property
    def cv_rmse(self) -> float:
        return rmse(self.held_out - self.measured)

    @property
    def rmse_no_change(self) -> float:
        return rmse(self.measured)

    def to_frame(self) -> "DataFrame":
        """A pandas DataFrame with a row for each measurement, and its three predictions."""
        names = ("measured", "before", "after", "held_out")
        return beside(self.data, {name: getattr(self, name) for name in names})

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw the measurements and the predictions after and before, and return the axes."""
        predictions = {"after the fit": self.after, "before": self.before}
        return draw_beside(ax, self.data, self.measured, predictions)

    def __repr__(self) -> str:
        errors = f"rmse={self.rmse:.3f}, cv_rmse={self.cv_rmse:.3f}"
        return f"<Fit of {counted(len(self.free), 'parameter')}: {errors}>"


@dataclass(frozen=True)
class Refit:
    """A rival's refit."""

    constants: dict[str, float]  # the free ones
    rmse: float
    cv_rmse: float
