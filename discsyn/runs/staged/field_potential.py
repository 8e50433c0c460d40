"""One sweep of a field recording. It is drawn to a measured shape, and is no run of the model."""

import numpy as np

from ...base.arrays import Array

TIME = np.arange(-20, 251) / 10  # ms from the stimulus, at 10 kHz
SLOPE_FROM, SLOPE_TO = 3.0, 4.0  # ms between which a straight line gives the slope
VOLLEY_AT, PEAK_AT = 2.0, 6.0  # ms
NOISE = 0.02  # mV

_ON_SLOPE = (TIME >= SLOPE_FROM) & (TIME <= SLOPE_TO)
_SINCE_RELEASE = (TIME - 2.5).clip(min=0)
_EPSP = (1 - np.exp(-_SINCE_RELEASE / 1.15)) ** 2 * np.exp(-_SINCE_RELEASE / 10.5)
_VOLLEY = 0.6 * np.exp(-(((TIME - VOLLEY_AT) / 0.3) ** 2) / 2)  # mV for each mV/ms of baseline
_ARTEFACT = np.interp(TIME, [-0.1, 0, 0.1, 0.2, 0.3, 0.7], [0, -0.4, -0.4, 0.25, 0.06, 0])


def fitted_line(millivolts: Array) -> tuple[float, float]:
    """The slope, in mV/ms, and the intercept."""
    slope, intercept = np.polyfit(TIME[_ON_SLOPE], millivolts[_ON_SLOPE], 1)
    return float(slope), float(intercept)


_EPSP_SLOPE, _ = fitted_line(_EPSP)


def field_potential(slope: float, baseline: float, noise: Array) -> Array:
    """A sweep whose fitted slope is `slope`. The fibre volley goes by the `baseline` slope alone.

    `noise` holds a standard normal number for each sample.
    """
    others = _ARTEFACT + baseline * _VOLLEY + NOISE * noise
    middle = (SLOPE_FROM + SLOPE_TO) / 2
    others[_ON_SLOPE] -= fitted_line(others)[0] * (TIME[_ON_SLOPE] - middle)
    return np.asarray(others + _EPSP * slope / _EPSP_SLOPE)
