"""The one place where a call's model and protocol become an experiment.

An experiment holds both. Where a call takes only one of them from it, the other is left out here,
with a warning. The model's blockers, clamp and stimuli serve any protocol that has none of its own.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ..base.errors import InputError, quoted, warn_of_idle
from ..base.settings import listed
from ..display.wording import a_few
from ..model.parameters import BLOCKERS, DOSES, Parameters
from ..model.protocols import Protocol
from .conditions import with_conditions
from .experiment import Experiment, experiment_of
from .model import Model
from .stage import STAGE_SETTINGS, STIMULI, ProtocolLike, Stage, as_stage

ModelLike = Experiment | Parameters | Mapping[str, Any] | str | None

_DEFAULT = Experiment()
_OF_A_BATH = {"block", "hold", *STIMULI, *(dose.name for dose in DOSES.values())}
_OF_A_PROTOCOL = {*STAGE_SETTINGS, "stages"} - _OF_A_BATH
BESIDE_PARAMETERS = ("hold", *STIMULI, "scheme", "feedback", "fixed_step")  # the rest of a model


def as_model(given: ModelLike, protocols: Sequence[Stage] = ()) -> Experiment:
    """Accept a preset's name, a mapping of settings, `Parameters`, an `Experiment`, or None.

    `protocols` are those that it will receive, which may have a use for a second stimulus.
    """
    if given is None:
        return _DEFAULT
    if isinstance(given, Experiment):
        return given
    if isinstance(given, Parameters | str):
        return _DEFAULT.updated({"parameters": given})
    if isinstance(given, Mapping):
        if stray := [name for name in given if name in _OF_A_PROTOCOL]:
            raise InputError(f"{stray[0]} is a setting of the protocol, and not of the model.")
        settings, lent = _named(given), {}
        if any(stage.has_second for protocol in protocols for stage in protocol.sequence):
            lent["second_stimulus"] = settings.pop("second_stimulus", _DEFAULT.second_stimulus)
        return _DEFAULT.replace(**settings).updated(lent)
    raise InputError(
        f"Expected parameters, a preset's name, a mapping or an Experiment (got {quoted(given)})."
    )


def _named(settings: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name): value for name, value in settings.items()}


def warn_of_left_out(names: Sequence[str], why: str) -> None:
    if names:
        warn_of_idle(f"Setting {a_few(names, ' or ')} has no effect here: {why}.")


def protocol_settings_of(experiment: Experiment) -> list[str]:
    """The names of what it sets of its protocol."""
    if experiment.stages:
        return ["stages"]
    return [name for name in experiment.essential().settings() if name in _OF_A_PROTOCOL]


def without_protocol(experiment: Experiment) -> Experiment:
    kept = {"hold": experiment.own_hold, **experiment.stimuli}
    return experiment.with_stage(experiment.bath.updated(kept))


def without_model(protocol: Stage) -> Stage:
    if protocol.is_staged:
        return with_conditions(experiment_of(Model(), protocol.sequence), protocol.conditions)
    return with_conditions(as_stage(protocol.stage_values()), protocol.conditions)


def only_model(given: ModelLike) -> Experiment:
    """A model for work that brings its own protocols."""
    model = as_model(given)
    _warn_of_protocol(model)
    return without_protocol(model)


def _warn_of_protocol(model: Experiment) -> None:
    why = "only the model is taken from that experiment, and not its protocol"
    warn_of_left_out(protocol_settings_of(model), why)


def parameters_of(given: ModelLike, honoured: Collection[str] = ()) -> Parameters:
    """A model's parameters under its blockers, for work that ignores the rest of it."""
    model = only_model(given)
    others = [name for name in model.settings() if name in BESIDE_PARAMETERS]
    left_out = [name for name in others if name not in honoured]
    warn_of_left_out(left_out, "only the parameters are taken")
    return model.effective


def part_of(model: Experiment, used: Collection[str], why: str) -> Experiment:
    """For work that takes only its scheme and the `used` parameters, under its blockers."""
    others = [name for name in model.settings() if name in BESIDE_PARAMETERS and name != "scheme"]
    others += [name for name in model.parameters.changes if name not in used]
    idle = [name for name in model.block if not BLOCKERS[name].acts_on(used)]
    warn_of_left_out(others, why)
    if idle:
        warn_of_idle(f"Setting block has no effect for {a_few(idle, ' or ')}: {why}.")
    return model


