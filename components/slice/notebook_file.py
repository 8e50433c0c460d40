"""A saved notebook: its slices, and what a student needs in order to go on elsewhere."""

import json
from dataclasses import replace

from discsyn.readers.containers.text import decode

from ..state.student import Part, Student, WorkFile, revisions_from, stored_revisions
from . import bottles
from .notebook import KEY, from_text, stored_text

PARTS = (Part.BOTTLES, Part.NOTEBOOK)


def notebook_file(student: Student, reference: str) -> str:
    """The keys that it adds to the notebook are optional."""
    owner = replace(student, notebook="", answers={}, drafts={})
    revisions = stored_revisions({part: student.revisions[part] for part in PARTS})
    about = {"owner": owner.stored(), "revisions": revisions, "reference": reference}
    return json.dumps(json.loads(student.notebook) | about, separators=(",", ":"))


def read_notebook_file(content: bytes) -> WorkFile | None:
    """None if it is no notebook."""
    try:
        document = json.loads(decode(content))
    except (ValueError, RecursionError):
        return None
    if not isinstance(document, dict) or KEY not in document:
        return None
    slices = {key: document[key] for key in ("format", KEY) if key in document}
    entries = from_text(json.dumps(slices, separators=(",", ":")))
    if isinstance(stored := document.get("owner"), dict):
        owner = Student.from_stored(
            {k: text for k, text in stored.items() if isinstance(text, str)}
        )
    else:  # an older release's tells of the bottles that it used
        token = next((entry.trial.token for entry in entries if entry.trial.token), "")
        owner = Student(token=token, class_code=bottles.class_of(token))
    revisions = revisions_from(document.get("revisions"))
    student = replace(owner, notebook=stored_text(entries), revisions=revisions)
    return WorkFile(student, PARTS, document.get("reference"))
