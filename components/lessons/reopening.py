"""A student opens a file of their own: the later version of each part counts, or they choose."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from discsyn import InputError
from discsyn.display.wording import a_few

from ..slice import bottles, notebook
from ..state.names import may_be_one_name
from ..state.practical import NO_CLASS
from ..state.student import Part, Student, WorkFile, identity_of
from ..state.view import VIEW
from ..state.workspace import Workspace
from .answer_files import HandIn
from .format import Lesson

Choice = Literal["browser", "file", "both", "mine"]
OWNER = "owner"  # what is asked first, if the file seems to be someone else's
COMMITTED = "The bottles that you committed to in this browser stay as they are."


@dataclass(frozen=True)
class Opened:
    """The last file, for as long as there is something to ask or to say about it."""

    file: WorkFile
    asked: tuple[str, ...] = ()  # `OWNER`, or parts
    words: str = ""

    @classmethod
    def of(cls, workspace: Workspace) -> "Opened | None":
        if not (held := workspace.recall("opened")):
            return None
        student = Student.from_stored(held["work"], held["versions"])
        file = WorkFile(student, tuple(map(Part, held["parts"])), held["reference"])
        return cls(file, tuple(held["asked"]), held["words"])

    def noted_in(self, workspace: Workspace) -> Workspace:
        student, parts, reference = self.file
        held = {"work": student.stored(), "versions": student.versions(), "parts": parts}
        held |= {"reference": reference, "asked": self.asked, "words": self.words}
        return workspace.remember("opened", held)


def open_hand_in(workspace: Workspace, hand_in: HandIn, lessons: Sequence[Lesson]) -> Workspace:
    keys = {(lesson.title, step.number): step.key for lesson in lessons for step in lesson.steps}
    answers = {keys[asked]: a.text for asked, a in hand_in.answers.items() if asked in keys}
    drafts = {keys[asked]: text for asked, text in hand_in.drafts.items() if asked in keys}
    practical = hand_in.practical.restored()
    student = replace(
        practical,
        name=hand_in.student,
        class_code=hand_in.about.get("class") or bottles.class_of(practical.token),
        answers=answers,
        drafts=drafts | dict(practical.drafts),
        revisions=hand_in.revisions,
    )
    file = WorkFile(student.without_blanks(), tuple(Part), hand_in.about.get("reference"))
    unknown = sorted({asked.lesson for asked in hand_in.answers if asked not in keys})
    words = (
        f"It also has answers to steps that this server lacks, of: {a_few(unknown, '; ')}. "
        "If that is your teacher's own lesson, open it, and then open this file again."
    )
    return open_work(workspace, file, words if unknown else "")


def open_work(workspace: Workspace, file: WorkFile, words: str = "") -> Workspace:
    workspace = workspace.with_student()  # so that an older release's work has a revision
    other = replace(file.student, class_code=_if_sound("class", file.student.class_code))
    opened = Opened(file._replace(student=other), (OWNER,), words)
    if _is_one_student(workspace.student, other):
        return _merged(workspace, opened)
    return opened.noted_in(workspace)


def _merged(workspace: Workspace, opened: Opened) -> Workspace:
    file, words = opened.file, opened.words
    own, other = workspace.student, file.student
    student, asked = _with_owner(own, other), []
    for part in file.parts:
        if (settled := _settled(student, other, part)) is None:
            asked.append(part)
        else:
            student = settled
    if not student.name:
        student = student.revised(name=other.name)
    if own.token in own.committed and other.token not in ("", own.token):
        words = f"{COMMITTED} {words}"
    reference = workspace["reference"] or _if_sound("reference", file.reference)
    workspace = workspace.holding(student).change({"reference": reference})
    return Opened(file, tuple(asked), words).noted_in(workspace)


def _if_sound(setting: str, value: Any) -> str:
    """A damaged optional field must not keep a student from their work."""
    with suppress(InputError):
        return str(VIEW[setting].check(value))
    return ""


def _is_one_student(own: Student, other: Student) -> bool:
    if own.name and other.name:
        return may_be_one_name(own.name, other.name)
    is_related = bool(identity_of(own.revisions) & identity_of(other.revisions))
    has_only_slices = not (other.name or other.answers)
    return is_related or has_only_slices or not any(map(own.has, Part))


def _with_owner(own: Student, other: Student) -> Student:
    """The file's class and bottles, unless this browser has used bottles of its own, or has a
    name that the file does not confirm."""
    is_used = own.has(Part.BOTTLES) or any(e.trial.token for e in notebook.entries_of(own))
    is_confirmed = other.name or not own.name or bottles.are_of(other.token, own.name)
    class_code = "" if other.class_code == NO_CLASS else other.class_code
    if other.token and is_confirmed and not (own.token and is_used):
        return replace(own, token=other.token, class_code=class_code or own.class_code)
    return replace(own, class_code=own.class_code or class_code)


def _settled(own: Student, other: Student, part: Part) -> Student | None:
    """With the later version of a part, or with both if they agree. None if it takes a choice."""
    here, there = own.revisions[part], other.revisions[part]
    if part is Part.BOTTLES and own.token in own.committed:
        changes = {}
    elif part is Part.BOTTLES and other.token not in ("", own.token):
        return None
    elif there.follows(here) or (part is Part.BOTTLES and own.token in other.committed):
        changes = _later(other, own, part)
    elif disagreements(own, other, part):
        return None
    elif there and here.follows(there):
        changes = _later(own, other, part)
    else:
        changes = _united(own, other, part)
    settled = replace(own, **changes).with_revision(part, here.joined(there))
    if not there and settled.part(part) != own.part(part):
        settled = settled.after_change(part)
    if settled.part(part) == other.part(part):
        settled = settled.after_download({part: settled.revisions[part]})
    return settled


def _later(later: Student, earlier: Student, part: Part) -> dict[str, Any]:
    """A file gives and takes only the answers to the lessons at hand, so none is dropped."""
    if part is Part.ANSWERS:
        return later.part(part) | {"answers": {**earlier.answers, **later.answers}}
    return later.part(part)


def _united(first: Student, second: Student, part: Part) -> dict[str, Any]:
    """What either has of a part. Where both have an answer, the first's counts."""
    if part is Part.NOTEBOOK:
        entries = notebook.joined(notebook.entries_of(first), notebook.entries_of(second))
        return {"notebook": notebook.stored_text(entries)}
    if part is Part.BOTTLES:
        of_bottles = {**second.of_bottles, **first.of_bottles}
        return {"of_bottles": of_bottles, "committed": first.committed | second.committed}
    own, other = first.texts, second.texts
    answers = {key: text for key, text in second.answers.items() if own.get(key, text) == text}
    answers |= first.answers
    drafts = {key: text for key, text in (other | own).items() if answers.get(key) != text}
    return {"name": first.name or second.name, "answers": answers, "drafts": drafts}


