"""A workspace as a link, as a file or as the browser holds it, and back."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from discsyn import InputError, dump_experiment
from discsyn.output.documents import FORMAT, check_format, read_document
from discsyn.runs.model import Model

from .own_slice import Slice
from .workspace import Workspace

MAX_LINK = 2000  # characters; what mail and chat programs pass on whole
TOO_LARGE = f"v={FORMAT}&too_large=1"
_NESTED = ("stages", "pins")


def to_link(settings: Mapping[str, Any]) -> str:
    """The part of the address after #, which browsers never send to a server or its logs."""
    if sum(len(settings.get(train, ())) for train in ("pre", "post", "second")) > MAX_LINK:
        return TOO_LARGE
    if names_only_a_step(settings):  # such a link would stand for the step's own experiment
        settings = {"page": "explore", **settings}
    pairs = {"v": FORMAT} | {name: _as_text(name, value) for name, value in settings.items()}
    link = urlencode(pairs, safe=",:")
    return link if len(link) <= MAX_LINK else TOO_LARGE


def names_only_a_step(settings: Mapping[str, Any]) -> bool:
    return bool(settings.get("lesson")) and settings.keys() <= {"lesson", "step", "embed", "class"}


def from_link(link: str) -> dict[str, Any]:
    if not link:
        return {}
    if link == TOO_LARGE:
        raise InputError("Its experiment was too large for a link: ask for it as a saved file.")
    try:
        settings: dict[str, Any] = dict(parse_qsl(link, True, strict_parsing=True))
        settings |= {name: json.loads(settings[name]) for name in _NESTED if name in settings}
    except (ValueError, RecursionError):
        raise InputError("It is cut short or garbled.") from None
    if "v" not in settings:
        raise InputError("It has no format version (v=…), so its start may be missing.")
    check_format(settings.pop("v"))
    return settings


def to_file(workspace: Workspace) -> str:
    """`discsyn run` runs what the page does; everything else goes under "view"."""
    subject = workspace.subject
    own = subject.settings()
    return dump_experiment(
        subject, {n: v for n, v in workspace.settings().items() if n not in (*own, "embed")}
    )


def from_file(content: bytes) -> dict[str, Any]:
    experiment, view = read_document(content)
    return ({"page": "stages"} if experiment.stages else {}) | view | experiment.settings()


def to_browser(workspace: Workspace) -> dict[str, Any]:
    """The settings are those of a link, so the model that is not shown goes with what is local."""
    own, local = workspace.slice, dict(workspace.local)
    if workspace.is_on_slice or own.stages:
        unseen = workspace.experiment.receiver if workspace.is_on_slice else own.model
        local["slice"] = {
            "unseen": unseen.settings(),
            "before_example": own.before_example and own.before_example.settings(),
            "chosen": own.chosen,
        }
    return {"settings": workspace.settings(private=True), "local": local}


def from_browser(held: Mapping[str, Any]) -> Workspace:
    local = {str(topic): dict(values) for topic, values in held.get("local", {}).items()}
    noted, settings = local.pop("slice", None), held.get("settings", {})
    if not noted:
        return Workspace(local=local).afresh(settings)
    unseen, before = Model().updated(noted["unseen"]), noted["before_example"]
    workspace = Workspace(local=local).change(settings)
    own = Slice(
        model=workspace.slice.model if workspace.is_on_slice else unseen,
        stages=workspace.slice.stages,
        before_example=None if before is None else Model().updated(before),
        chosen=str(noted["chosen"]),
    )
    return replace(workspace.sharing(unseen) if workspace.is_on_slice else workspace, slice=own)


def _as_text(name: str, value: Any) -> str:
    if name in _NESTED:
        return json.dumps(value, separators=(",", ":"))
    if isinstance(value, tuple | list):
        return ",".join(_as_text(name, item) for item in value)
    return str(int(value) if isinstance(value, bool) else value).removesuffix(
        ".0" if isinstance(value, float) else ""
    )
