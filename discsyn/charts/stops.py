"""The values at which an interactive figure's slider stops."""

from ..base.settings import Number
from ..model.constants import PARAMETERS, TIME_COURSE
from ..runs.experiment import SETTINGS, Experiment
from .ranges import SLIDERS, Span, axis_range

MOST_STOPS, UNSTEPPED_STOPS = 81, 61
_OVER_MINUTES = {number.name for number in TIME_COURSE}  # which no single run shows


def sliders_of(run: Experiment) -> dict[str, Number]:
    """The settings that can take the slider: the protocol's first, and then the model's."""
    idle = run.idle_settings(PARAMETERS).keys() | _OVER_MINUTES
    if run.repeats == 1:
        idle.add("rate")
    names = [*run.used_settings, "a_over_b", "eta", *PARAMETERS]
    settings = {name: SETTINGS[name] for name in names if name not in idle}
    return {n: s for n, s in settings.items() if isinstance(s, Number) and run[n] is not None}


def usual_stops(setting: Number, present: float) -> list[float]:
    """Round values over the range of its slider or its axis, and the present one."""
    span = SLIDERS.get(setting.name)
    if span is None:
        low, high = axis_range(setting.name, present)
        if low >= high:
            low, high = setting.low, setting.high
        values = Span(low, high, step=1).values(41)
    elif span.step:
        steps = round((span.high - span.low) / span.step)
        stride = next(n for n in (1, 2, 5, 10) if steps // n < MOST_STOPS)
        values = span.values(steps + 1)[::stride]
    else:
        values = [float(f"{value:.3g}") for value in span.values(UNSTEPPED_STOPS)]
    return sorted({present, *(map(round, values) if setting.whole else values)})
