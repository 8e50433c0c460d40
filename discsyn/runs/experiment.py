"""The one value that a page, a link, a file, a lesson step and a command line all describe."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

from ..base.errors import InputError, quoted, unknown
from ..base.settings import Choice, Flag, Setting, listed
from ..kernel.model import PAPER_STEP, Model, prepare, wiring_for
from ..kernel.periodic import integrated_share
from ..model.constants import PARAMETERS
from ..model.parameters import BLOCK, DEFAULT_PARAMETERS, DOSES, PRESET, Parameters, as_parameters
from ..model.protocols import (
    BURSTS,
    DELAY,
    GAP,
    HOLD,
    ISI,
    POST,
    PRE,
    RATE,
    REPEATS,
    SPIKES,
    WAIT,
    Protocol,
)
from ..model.schemes import SCHEME, Scheme
from .simulation import TAIL, Result, simulate

MAX_STAGES = 12
STEPS_PER_SECOND = 1_500_000  # a cautious figure for one core; it turns a cost into a wait

PROTOCOL = Choice(
    "protocol",
    "Protocol",
    "burst",
    {
        "burst": "Presynaptic burst",
        "pair": "Spike pair",
        "doublet": "Postsynaptic doublet",
        "theta": "Theta burst",
        "pairing": "Pairing under clamp",
        "free": "Your own spike times",
    },
    "The pattern of spikes that the synapse is given.",
)
FEEDBACK = Flag(
    "feedback", "AMPA feedback", "Let the synapse's strength scale its own AMPA current."
)
FIXED_STEP = Flag(
    "fixed_step", "Fixed 0.01 ms steps", "Integrate as the paper does: slower, and no different."
)

# Each kind of protocol: its factory, and the settings that are the factory's arguments.
_KINDS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "burst": (Protocol.burst, ("isi", "spikes")),
    "pair": (Protocol.pair, ("delay",)),
    "doublet": (Protocol.doublet, ("delay", "gap")),
    "theta": (Protocol.theta_burst, ("bursts",)),
    "pairing": (Protocol.pairing, ()),
    "free": (Protocol, ("pre", "post")),
}
_SPIKE_SETTINGS: tuple[Setting, ...] = (
    PROTOCOL,
    ISI,
    SPIKES,
    DELAY,
    GAP,
    BURSTS,
    PRE,
    POST,
    REPEATS,
    RATE,
)
_CONDITIONS: tuple[Setting, ...] = (BLOCK, HOLD, WAIT, *DOSES.values())
STAGE_SETTINGS: dict[str, Setting] = {
    setting.name: setting for setting in _SPIKE_SETTINGS + _CONDITIONS
}
MODEL_SETTINGS: dict[str, Setting] = {s.name: s for s in (PRESET, SCHEME, FEEDBACK, FIXED_STEP)}
SETTINGS: dict[str, Setting] = {**STAGE_SETTINGS, **MODEL_SETTINGS, **PARAMETERS}


@dataclass(frozen=True)
class Stage:
    """A protocol, described by its settings, and the blockers and clamp present during it."""

    protocol: str = PROTOCOL.default
    isi: float = ISI.default
    spikes: int = int(SPIKES.default)
    delay: float = DELAY.default
    gap: float = GAP.default
    bursts: int = int(BURSTS.default)
    pre: Sequence[float] = ()
    post: Sequence[float] = ()
    repeats: int = int(REPEATS.default)
    rate: float = RATE.default
    block: Sequence[str] = ()
    _: KW_ONLY
    hold: float | None = None
    wait: float | None = None
    dose_phosphatase: float = 100
    dose_kinase: float = 100
    dose_nmda: float = 100
    dose_mg: float = 100
    dose_t_channel: float = 100

    def __post_init__(self) -> None:
        for name, setting in STAGE_SETTINGS.items():
            if (value := getattr(self, name)) is not setting.default:
                object.__setattr__(self, name, setting.check(value))
        if self.protocol == "pairing" and self.hold is None:
            object.__setattr__(self, "hold", 0.0)

    @property
    def protocol_settings(self) -> tuple[str, ...]:
        """The names of the settings that shape this kind of protocol."""
        return (*_KINDS[self.protocol][1], "repeats", *(["rate"] if self.repeats > 1 else []))

    @property
    def doses(self) -> dict[str, float]:
        """The percentage that each blocker present blocks."""
        return {name: getattr(self, DOSES[name].name) for name in self.block}

    @property
    def used_settings(self) -> tuple[str, ...]:
        """The names of the settings that can change this stage's run."""
        doses = (DOSES[name].name for name in self.block)
        return ("protocol", *self.protocol_settings, "block", *doses, "hold")

    @property
    def bath(self) -> "Stage":
        """The blockers and their doses alone."""
        doses: dict[str, Any] = {DOSES[name].name: dose for name, dose in self.doses.items()}
        return Stage(block=self.block, **doses)

    @cached_property
    def pattern(self) -> Protocol:
        """The spikes of one repeat."""
        return self._pattern({})

    def spike_times(self, **changes: float) -> Protocol:
        """Every spike; `changes` stand in for settings, more cheaply than `replace` would."""
        pattern = self._pattern(changes) if changes else self.pattern
        return pattern.repeated(
            changes.get("repeats", self.repeats), changes.get("rate", self.rate)
        )

    def _pattern(self, changes: Mapping[str, float]) -> Protocol:
        factory, arguments = _KINDS[self.protocol]
        pattern: Protocol = factory(*(changes.get(name, getattr(self, name)) for name in arguments))
        return pattern

    def extent(self) -> tuple[int, float]:
        """The number of spikes and the ms from first to last. Raises past a protocol's limits."""
        return self.pattern.extent_if_repeated(self.repeats, self.rate)

    def settings(self) -> dict[str, Any]:
        """What differs from the defaults."""
        values = {name: getattr(self, name) for name in STAGE_SETTINGS}
        return {name: value for name, value in values.items() if value != SETTINGS[name].default}

    def replace(self, /, **settings: Any) -> Self:
        for name in settings.keys() - STAGE_SETTINGS.keys():
            raise unknown("setting of a stage", name, STAGE_SETTINGS)
        return dataclasses.replace(self, **settings)