def disagreements(own: Student, other: Student, part: Part) -> list[Any]:
    """The steps' keys, the bottles' controls or the notebook's groups in which two differ."""
    if part is Part.NOTEBOOK:
        return _groups_in_doubt(own, other)
    here: Mapping[Any, str] = own.texts if part is Part.ANSWERS else own.of_bottles
    there: Mapping[Any, str] = other.texts if part is Part.ANSWERS else other.of_bottles
    return sorted(key for key in here if key in there and here[key].strip() != there[key].strip())


def _groups_in_doubt(own: Student, other: Student) -> list[str]:
    """Notebooks that were begun apart can be joined. In versions of one, a slice that only one
    has may have been removed from the other."""
    here, there = notebook.entries_of(own), notebook.entries_of(other)
    differing = {*here} ^ {*there}
    own_browsers, other_browsers = (each.revisions[Part.NOTEBOOK].changed for each in (own, other))
    if own_browsers.keys().isdisjoint(other_browsers):
        pairs = [(a, b) for a in here for b in there if a.is_same_slice(b)]
        differing = {entry for a, b in pairs if a.excluded != b.excluded for entry in (a, b)}
    return sorted({entry.group for entry in differing})


def choose(workspace: Workspace, answer: Sequence[Any]) -> Workspace:
    """`answer` is what was asked, and the choice."""
    (asked, choice), opened = answer, Opened.of(workspace)
    if opened is None or asked not in opened.asked:
        return workspace
    own, other = workspace.student.revised(), opened.file.student
    if asked != OWNER:
        left = tuple(each for each in opened.asked if each != asked)
        chosen = workspace.holding(_chosen(own, other, Part(asked), choice))
        return replace(opened, asked=left).noted_in(chosen)
    if choice == "file":
        return open_work(start_over(workspace), opened.file, opened.words)
    if choice == "mine":
        return _merged(workspace.with_student(name=other.name or own.name), opened)
    if choice == "both":
        workspace = workspace.with_student(**_united(own, other, Part.NOTEBOOK))
    return close(workspace)


def _chosen(own: Student, other: Student, part: Part, choice: Choice) -> Student:
    """The result follows both versions, so that the question is not asked again."""
    first, second = (other, own) if choice == "file" else (own, other)
    if part is Part.BOTTLES:
        if own.token in own.committed:
            return own  # they have committed since the question was asked
        own = replace(own, token=first.token, class_code=first.class_code or second.class_code)
    is_whole = part is Part.NOTEBOOK and choice != "both"
    changes = first.part(part) if is_whole else _united(first, second, part)
    revision = own.revisions[part].joined(other.revisions[part])
    return replace(own, **changes).with_revision(part, revision).after_change(part)


def close(workspace: Workspace) -> Workspace:
    return workspace.remember("opened", {})


def start_over(workspace: Workspace) -> Workspace:
    """The next student's work has an identity of its own, and the class of the page's link."""
    cleared = close(workspace).holding(Student()).remember("slices", {})
    cleared = cleared.change({"group": "", "reason": "", "reference": ""})
    return bottles.in_class(cleared, cleared["class"])
