"""Fitting the model's parameters to measured changes in strength."""

from .by_group import GroupFits
from .comparison import Comparison, compare
from .fit_table import fit_csv
from .optimise import DEFAULT_FREE, MAX_FREE, Fit, Refit, fit, fit_rivals
from .predict import predict, rmse
from .shortcut import Shortcut

__all__ = [
    "DEFAULT_FREE",
    "MAX_FREE",
    "Comparison",
    "Fit",
    "GroupFits",
    "Refit",
    "Shortcut",
    "compare",
    "fit",
    "fit_csv",
    "fit_rivals",
    "predict",
    "rmse",
]
