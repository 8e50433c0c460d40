"""What a fit gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..base.arrays import Array
from ..base.response import Response
from ..data.measurements import Measurements
from ..display.drawing import Axes
from ..display.palette import NEUTRAL
from ..display.tabular import DataFrame
from ..display.wording import counted
from ..model.parameters import Parameters
from ..runs.stage import Stage
from .predict import rmse
from .side_by_side import beside, draw_beside


@dataclass(frozen=True, eq=False)
class FittedCourse(Response):
    """The fitted response to one protocol, at the minutes that were measured."""

    margin: Array  # half its 95% band

    def __getitem__(self, index: int) -> Array:  # it was released as a tuple
        return (self.minutes, self.percent, self.margin)[index]


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit's outcome. Every prediction and error in it comes from full simulations.

    Attributes
    ----------
    parameters : Parameters
        The fitted model, of which `free` names what could change.
    intervals : dict
        By name, the low and the high end of each free parameter's 95% interval.
    undetermined : dict
        By name, why the data do not fix a free parameter: most often, its interval is wide.
    measured, before, after, held_out : ndarray
        ΔG of each row: measured, predicted before and after, and by a fit that did not see it.
        For a time course, each is the mean over the minutes of its lasting change.
    margins : ndarray
        Half the 95% band about each of `after`.
    courses : mapping
        For time courses, by protocol: the fitted `minutes` and `percent`, and their `margin`.
    course_rmse : float, optional
        For time courses, the error over the whole curves, which is what the fit lowers.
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
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    margins: Array | None = None
    courses: Mapping[Stage, FittedCourse] = field(default_factory=dict)
    course_rmse: float | None = None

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

    def interval_words(self, name: str) -> str:
        """A parameter's interval, with as many digits as tell its ends apart."""
        low, high = self.intervals[name]
        digits = 3 if high - low > 0.05 * abs(high) else 5
        return f"{low:.{digits}g} to {high:.{digits}g}"

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each measurement, and its three predictions."""
        names = ("measured", "before", "after", "held_out")
        return beside(self.data, {name: getattr(self, name) for name in names})

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw the measurements and the predictions, with the fit's 95% band; return the axes."""
        predictions = {"after the fit": self.after, "before": self.before}
        ax = draw_beside(ax, self.data, self.measured, predictions)
        if self.data and self.margins is not None:
            low, high = self.after - self.margins, self.after + self.margins
            ax.vlines(self.data.x, low, high, NEUTRAL, linewidth=6, alpha=0.3, zorder=0)
        return ax

    def __repr__(self) -> str:
        errors = f"rmse={self.rmse:.3f}, cv_rmse={self.cv_rmse:.3f}"
        return f"<Fit of {counted(len(self.free), 'parameter')}: {errors}>"


@dataclass(frozen=True)
class Refit:
    """A rival's refit."""

    constants: dict[str, float]  # the free ones
    rmse: float
    cv_rmse: float
