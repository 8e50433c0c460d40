"""Fitting the model's parameters to measured changes in strength."""

from .comparison import Comparison, compare
from .optimise import DEFAULT_FREE, MAX_FREE, Fit, Refit, fit, fit_rivals
from .predict import predict, rmse
from .shortcut import Shortcut

__all__ = [
    "DEFAULT_FREE",
    "MAX_FREE",
    "Comparison",
    "Fit",
    "Refit",
    "Shortcut",
    "compare",
    "fit",
    "fit_rivals",
    "predict",
    "rmse",
]
