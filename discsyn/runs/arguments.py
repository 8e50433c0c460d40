"""What the library accepts wherever it wants a model or a protocol."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..base.errors import InputError, quoted
from ..base.settings import listed
from ..model.parameters import Parameters
from ..model.protocols import Protocol
from .experiment import Experiment
from .stage import ProtocolLike, Stage, as_stage

ModelLike = Experiment | Parameters | Mapping[str, Any] | str | None

_DEFAULT = Experiment()


def as_model(given: ModelLike) -> Experiment:
    """Accept a preset's name, a mapping of settings, `Parameters`, an `Experiment`, or None."""
    if given is None:
        return _DEFAULT
    if isinstance(given, Experiment):
        return given
    if isinstance(given, Parameters | str):
        return _DEFAULT.updated({"parameters": given})
    if isinstance(given, Mapping):
        return _DEFAULT.replace(**{str(name): value for name, value in given.items()})
    raise InputError(
        f"Expected parameters, a preset's name, a mapping or an Experiment (got {quoted(given)})."
    )


def as_protocols(given: Iterable[ProtocolLike]) -> list[Stage]:
    return [as_stage(item) for item in listed(given, "The protocols")]


def as_run(given: ProtocolLike | ModelLike, model: ModelLike = None) -> Experiment:
    """An experiment from a protocol, a model, or both."""
    is_bare_protocol = isinstance(given, Protocol | Stage) and not isinstance(given, Experiment)
    if model is not None or is_bare_protocol:
        return under(as_model(model), as_stage(given))
    return as_model(given)  # type: ignore[arg-type]


def under(model: Experiment, protocol: Stage) -> Experiment:
    """The model under a protocol, staged or not. Its own blockers and clamp stay on as well."""

    def bathed(stage: Stage) -> Stage:
        hold = model.own_hold if stage.hold is None else stage.own_hold
        return as_stage({**stage.stage_values(), "block": model.doses | stage.doses, "hold": hold})

    if isinstance(protocol, Experiment) and protocol.stages:
        stages = [bathed(stage) for stage in protocol.stages]
        return model.with_stage(Stage()).updated({"stages": stages})
    return model.with_stage(bathed(protocol))
