"""What the library accepts wherever it wants a model or a protocol."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ..base.errors import InputError, quoted, warn_of_idle
from ..base.settings import listed
from ..model.parameters import DOSES, Parameters
from ..model.protocols import Protocol
from .experiment import Experiment
from .stage import STAGE_SETTINGS, ProtocolLike, Stage, as_stage

ModelLike = Experiment | Parameters | Mapping[str, Any] | str | None

_DEFAULT = Experiment()
_OF_A_BATH = {"block", "hold", *(dose.name for dose in DOSES.values())}
_OF_A_PROTOCOL = {*STAGE_SETTINGS, "stages"} - _OF_A_BATH


def as_model(given: ModelLike) -> Experiment:
    """Accept a preset's name, a mapping of settings, `Parameters`, an `Experiment`, or None."""
    if given is None:
        return _DEFAULT
    if isinstance(given, Experiment):
        return given
    if isinstance(given, Parameters | str):
        return _DEFAULT.updated({"parameters": given})
    if isinstance(given, Mapping):
        if stray := [name for name in given if name in _OF_A_PROTOCOL]:
            raise InputError(f"{stray[0]} is a setting of the protocol, and not of the model.")
        return _DEFAULT.replace(**_named(given))
    raise InputError(
        f"Expected parameters, a preset's name, a mapping or an Experiment (got {quoted(given)})."
    )


def _named(settings: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name): value for name, value in settings.items()}


def parameters_of(given: ModelLike, honoured: Collection[str] = ()) -> Parameters:
    """A model's parameters under its blockers, for work that ignores the rest of it."""
    model = as_model(given)
    others = {"hold": model.own_hold is not None, "scheme": model.scheme != _DEFAULT.scheme}
    for name, is_set in others.items():
        if is_set and name not in honoured:
            warn_of_idle(f"Setting {name} has no effect here: only the parameters are taken.")
    return model.effective


def as_protocol(given: ProtocolLike) -> Stage:
    return Stage().replace(**_named(given)) if isinstance(given, Mapping) else as_stage(given)


def as_protocols(given: Iterable[ProtocolLike]) -> list[Stage]:
    return [as_protocol(item) for item in listed(given, "The protocols")]


def as_run(given: Any, model: ModelLike = None) -> Experiment:
    """An experiment from a protocol, a model, or both. `model` replaces an experiment's own."""
    if model is not None:
        return under(as_model(model), as_protocol(given))
    if isinstance(given, Protocol | Stage) and not isinstance(given, Experiment):
        return _DEFAULT.with_stage(as_stage(given))
    if isinstance(given, Mapping) and not isinstance(given, Parameters):
        return _DEFAULT.replace(**_named(given))
    return as_model(given)


def under(model: Experiment, protocol: Stage) -> Experiment:
    """The model under a protocol, staged or not. Its own blockers and clamp stay on as well."""

    def bathed(stage: Stage) -> Stage:
        hold = model.own_hold if stage.own_hold is None else stage.own_hold
        return as_stage({**stage.stage_values(), "block": model.doses | stage.doses, "hold": hold})

    if isinstance(protocol, Experiment) and protocol.stages:
        stages = [bathed(stage) for stage in protocol.stages]
        return model.with_stage(Stage()).updated({"stages": stages})
    return model.with_stage(bathed(protocol))
