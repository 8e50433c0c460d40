"""What receives a protocol: the constants, the synapse's scheme, and how the two are solved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..base.settings import Flag, Setting
from ..kernel.model import PAPER_STEP, PreparedModel, Wiring, prepare, wiring_for
from ..kernel.periodic import integrated_share
from ..model.constants import PARAMETERS
from ..model.parameters import DEFAULT_PARAMETERS, PRESET, Parameters, as_parameters
from ..model.schemes import SCHEME, Scheme, as_known_scheme, as_scheme
from .integration import TAIL, integrate
from .memory import Memory
from .result import Result
from .stage import Stage

FEEDBACK = Flag(
    "feedback", "AMPA feedback", "Let the synapse's strength scale its own AMPA current."
)
FIXED_STEP = Flag(
    "fixed_step", "Fixed 0.01 ms steps", "Integrate as the paper does: slower, and no different."
)
MODEL_SETTINGS: dict[str, Setting] = {s.name: s for s in (PRESET, SCHEME, FEEDBACK, FIXED_STEP)}
_FIELD_CHECKS: dict[str, Callable[[Any], Any]] = {
    "parameters": as_parameters,
    "scheme": as_known_scheme,
    "feedback": FEEDBACK.check,
    "fixed_step": FIXED_STEP.check,
}
OF_A_MODEL = {*_FIELD_CHECKS, *MODEL_SETTINGS, *PARAMETERS}


@dataclass(frozen=True)
class Model:
    parameters: Parameters = DEFAULT_PARAMETERS
    scheme: Scheme | str = SCHEME.default
    feedback: bool = False
    fixed_step: bool = False

    def __getitem__(self, name: str) -> Any:
        is_constant = name in PARAMETERS or name == "preset"
        return getattr(self.parameters if is_constant else self, name)

    def updated(self, settings: Mapping[str, Any]) -> "Model":
        """With those of the settings that are `OF_A_MODEL`. A preset replaces every parameter."""
        fields = dict(vars(self))
        for name in settings.keys() & _FIELD_CHECKS.keys():
            fields[name] = _FIELD_CHECKS[name](settings[name])
        base = Parameters(settings["preset"]) if "preset" in settings else fields["parameters"]
        fields["parameters"] = base.updated({n: settings[n] for n in settings if n in PARAMETERS})
        return Model(**fields)

    def settings(self) -> dict[str, Any]:
        """What differs from the defaults and the preset."""
        chosen = {name: self[name] for name, s in MODEL_SETTINGS.items() if self[name] != s.default}
        return chosen | self.parameters.changes

    @property
    def levels(self) -> Scheme:
        """Its scheme, with the levels and the rates that the parameters give it."""
        return as_scheme(self.scheme, self.parameters)

    @property
    def tau_lock(self) -> float:
        """The minutes that lock-in takes to mature. A scheme of the user's own needs none."""
        return 0.0 if isinstance(self.scheme, Scheme) else self.parameters.tau_lock

    def wiring(self, stage: Stage, with_second: bool = False) -> Wiring:
        """`with_second` follows the second pathway, though this stage gives it no spikes."""
        return wiring_for(self.feedback, self.fixed_step, stage.hold)._replace(
            pathways=2 if with_second or stage.has_second else 1,
            stimulus=stage.stimulus,
            second_stimulus=stage.second_stimulus,
        )

    def prepared(self, stage: Stage, with_second: bool = False) -> PreparedModel:
        """For the kernel, in this stage's bath and under its clamp."""
        wiring = self.wiring(stage, with_second)
        return prepare(self.parameters.blocked(stage.doses), self.scheme, wiring)

    def run(self, stage: Stage, **options: Any) -> Result:
        """`options` are the `start`, `window` and `progress` of `simulate`."""
        return integrate(self.prepared(stage), stage.spike_times(), **options)

    def run_from(self, memory: Memory, stage: Stage, **options: Any) -> tuple[Result, Memory]:
        """One stage, given to synapses with this past, and how it leaves them."""
        if stage.has_second and not memory.second:
            memory = replace(memory, second=Memory.mature(self.levels.start))
        if memory.second:
            options["second_start"] = memory.second.start
        model = self.prepared(stage, with_second=memory.second is not None)
        result = integrate(model, stage.spike_times(), memory.start, **options)
        after = memory.after(result, self.parameters.tau_lock)
        return _between(memory, result, after), after

    def cost(self, stage: Stage) -> float:
        """Roughly how many integration steps `run` takes."""
        spikes, duration = stage.extent()
        span = duration + TAIL
        if self.fixed_step:
            return span / PAPER_STEP
        steps = 0.7 * span * (1.5 if stage.has_second else 1) + 70 * spikes
        if stage.sets_calcium:
            return steps + 300 * spikes
        if self.feedback or steps < 10_000:
            return steps
        return steps * integrated_share(stage.spike_times()) + 2 * spikes


def _between(before: Memory, result: Result, after: Memory) -> Result:
    """With the synapses that were young before it, and the occupancy that will last."""
    if before.second and result.second and after.second:
        result = replace(result, second=_between(before.second, result.second, after.second))
    young, lasting = tuple(before.young.tolist()), tuple(after.occupancy.tolist())
    return replace(result, occupancy=lasting, young=young)
