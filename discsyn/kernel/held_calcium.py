"""A run in which calcium is set, and is not the cell's doing."""

from collections.abc import Iterator

from ..base.arrays import Array
from ..model.calcium_step import CalciumStep
from .equations import AMPA, CA, D
from .model import PreparedModel, prepare


def with_calcium_set(
    model: PreparedModel, state: Array, step: CalciumStep, limits: tuple[float, float]
) -> Iterator[Array]:
    """As `model.steps`. Outside the steps, and in any second pathway, calcium is basal."""
    held = prepare(model.parameters, model.scheme, model.wiring._replace(ca_clamped=True))
    model.pathways(state)[:, CA - AMPA : D - AMPA + 1] = 1, 0, 0
    time, (settle_from, stop) = 0.0, limits
    for start, end in step.spans():
        yield from held.steps(state, time, start)
        state[CA] = step.height
        yield from held.steps(state, start, end)
        state[CA], time = 1, end
    yield from held.steps(state, time, stop, settle_from=settle_from)
