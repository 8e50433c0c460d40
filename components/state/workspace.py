"""All that one browser tab is looking at. The browser holds it; servers keep none of it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from discsyn import BLOCKERS, RECIPES, Experiment, InputError, Scheme, Stage
from discsyn.base.errors import unknown
from discsyn.charts.run_view import check_zoom, pins_from
from discsyn.charts.traces import PIN_NAMES as PIN_NAMES  # released here
from discsyn.fitting.optimise import SPIKE_SIZES
from discsyn.runs.experiment import SETTINGS, STAGE_SETTINGS, as_stages
from discsyn.runs.model import Model
from discsyn.runs.recipes import recipe_named
from discsyn.runs.timeline import Timeline

from .own_slice import Slice, from_stored
from .practical import GROUP, NO_CLASS, OF_BOTTLES, OWN_NAME, REASON, REASONS
from .student import Student
from .view import PRIVATE, VIEW

MAX_PINS = 4
SLICE_PAGE = "stages"
TETANUS, WEAK = {"isi": 10, "spikes": 100}, {"stimulus": 0.25}  # the settings of Hebb's experiments
BLOCKER_SWITCHES = {f"block_{name}": name for name in BLOCKERS}
NAME_CONTROLS = ("student", OWN_NAME.name)
# The boxes whose text is kept as it is typed, even while it does not count.
DRAFTED = {*NAME_CONTROLS, "written", *(box.name for box in (GROUP, REASON, *REASONS.values()))}

_PRIVATE_NAMES = {setting.name for setting in PRIVATE}
_OUTLASTING = {*_PRIVATE_NAMES, "embed", "class"}
_DRAG = "frame"  # the topic of a drag under way, as released requests spell it
_DEFAULT = Experiment()
_KNOWN = {*SETTINGS, *VIEW, "stages", "pins"}

WithScheme = TypeVar("WithScheme", Model, Experiment)


@dataclass(frozen=True)
class Workspace:
    experiment: Experiment = _DEFAULT  # which all pages share, but for the slice
    view: Mapping[str, Any] = field(default_factory=dict)  # not at default, in VIEW's order
    pins: Mapping[str, Experiment] = field(default_factory=dict)
    # What no link or file holds: the student, the names of uploads, a fit, a drag under way.
    local: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    slice: Slice = field(default_factory=Slice)

    def change(self, settings: Mapping[str, Any]) -> "Workspace":
        """A copy with these flat settings, validated. Those of a model go to the page's own."""
        if strange := settings.keys() - _KNOWN:
            raise unknown("setting", min(strange), _KNOWN)
        own, shared = self.slice, {name: v for name, v in settings.items() if name in SETTINGS}
        if "stages" in settings:  # washes go by the numbers of the stages
            settings = {"washes": "", **settings}
            own = replace(own, stages=as_stages(settings["stages"]))
        view = {**self.view, **{n: VIEW[n].check(v) for n, v in settings.items() if n in VIEW}}
        check_zoom(view.get("zoom", ()))
        if view.get("page") == SLICE_PAGE:
            own = replace(own, model=_drawable(own.model.updated(shared)))
            shared = {name: v for name, v in shared.items() if name in STAGE_SETTINGS}
        return Workspace(
            experiment=_drawable(self.experiment.updated(shared)) if shared else self.experiment,
            view={n: view[n] for n in VIEW if n in view and view[n] != VIEW[n].default},
            pins=_pins(settings["pins"]) if "pins" in settings else self.pins,
            local=self.local,
            slice=own,
        )

    def afresh(self, settings: Mapping[str, Any]) -> "Workspace":
        """The defaults with these settings. What no link holds carries over: all that is private,
        the compact view, and the model that the page does not show."""
        kept = {name: value for name, value in self.view.items() if name in _OUTLASTING}
        opened = Workspace(view=kept, local=self.local).change(settings)
        if not opened.is_on_slice:
            return replace(opened, slice=self.slice.with_stages(opened.slice.stages))
        opened = replace(opened, slice=self.slice.opened(opened.slice))
        return opened.sharing(self.experiment.receiver)

    def unless_set(self, usual: Mapping[str, Any]) -> dict[str, Any]:
        """These settings, or none if the user has changed any of them."""
        return dict(usual) if usual.keys().isdisjoint(self.experiment.settings()) else {}

    def sharing(self, model: Model) -> "Workspace":
        """With this model for all pages but the slice."""
        return replace(self, experiment=self.experiment.updated(vars(model)))

    def remember(self, topic: str, values: Mapping[str, Any]) -> "Workspace":
        """Kept as the browser will send it back (2.0 as 2), so that tasks' keys stay the same."""
        echoed = json.loads(json.dumps(values), parse_float=_as_javascript)
        return replace(self, local={**self.local, topic: echoed})

    def recall(self, topic: str) -> Mapping[str, Any]:
        return self.local.get(topic, {})

    def settings(self, private: bool = False) -> dict[str, Any]:
        """What differs from the defaults, flat; `change` takes it back."""
        view = {n: v for n, v in self.view.items() if private or n not in _PRIVATE_NAMES}
        pins = {name: pin.settings() for name, pin in self.pins.items()}
        shown = self.subject.settings()
        shown.pop("stages", None)
        if self.slice.stages:
            shown["stages"] = [stage.settings() for stage in self.slice.stages]
        return view | shown | ({"pins": pins} if pins else {})

    def __getitem__(self, name: str) -> Any:
        """The value that the control `name` shows."""
        if name in DRAFTED or name in OF_BOTTLES:
            return self.student.drafts.get(self.answer_key(name), self._said(name))
        if name == "average":
            return "average" in self.view or "slice" not in self.view
        if name in VIEW:
            return self.view.get(name, VIEW[name].default)
        if name in BLOCKER_SWITCHES:
            return BLOCKER_SWITCHES[name] in self.edited.block
        if name == "dendritic_spike":
            return "large" if self["g_to_dend"] >= SPIKE_SIZES["large"]["g_to_dend"] else "small"
        if name == "any_preset":
            return self.subject["preset"]
        if name == "recipe":
            return recipe_named(self.stages) or "custom"
        return getattr(self.edited, name) if name in STAGE_SETTINGS else self.subject[name]

    def _said(self, control: str) -> str:
        if control in NAME_CONTROLS:
            return self.student.name
        if control in OF_BOTTLES:
            return self.student.of_bottles.get((self.bottle_token, control), "")
        if control == "written":
            return self.student.answers.get(self.answer_key(control), "")
        return str(self.view.get(control, ""))

    def answer_key(self, control: str) -> str:
        """Where the student's name, or what they wrote or chose, is stored."""
        if control in OF_BOTTLES:
            return f"{self.bottle_token}/{control}"
        if control == "written":
            return f"{self['lesson']}/{self['step']}"
        return "student" if control in NAME_CONTROLS else control

    @cached_property
    def student(self) -> Student:
        return Student.from_stored(self.recall("answers"), self.recall("versions"))

    def holding(self, student: Student) -> "Workspace":
        """With this work as it is, its revisions included."""
        return self.remember("answers", student.stored()).remember("versions", student.versions())

    def with_student(self, **changes: Any) -> "Workspace":
        return self.holding(self.student.revised(**changes))

    def with_answer(self, key: str, text: str) -> "Workspace":
        return self.with_student(answers={**self.student.answers, key: text})

    def with_draft(self, key: str, text: str | None) -> "Workspace":
        others = {other: draft for other, draft in self.student.drafts.items() if other != key}
        return self.with_student(drafts=others if text is None else others | {key: text})

    @property
    def class_code(self) -> str:
        """From the teacher's link, which may have been opened on an earlier visit."""
        return str(self["class"] or self.student.class_code)

    @property
    def bottle_token(self) -> str:
        """That of the student's bottles. Those of no class give way to a class's."""
        token = self.student.token
        return "" if token.startswith(f"{NO_CLASS}:") and self.class_code else token

    @property
    def dragging(self) -> bool:
        return bool(self.recall(_DRAG))

    def with_drag(self, under_way: bool) -> "Workspace":
        return self.remember(_DRAG, {"held": 1} if under_way else {})

    @property
    def is_on_slice(self) -> bool:
        return self.view.get("page") == SLICE_PAGE

    @property
    def model(self) -> Experiment:
        """The experiment without its protocol, for pages that bring their own."""
        return self.subject.with_stage(self.experiment.bath)

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self.slice.stages or RECIPES["a_over_b"].stages

    @cached_property
    def timeline(self) -> Timeline:
        return from_stored(self.stages, self["washes"])

    @property
    def stage_index(self) -> int:
        return min(int(self["stage"]), len(self.stages)) - 1

    @property
    def edited(self) -> Stage:
        """What the protocol controls act on: the chosen stage, or else the experiment itself."""
        return self.stages[self.stage_index] if self.is_on_slice else self.experiment

    @cached_property
    def subject(self) -> Experiment:
        """The experiment that this page runs."""
        if not self.is_on_slice:
            return self.experiment
        return self.experiment.updated({**vars(self.slice.model), "stages": self.stages})


def _drawable(model: WithScheme) -> WithScheme:
    if isinstance(model.scheme, Scheme):
        raise InputError(
            "It has a scheme of its own, which the page cannot draw. Run it with `discsyn run`."
        )
    return model


def _as_javascript(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _pins(given: Any) -> dict[str, Experiment]:
    return {name: _drawable(pin) for name, pin in pins_from(given).items()}