def as_protocol(given: ProtocolLike) -> Stage:
    return Stage().replace(**_named(given)) if isinstance(given, Mapping) else as_stage(given)


def as_protocols(given: Iterable[ProtocolLike]) -> list[Stage]:
    return [as_protocol(item) for item in listed(given, "The protocols")]


def only_protocols(given: Iterable[ProtocolLike], why: str) -> list[Stage]:
    """Protocols for work that has no use for their own models."""
    protocols = as_protocols(given)
    warn_of_left_out(_own_model_settings(protocols, _DEFAULT), why)
    return [without_model(protocol) for protocol in protocols]


def as_run(given: Any, model: ModelLike = None) -> Experiment:
    """An experiment from a protocol, a model, or both. `model` replaces an experiment's own."""
    if model is not None:
        return as_runs([given], model)[0]
    if isinstance(given, Protocol | Stage) and not isinstance(given, Experiment):
        return _DEFAULT.with_stage(as_stage(given))
    if isinstance(given, Mapping) and not isinstance(given, Parameters):
        return _DEFAULT.replace(**_named(given))
    return as_model(given)


def as_runs(given: Iterable[ProtocolLike], model: ModelLike = None) -> list[Experiment]:
    """An experiment for each protocol: with `model`, or else with the protocol's own."""
    protocols = as_protocols(given)
    if model is None:
        return [as_run(protocol) for protocol in protocols]
    receiver = as_model(model, protocols)
    why = "the model that was given takes the place of the experiment's own"
    warn_of_left_out(_own_model_settings(protocols, receiver), why)
    stated = [name for name in stated_by_all(protocols) if name in receiver.settings()]
    warn_of_left_out(stated, "each row states its own")
    runs = [under(receiver, protocol) for protocol in protocols]
    if protocol_settings_of(receiver) and not any(_same_protocol(receiver, run) for run in runs):
        _warn_of_protocol(receiver)
    return runs


def stated_by_all(protocols: Sequence[Stage]) -> list[str]:
    """The settings that are a condition of every one of them."""
    first = protocols[0].conditions if protocols else {}
    return [name for name in first if all(name in each.conditions for each in protocols)]


def _own_model_settings(protocols: Sequence[Stage], model: Experiment) -> list[str]:
    """What the experiments among these protocols set of their models, and `model` does not."""
    names = [
        name
        for protocol in protocols
        if isinstance(protocol, Experiment)
        for name, value in protocol.receiver.settings().items()
        if model[name] != value and name not in protocol.conditions
    ]
    return list(dict.fromkeys(names))


def _same_protocol(own: Experiment, run: Experiment) -> bool:
    """Whether `run` has the stages of `own`, or its spikes and any clamp that they bring."""
    if own.stages:
        return under(own, own).stages == run.stages
    if run.stages or (own.hold is not None and run.hold is None):
        return False
    return own.spike_times() == run.spike_times()


def under(model: Experiment, protocol: Stage) -> Experiment:
    """The model under a protocol, staged or not. Its blockers, clamp and stimuli stay as well."""
    if protocol.conditions:
        model = model.updated(protocol.conditions)

    def bathed(stage: Stage) -> Stage:
        hold = _clamp_lent(model, stage) if stage.own_hold is None else stage.own_hold
        if not (model.block or model.stimuli) and hold == stage.own_hold:
            return stage
        lent = {"block": model.doses | stage.doses, "hold": hold}
        return stage.updated(lent | model.stimuli | stage.stimuli)

    if protocol.is_staged:
        return experiment_of(model.receiver, [bathed(stage) for stage in protocol.sequence])
    return model.with_stage(bathed(protocol))


def _clamp_lent(model: Experiment, stage: Stage) -> float | None:
    """A clamp that came with the model's protocol goes with its spike times, and with no others."""
    if model.hold == model.own_hold or model.stages or stage.protocol != "free":
        return model.own_hold
    return model.hold if stage.pattern in (model.pattern, model.spike_times()) else None