@dataclass(frozen=True)
class Experiment(Stage):
    """A protocol with its blockers, the model that receives it, and any staged sequence."""

    parameters: Parameters = DEFAULT_PARAMETERS
    scheme: Scheme | str = SCHEME.default
    feedback: bool = False
    fixed_step: bool = False
    stages: Sequence[Stage] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "parameters", as_parameters(self.parameters))
        object.__setattr__(self, "feedback", FEEDBACK.check(self.feedback))
        object.__setattr__(self, "fixed_step", FIXED_STEP.check(self.fixed_step))
        object.__setattr__(self, "stages", _stages(self.stages) if self.stages != () else ())
        if not isinstance(self.scheme, Scheme):
            SCHEME.check(self.scheme)

    @classmethod
    def of(cls, /, **settings: Any) -> "Experiment":
        """An experiment from flat settings: `Experiment.of(protocol="pair", delay=5, eta=3)`."""
        return cls().replace(**settings)

    def replace(self, /, **settings: Any) -> Self:
        """A copy with these settings changed. A new `preset` replaces every parameter."""
        for name in settings.keys() - SETTINGS.keys() - {"stages"}:
            raise unknown("setting", name, SETTINGS)
        base = Parameters(settings.pop("preset")) if "preset" in settings else self.parameters
        changes = {name: settings.pop(name) for name in list(settings) if name in PARAMETERS}
        return dataclasses.replace(self, parameters=base.replace(**changes), **settings)

    def __getitem__(self, name: str) -> Any:
        if name in PARAMETERS or name == "preset":
            return getattr(self.parameters, name)
        return getattr(self, name)

    def settings(self) -> dict[str, Any]:
        """What differs from the defaults and the preset; `Experiment.of` takes it back."""
        model = {name: self[name] for name, s in MODEL_SETTINGS.items() if self[name] != s.default}
        stages = {"stages": [stage.settings() for stage in self.stages]} if self.stages else {}
        return super().settings() | model | self.parameters.changes | stages

    def with_stage(self, stage: Stage) -> "Experiment":
        """This model under another protocol and other blockers, with no staged sequence."""
        return self.replace(stages=(), **{name: getattr(stage, name) for name in STAGE_SETTINGS})

    def essential(self) -> "Experiment":
        """The same run without the settings that it ignores, so that equal runs compare equal."""
        used = self.used_settings
        idle = {n: STAGE_SETTINGS[n].default for n in Stage.settings(self) if n not in used}
        return self.replace(stages=(), **idle) if idle or self.stages else self

    @property
    def effective(self) -> Parameters:
        """The parameters as the blockers leave them."""
        return self.parameters.blocked(self.doses)

    def model(self) -> Model:
        wiring = wiring_for(self.feedback, self.fixed_step, self.hold)
        return prepare(self.effective, self.scheme, wiring)

    def run(self, **options: Any) -> Result:
        """`simulate` the protocol; `options` are its `start`, `window` and `progress`."""
        return simulate(
            self.spike_times(),
            self.parameters,
            block=self.doses,
            hold=self.hold,
            scheme=self.scheme,
            feedback=self.feedback,
            fixed_step=self.fixed_step,
            **options,
        )

    def check_rest(self) -> None:
        """Raise if these parameters leave the cell no resting state to start from."""
        _ = self.model().rest

    def cost(self) -> float:
        """Roughly how many integration steps `run` takes."""
        spikes, duration = self.extent()
        span = duration + TAIL
        if self.fixed_step:
            return span / PAPER_STEP
        steps = 0.7 * span + 70 * spikes
        if self.feedback or steps < 10_000:
            return steps
        return steps * integrated_share(self.spike_times()) + 2 * spikes


def _stages(given: Any) -> tuple[Stage, ...]:
    stages = []
    for number, stage in enumerate(listed(given, "The stages"), start=1):
        if number > MAX_STAGES:
            raise InputError(f"An experiment may have at most {MAX_STAGES} stages.")
        if not isinstance(stage, Stage | Mapping):
            raise InputError(f"Stage {number} must be a table of settings (got {quoted(stage)}).")
        stages.append(stage if isinstance(stage, Stage) else Stage().replace(**stage))
    return tuple(stages)
