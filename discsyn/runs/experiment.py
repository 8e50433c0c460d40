"""The one value that a page, a link, a file, a lesson step and a command line all describe."""

import copy
import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from ..base.errors import InputError, quoted, unknown, warn_caller, warn_of_idle
from ..base.settings import Setting, listed
from ..display.wording import counted, short_call
from ..kernel.model import PreparedModel
from ..model.constants import BEFORE_CALCIUM, PARAMETERS
from ..model.parameters import DEFAULT_PARAMETERS, Parameters
from ..model.protocols import Protocol
from ..model.schemes import SCHEME, SHAPING_PARAMETERS, Scheme
from .memory import Memory
from .model import FEEDBACK, FIXED_STEP, MODEL_SETTINGS, OF_A_MODEL, Model  # noqa: F401 (released here)
from .plan import Plan
from .progress import Progress, no_progress
from .recipes import falls_short, recipe_behind
from .result import Result
from .stage import PROTOCOL, STAGE_SETTINGS, Stage, as_stage  # noqa: F401 (released here)

MAX_STAGES = 12
STEPS_PER_SECOND = 1_500_000  # a cautious figure for one core; it turns a cost into a wait
SETTINGS: dict[str, Setting] = {**STAGE_SETTINGS, **MODEL_SETTINGS, **PARAMETERS}


def as_stages(given: Any) -> tuple[Stage, ...]:
    """Plain stages. An experiment among them stands for its own stages, or for its protocol."""
    stages: list[Stage] = []
    for number, item in enumerate(listed(given, "The stages"), start=1):
        stage = as_stage(item, f"Stage {number}")
        if isinstance(stage, Experiment):
            if stage.receiver != Model():
                warn_of_idle(f"Stage {number} has a model of its own, which has no effect there.")
            stages += [as_stage(own.stage_values()) for own in stage.sequence]
        else:
            stages.append(stage)
        if len(stages) > MAX_STAGES:
            raise InputError(f"An experiment may have at most {MAX_STAGES} stages.")
    return tuple(stages)


