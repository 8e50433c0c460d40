"""Fitting the model's parameters to measured changes in strength."""

from .optimise import DEFAULT_FREE, MAX_FREE, Fit, fit
from .predict import Shortcut, predict, rmse

__all__ = ["DEFAULT_FREE", "MAX_FREE", "Fit", "Shortcut", "fit", "predict", "rmse"]
