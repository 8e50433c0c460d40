"""A protocol that was given under stated values of some parameters, or of the stimulus."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..model.constants import PARAMETERS, USUAL_BATH_CA
from ..model.parameters import Parameters
from .experiment import Experiment
from .stage import Stage


@dataclass(frozen=True, repr=False)
class Conditioned(Experiment):
    """Any model that receives it takes on its `conditions`, and nothing else of its model."""

    stated: tuple[str, ...] = ()  # their names, since a value may happen to be the default

    @property
    def conditions(self) -> dict[str, float]:
        return {name: self[name] for name in self.stated}


def with_conditions(protocol: Stage, conditions: Mapping[str, float]) -> Stage:
    if not conditions:
        return protocol
    own = {"stages": protocol.sequence} if protocol.is_staged else protocol.stage_values()
    return Conditioned(stated=tuple(sorted(conditions))).updated({**own, **conditions})


def parameters_under(conditions: Mapping[str, float], parameters: Parameters) -> Parameters:
    return parameters.updated({n: conditions[n] for n in conditions if n in PARAMETERS})


def conditions_in_words(protocol: Stage) -> list[str]:
    return [_in_words(name, value) for name, value in protocol.conditions.items()]


def _in_words(name: str, value: float) -> str:
    if name == "bath_ca":
        return f"{USUAL_BATH_CA * value:.4g} mM calcium"
    if name == "mg":
        return f"{value:.4g} mM magnesium"
    unit = PARAMETERS[name].unit if name in PARAMETERS else ""
    return f"{name} {value:.4g} {unit}".strip()
