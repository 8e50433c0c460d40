"""All that one browser tab is looking at. The browser holds it; servers keep none of it."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from discsyn import BLOCKERS, RECIPES, Experiment, InputError, Scheme, Stage
from discsyn.base.errors import quoted, unknown
from discsyn.fitting.optimise import SPIKE_SIZES
from discsyn.runs.experiment import SETTINGS, STAGE_SETTINGS
from discsyn.runs.recipes import recipe_named

from .practical import NO_CLASS, OF_BOTTLES, OWN_NAME
from .view import PRIVATE, VIEW

MAX_PINS = 4
PIN_NAMES = "ABCD"
BLOCKER_SWITCHES = {f"block_{name}": name for name in BLOCKERS}
MOMENT = Stage("free")  # a stage with no spikes, which marks a moment in the slice's recording
FRESH = (MOMENT,)  # the stages of a fresh slice
AMONG_ANSWERS = ("student", "written", OWN_NAME.name, *OF_BOTTLES)  # controls that are kept there

_PRIVATE_NAMES = {setting.name for setting in PRIVATE}
_OUTLASTING = {*_PRIVATE_NAMES, "embed", "class"}
_DRAG = "frame"  # the topic of a drag under way, as released requests spell it
_DEFAULT = Experiment()
_KNOWN = {*SETTINGS, *VIEW, "stages", "pins"}


@dataclass(frozen=True)
class Workspace:
    experiment: Experiment = _DEFAULT
    view: Mapping[str, Any] = field(default_factory=dict)  # not at default, in VIEW's order
    pins: Mapping[str, Experiment] = field(default_factory=dict)
    # What no link or file holds: lesson answers, the names of uploads, a fit, a drag under way.
    local: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def change(self, settings: Mapping[str, Any]) -> "Workspace":
        """A copy with these flat settings, of the experiment or the view, validated."""
        if strange := settings.keys() - _KNOWN:
            raise unknown("setting", min(strange), _KNOWN)
        if "stages" in settings:  # washes go by the numbers of the stages
            settings = {"washes": "", **settings}
        view = {**self.view, **{n: VIEW[n].check(v) for n, v in settings.items() if n in VIEW}}
        zoom = view.get("zoom", ())
        if zoom and (len(zoom) != 2 or zoom[1] - zoom[0] < 0.01):
            raise InputError("The time window needs two different times, such as 0, 50.")
        own = {name: v for name, v in settings.items() if name not in VIEW and name != "pins"}
        return Workspace(
            experiment=_for_the_page(self.experiment, own) if own else self.experiment,
            view={n: view[n] for n in VIEW if n in view and view[n] != VIEW[n].default},
            pins=_pins(settings["pins"]) if "pins" in settings else self.pins,
            local=self.local,
        )

    def afresh(self, settings: Mapping[str, Any]) -> "Workspace":
        """The defaults with these settings; what is private, and the compact view, carry over."""
        kept = {name: value for name, value in self.view.items() if name in _OUTLASTING}
        return Workspace(view=kept, local=self.local).change(settings)

    def remember(self, topic: str, values: Mapping[str, Any]) -> "Workspace":
        """Kept as the browser will send it back (2.0 as 2), so that tasks' keys stay the same."""
        echoed = json.loads(json.dumps(values), parse_float=_as_javascript)
        return dataclasses.replace(self, local={**self.local, topic: echoed})

    def with_answer(self, key: str, text: str) -> "Workspace":
        return self.remember("answers", {**self.recall("answers"), key: text})

    def recall(self, topic: str) -> Mapping[str, Any]:
        return self.local.get(topic, {})

    def settings(self, private: bool = False) -> dict[str, Any]:
        """What differs from the defaults, flat; `change` takes it back."""
        view = {n: v for n, v in self.view.items() if private or n not in _PRIVATE_NAMES}
        pins = {name: pin.settings() for name, pin in self.pins.items()}
        return view | self.experiment.settings() | ({"pins": pins} if pins else {})

    def __getitem__(self, name: str) -> Any:
        """The value that the control `name` shows."""
        if name == "average":
            return "average" in self.view or "slice" not in self.view
        if name in VIEW:
            return self.view.get(name, VIEW[name].default)
        if name in BLOCKER_SWITCHES:
            return BLOCKER_SWITCHES[name] in self.edited.block
        if name in AMONG_ANSWERS:
            return str(self.recall("answers").get(self.answer_key(name), ""))
        if name == "dendritic_spike":
            return "large" if self["g_to_dend"] >= SPIKE_SIZES["large"]["g_to_dend"] else "small"
        if name == "any_preset":
            return self.experiment["preset"]
        if name == "recipe":
            return recipe_named(self.stages) or "custom"
        return getattr(self.edited, name) if name in STAGE_SETTINGS else self.experiment[name]

    def answer_key(self, control: str) -> str:
        """Where the student's name, or what they wrote or chose, is kept among the answers."""
        if control in OF_BOTTLES:
            return f"{self.bottle_token}/{control}"
        return f"{self['lesson']}/{self['step']}" if control == "written" else "student"

    @property
    def class_code(self) -> str:
        """From the teacher's link, which may have been opened on an earlier visit."""
        return str(self["class"] or self.recall("answers").get("class", ""))

    @property
    def bottle_token(self) -> str:
        """That of the student's bottles. Those of no class give way to a class's."""
        token = str(self.recall("answers").get("bottles", ""))
        return "" if token.startswith(f"{NO_CLASS}:") and self.class_code else token

    @property
    def dragging(self) -> bool:
        return bool(self.recall(_DRAG))

    def with_drag(self, under_way: bool) -> "Workspace":
        return self.remember(_DRAG, {"held": 1} if under_way else {})

    @property
    def model(self) -> Experiment:
        """The experiment without its protocol, for pages that bring their own."""
        return self.experiment.with_stage(self.experiment.bath)

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(self.experiment.stages) or RECIPES["a_over_b"].stages

    @property
    def stage_index(self) -> int:
        return min(int(self["stage"]), len(self.stages)) - 1

    @property
    def edited(self) -> Stage:
        """What the protocol controls act on: the chosen stage, or else the experiment itself."""
        return self.stages[self.stage_index] if self["page"] == "stages" else self.experiment

    @property
    def subject(self) -> Experiment:
        """The experiment that this page runs."""
        stages = self.stages if self["page"] == "stages" else ()
        if stages == self.experiment.stages:
            return self.experiment
        return self.experiment.updated({"stages": stages})


def _for_the_page(experiment: Experiment, settings: Mapping[str, Any]) -> Experiment:
    changed = experiment.updated(settings)
    if isinstance(changed.scheme, Scheme):
        raise InputError(
            "It has a scheme of its own, which the page cannot draw. Run it with `discsyn run`."
        )
    return changed


def _as_javascript(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _pins(given: Any) -> dict[str, Experiment]:
    tables = isinstance(given, Mapping) and all(isinstance(v, Mapping) for v in given.values())
    if not tables or not given.keys() <= set(PIN_NAMES):
        raise InputError(f"Pins must be settings under the names A to D (got {quoted(given)}).")
    return {name: _for_the_page(_DEFAULT, {**given[name], "stages": ()}) for name in sorted(given)}
