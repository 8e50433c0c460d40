"""What one test pulse of a recording does to the synapses, in a bath that lets it act."""

from functools import lru_cache

import numpy as np

from ...model.parameters import Parameters
from ...model.schemes import stayed_high
from ..model import Model
from ..pathway import INTERVAL, Change, Pulse  # noqa: F401 (released here)
from ..plan import Plan
from ..stage import Stage

LEAST_CHANGE = 0.05 / 40  # chosen: pulses act if 40 of them would change naive synapses by 5%
_ONE_PULSE = Stage(spikes=1)


def pulses_act(plan: Plan) -> bool:
    return any(pulse_in(plan.model, stage) for stage in plan.stages)


def pulse_in(model: Model, stage: Stage) -> Pulse | None:
    """None if the pulse only measures. With the usual magnesium it does: baselines are steady."""
    if model.parameters.blocked(stage.doses).mg >= Parameters(model["preset"]).mg:
        return None
    return _pulse(model, _ONE_PULSE.updated({"block": stage.doses}))


@lru_cache(maxsize=256)
def _pulse(model: Model, one: Stage) -> Pulse | None:
    naive = model.run(one)
    if abs(naive.delta_g) < LEAST_CHANGE:
        return None
    matrix = [model.run(one, start=level).occupancy for level in np.eye(len(naive.occupancy))]
    stayed = float(stayed_high(naive.scheme, *naive.rate_integrals))
    return Pulse(np.array(matrix), stayed, naive.scheme.conductances)