@dataclass(frozen=True, repr=False)
class Experiment(Stage):
    """A protocol or a sequence of them, with the model that receives it.

    It has every setting of a `Stage`. `Experiment.of` also takes a preset and any parameter.

    Parameters
    ----------
    parameters : Parameters, str or mapping
        The constants of the model.
    scheme : Scheme or str
        The synapse's levels and the moves between them.
    feedback, fixed_step : bool
        As in `simulate`.
    stages : sequence of Stage, Protocol or mapping
        Up to 12, given in turn. They take the place of the experiment's own protocol and bath.

    Examples
    --------
    >>> experiment = Experiment.of(protocol="pair", delay=5, preset="revised")
    >>> round(experiment.run().delta_g, 2)
    0.2
    >>> experiment.replace(eta=3)
    Experiment.of(protocol='pair', preset='revised', eta=3.0)
    """

    parameters: Parameters = DEFAULT_PARAMETERS
    scheme: Scheme | str = SCHEME.default
    feedback: bool = False
    fixed_step: bool = False
    stages: Sequence[Stage] = ()

    names_its_constants = False  # and has not just the paper's, for want of any

    def __post_init__(self, _implied_hold: Any) -> None:
        model = Model().updated(vars(self.receiver))
        is_named = model.parameters is not DEFAULT_PARAMETERS
        vars(self).update(vars(model), stages=as_stages(self.stages), names_its_constants=is_named)
        super().__post_init__(_implied_hold)

    @classmethod
    def of(cls, /, **settings: Any) -> "Experiment":
        """An experiment from flat settings: `Experiment.of(protocol="pair", delay=5, eta=3)`."""
        return cls().replace(**settings)

    def _adopt(self, settings: Mapping[str, Any]) -> None:
        for name in settings:
            if name not in SETTINGS and name not in ("parameters", "stages"):
                raise unknown("setting", name, SETTINGS)
        values = vars(self)
        if not OF_A_MODEL.isdisjoint(settings):
            model = self.receiver.updated(settings)
            is_named = self.names_its_constants or model.parameters is not self.parameters
            values.update(vars(model), names_its_constants=is_named)
        if "stages" in settings:
            values["stages"] = as_stages(settings["stages"])
        super()._adopt({n: v for n, v in settings.items() if n in STAGE_SETTINGS})

    def replace(self, /, **settings: Any) -> Self:
        """A copy with these settings changed. A new `preset` replaces every parameter."""
        return super().replace(**settings)

    def _overruled(self, settings: Mapping[str, Any]) -> dict[str, str]:
        overruled = super()._overruled(settings)
        if "parameters" in settings and "preset" in settings:
            overruled["parameters"] = "preset"
        return overruled

    def idle_settings(self, given: Iterable[str] = ()) -> dict[str, str]:
        idle = super().idle_settings(given)
        if isinstance(self.scheme, Scheme):
            changed = SHAPING_PARAMETERS.intersection([*self.parameters.changes, *given])
            idle |= dict.fromkeys(changed, "a Scheme of your own states its levels and rates")
        if self.sets_calcium and not self.stages:
            changed = BEFORE_CALCIUM.intersection([*self.parameters.changes, *given])
            idle |= dict.fromkeys(changed, "a step sets the calcium, whatever the cell does")
        return idle

    @property
    def _in_effect(self) -> tuple[str, ...]:
        return () if self.stages else self.used_settings

    def _remedy(self, name: str) -> str:
        return "set it in a stage, or drop the stages" if self.stages else super()._remedy(name)

    def _warn_of_idle(self, given: Collection[str]) -> None:
        super()._warn_of_idle(given)
        if not (self.sets_calcium or PARAMETERS.keys().isdisjoint(given)):
            self.effective.warn_of_knock_outs(given)
        if "stages" in given:
            for number, stage in enumerate(self.stages, start=1):
                if note := stage.idle_note(stage.settings()):
                    warn_of_idle(f"Stage {number}: {note}")

    @property
    def _context(self) -> str:
        if self.stages:
            return "with a staged experiment"
        return "here" if isinstance(self.scheme, Scheme) else super()._context

    def __getitem__(self, name: str) -> Any:
        if name in PARAMETERS or name == "preset":
            return getattr(self.parameters, name)
        return getattr(self, name)

    def settings(self) -> dict[str, Any]:
        """What differs from the defaults and the preset; `Experiment.of` takes it back."""
        stages = {"stages": [stage.settings() for stage in self.stages]} if self.stages else {}
        return super().settings() | self.receiver.settings() | stages

    def __repr__(self) -> str:
        shown = {name: quoted(value) for name, value in self.settings().items()}
        if self.stages:
            shown["stages"] = f"<{counted(len(self.stages), 'stage')}>"
        return short_call("Experiment.of", (f"{name}={text}" for name, text in shown.items()))

    def spike_times(self, **changes: float) -> Protocol:
        if self.stages:
            warn_of_idle("Setting stages has no effect on spike_times: ask each stage for its own.")
        return super().spike_times(**changes)

    def with_stage(self, stage: Stage) -> "Experiment":
        """This model under another protocol and other blockers, with no staged sequence."""
        changed = copy.copy(self)
        changed._take_stage(stage)
        vars(changed)["stages"] = ()
        return changed

    def essential(self) -> "Experiment":
        """The same run without the settings that it ignores, so that equal runs compare equal."""
        idle = {n: STAGE_SETTINGS[n].default for n in self._changed if n not in self._in_effect}
        return self.updated(idle) if idle else self

    @property
    def effective(self) -> Parameters:
        """The parameters as the blockers leave them."""
        return self.parameters.blocked(self.doses)

    @property
    def receiver(self) -> Model:
        """Its model alone, with no protocol and no bath."""
        return Model(self.parameters, self.scheme, self.feedback, self.fixed_step)

    @property
    def sequence(self) -> Sequence[Stage]:
        return self.stages or (self,)

    @property
    def is_staged(self) -> bool:
        return bool(self.stages)

    @property
    def plan(self) -> Plan:
        """Its model, and its stages or else its protocol, before which nothing can be waited."""
        stages = tuple(self.stages) or (as_stage(self.stage_values() | {"wait": None}),)
        return Plan(self.receiver, stages)

    def model(self) -> PreparedModel:
        return self.receiver.prepared(self)

    def run(self, **options: Any) -> Result:
        """Simulate it. `options` are the `start`, `window` and `progress` of `simulate`.

        With stages, this is the result of the last, whose ΔG counts from the naive synapse.
        `run_stages` gives all of them.
        """
        if not self.stages:
            return self.receiver.run(self, **options).of_experiment(self)
        settled = True
        for result in self.each_stage(**options):
            settled = settled and result.settled
        return dataclasses.replace(result, settled=settled)

    def each_stage(
        self,
        start: Sequence[float] | None = None,
        window: tuple[float, float] | None = None,
        progress: Progress = no_progress,
        quiet: bool = False,
    ) -> Iterator[Result]:
        """The result of each stage in turn. `start` is for the first, and `window` for the last.

        Unless `quiet`, a recipe that does not saturate brings a warning.
        """
        recipe = None if quiet else recipe_behind(self.stages)
        outcomes = zip(self.sequence, self.plan.each_stage(start, window, progress), strict=True)
        for number, (stage, result) in enumerate(outcomes, start=1):
            if recipe and falls_short(stage, result):
                warn_caller(
                    f"Stage {number} of this recipe is too short to saturate this model, so the "
                    f"paper's formulas do not apply. Run saturated_recipe({recipe!r}, model)."
                )
            yield result.of_experiment(self.with_stage(stage))

    def stage_from(
        self,
        memory: Memory,
        stage: Stage,
        window: tuple[float, float] | None = None,
        progress: Progress = no_progress,
    ) -> tuple[Result, Memory]:
        """One stage, given to synapses with this past, and how it leaves them."""
        result, after = self.receiver.run_from(memory, stage, window=window, progress=progress)
        return result.of_experiment(self.with_stage(stage)), after

    def check_waits(self) -> None:
        self.plan.check_waits()

    def check_rest(self) -> None:
        """Raise if these parameters leave the cell no resting state to start from."""
        _ = self.model().rest

    def cost(self) -> float:
        """Roughly how many integration steps `run` takes."""
        return sum(map(self.receiver.cost, self.sequence))


_DEFAULT = Experiment()


def experiment_of(model: Model, stages: Sequence[Stage] = ()) -> Experiment:
    return _DEFAULT.updated({**vars(model), "stages": stages})


def runs_of(plan: Plan) -> list[Experiment]:
    """Each stage as an experiment of its own."""
    return list(map(experiment_of(plan.model).with_stage, plan.stages))


def stages_of(protocol: Stage) -> Sequence[Stage]:
    """As released."""
    return protocol.sequence
