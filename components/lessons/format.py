"""Reading one lesson file. Every mistake is reported with its place."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from discsyn import PARAMETERS, InputError
from discsyn.base.errors import unknown
from discsyn.output.documents import FORMAT, check_format
from discsyn.readers.containers.text import read_toml

from ..state.workspace import Workspace
from ..ui.controls import SIDEBAR
from .conditions import Condition

LESSON_PAGES = ("explore", "classics", "curves", "stages", "synchrony")
MAX_STEPS = 100
RIG = "rig"  # among a step's controls, the buttons of the slice practical
_CONTROLS = [*dict.fromkeys(name for names in SIDEBAR.values() for name in names), "measured", RIG]
_KINDS = {
    bool: "true or false",
    str: "text in quotes",
    int: "a whole number",
    list: "a list in [ ]",
    dict: "a table in { }",
}

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Option:
    text: str
    when: Condition | None  # what the run must show for this option to be the right one
    real: str = ""  # if real synapses do this: why the model does not


@dataclass(frozen=True)
class Fact:
    """Something that the explanation says, as a condition on this run or a changed one."""

    expect: Condition
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Hint:
    """What an attempt at a challenge lacks, if it meets the condition."""

    when: Condition | None
    text: str


@dataclass(frozen=True)
class Step:
    key: str  # under which a student's answer is kept
    number: int
    title: str
    text: str
    settings: Mapping[str, Any]
    controls: Sequence[str]
    question: str
    options: Sequence[Option]
    answer: int  # an index into `options`
    goal: Condition | None
    solution: Mapping[str, Any]
    explanation: str
    facts: Sequence[Fact]
    written: bool = False  # the question wants an answer in words
    hints: Sequence[Hint] = ()

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def is_task(self) -> bool:
        """It has a question, or else it brings out the bottles, and is done by committing."""
        return bool(self.question or self.settings.get("bottles"))

    def answer_of(self, workspace: Workspace) -> str | None:
        """None until the student has done it."""
        if self.question:
            return workspace.student.answers.get(self.key)
        return "" if workspace.bottle_token in workspace.student.committed else None

    def is_veiled(self, answers: Mapping[str, Any]) -> bool:
        """A prediction comes before its result."""
        return bool(self.options) and self.key not in answers


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: Sequence[Step]
    packed: str = ""  # its file, if a browser holds it and not the server

    def __hash__(self) -> int:
        return hash(self.name)

    def place(self, step: Step) -> str:
        """Where a finding about this step belongs."""
        return f"step {step.number}" if self.packed else f"{self.name}.toml: step {step.number}"


class _Table:
    """A TOML table whose keys are known and whose values have the right kinds."""

    def __init__(self, values: Any, *keys: str) -> None:
        if not isinstance(values, dict):
            raise InputError("Expected a table of `key = value` pairs.")
        if strange := values.keys() - {*keys}:
            raise unknown("key", min(strange), keys)
        self._values = values

    def get(self, key: str, kind: type[Parsed], required: bool = False) -> Parsed:
        value = self._values.get(key, kind())
        if not isinstance(value, kind):
            raise InputError(f"`{key}` must be {_KINDS[kind]}.")
        if required and not value:
            raise InputError(f"`{key}` is missing.")
        return value

    def condition(self, key: str) -> Condition | None:
        with errors_at(f"`{key}`"):
            return Condition.parse(text) if (text := self.get(key, str)) else None

    def settings(self, key: str, base: Mapping[str, Any]) -> dict[str, Any]:
        with errors_at(f"`{key}`"):
            settings = self.get(key, dict)
            workspace = Workspace().change({**base, **settings})
            workspace.experiment.extent()
            if workspace["page"] not in LESSON_PAGES:
                raise unknown("page for a lesson", workspace["page"], LESSON_PAGES)
            return settings


@contextmanager
def errors_at(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_lesson(path: Path) -> Lesson:
    with errors_at(path.name):
        return lesson_from(read_toml(path), path.stem)


def lesson_from(document: Mapping[str, Any], name: str) -> Lesson:
    check_format(document.get("format", FORMAT))
    lesson = _Table(document, "format", "title", "summary", "step")
    steps = lesson.get("step", list, required=True)
    if len(steps) > MAX_STEPS:
        raise InputError(f"A lesson may have at most {MAX_STEPS} steps.")
    parsed = _each("step", steps, lambda values, number: _step(values, name, number))
    return Lesson(name, lesson.get("title", str, True), lesson.get("summary", str), parsed)


def _each(noun: str, items: list[Any], parse: Callable[[Any, int], Parsed]) -> list[Parsed]:
    parsed = []
    for number, item in enumerate(items, start=1):
        with errors_at(f"{noun} {number}"):
            parsed.append(parse(item, number))
    return parsed


def _step(values: Any, lesson: str, number: int) -> Step:
    keys = "title text set controls question options answer goal solution written explanation facts"
    step = _Table(values, *keys.split(), "hints")
    settings, controls = step.settings("set", {}), step.get("controls", list)
    for name in controls:
        if not isinstance(name, str) or name not in (*_CONTROLS, *PARAMETERS):
            raise InputError(
                f"{unknown('control', name, [*_CONTROLS, *PARAMETERS])} A control is any name from "
                f"`discsyn parameters`, or one of: {', '.join(_CONTROLS)}."
            )

    def option(given: Any, _: int) -> Option:
        table = _Table({"text": given} if isinstance(given, str) else given, "text", "when", "real")
        return Option(table.get("text", str, True), table.condition("when"), table.get("real", str))

    def fact(given: Any, _: int) -> Fact:
        table = _Table({"expect": given} if isinstance(given, str) else given, "expect", "set")
        return Fact(
            Condition.parse(table.get("expect", str, True)), table.settings("set", settings)
        )

    options, goal = _each("option", step.get("options", list), option), step.condition("goal")
    written = step.get("written", bool)
    kinds = bool(options) + bool(goal) + written
    question, answer = step.get("question", str, kinds > 0), step.get("answer", int)
    if question and kinds != 1:
        raise InputError(
            "A question needs either `options` (a prediction) or a `goal` (a challenge), "
            "or else `written = true`."
        )
    if options and not 1 <= answer <= len(options):
        raise InputError(f"`answer` must be the number of an option, from 1 to {len(options)}.")
    if options and options[answer - 1].real:
        raise InputError("`real` is for an option that the model contradicts, not for the answer.")
    if goal and not controls:
        raise InputError("A challenge needs `controls` to solve it with.")
    return Step(
        key=f"{lesson}/{number}",
        number=number,
        title=step.get("title", str, True),
        text=step.get("text", str),
        settings=settings,
        controls=controls,
        question=question,
        options=options,
        answer=answer - 1,
        goal=goal,
        solution=step.settings("solution", settings),
        explanation=step.get("explanation", str),
        facts=_each("fact", step.get("facts", list), fact),
        written=written,
        hints=_hints(step.get("hints", list), goal),
    )


def _hints(given: list[Any], goal: Condition | None) -> list[Hint]:
    def hint(values: Any, _: int) -> Hint:
        table = _Table({"text": values} if isinstance(values, str) else values, "text", "when")
        return Hint(table.condition("when"), table.get("text", str, True))

    if given and not goal:
        raise InputError("`hints` are for a challenge, which needs a `goal`.")
    return _each("hint", given, hint)
