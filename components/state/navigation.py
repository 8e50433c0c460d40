"""Turning to another page.

The slice has a model of its own, which starts as the slice preset: what one changes on another page
is set aside while the slice is shown. The measurements page shows the others' model, but borrows
the slice preset if the user has chosen none. A link is never changed so: it means what it says.
"""

from collections.abc import Mapping
from typing import Any

from discsyn import RECIPES, Experiment, Parameters, Stage

from .workspace import FRESH, Workspace

_REAL = ("stages", "measurements")
_PAPER, _SLICE = Parameters("preprint"), Parameters("slice")
_USUAL = {name: Experiment()[name] for name in ("preset", "scheme", "feedback", "fixed_step")}


def turn_to(workspace: Workspace, page: str) -> Workspace:
    if page == workspace["page"] == "stages" and workspace.experiment.stages:
        return workspace
    if workspace["page"] == "stages":
        workspace = _leave_slice(workspace)
    elif workspace["page"] == "measurements":
        workspace = _given_back(workspace)
    workspace = workspace.change({"page": page})
    if page == "stages":
        return _enter_slice(workspace)
    return _borrowed(workspace) if page == "measurements" else workspace


def _model(workspace: Workspace) -> dict[str, Any]:
    """Settings that bring this model back, whatever the workspace holds by then."""
    return _USUAL | workspace.experiment.with_stage(Stage()).settings()


def _noting(workspace: Workspace, **notes: Any) -> Workspace:
    """The notes are the models `of_slice`, `set_aside` and `lent`, whether a preset has been
    `chosen`, and whether the `slice_is` as usual, lent a model, or chosen to be the paper's."""
    return workspace.remember("models", {**workspace.recall("models"), **notes})


def _enter_slice(workspace: Workspace) -> Workspace:
    own = workspace.recall("models").get("of_slice")
    if not workspace.experiment.stages:
        workspace, own = workspace.change({"stages": FRESH, "stage": 1}), None
    if not own:  # the recipes are made for the paper's constants
        own = _USUAL | {"preset": "preprint" if workspace["recipe"] in RECIPES else "slice"}
        workspace = _noting(workspace, slice_is="usual")
    return _with_loan_checked(_noting(workspace, set_aside=_model(workspace)).change(own))


def _leave_slice(workspace: Workspace) -> Workspace:
    """After a lesson's step nothing may be set aside, and then its model comes along."""
    set_aside = workspace.recall("models").get("set_aside")
    workspace = _noting(workspace, of_slice=_model(workspace), lent=_model(workspace))
    return workspace.change(set_aside) if set_aside else _given_back(workspace)


def _borrowed(workspace: Workspace) -> Workspace:
    if workspace.recall("models").get("chosen") or workspace.experiment.parameters != _PAPER:
        return workspace
    study = workspace.view.get("study", "ca1_slices")
    return workspace.change({"preset": "slice", "study": study})


def _given_back(workspace: Workspace) -> Workspace:
    if workspace.recall("models").get("chosen") or workspace.experiment.parameters != _SLICE:
        return workspace
    return workspace.change({"preset": "preprint"})


def go(workspace: Workspace, settings: Mapping[str, Any]) -> Workspace:
    """A button that sets a whole view. One that leads to the slice lends it a model."""
    if settings.get("page") == "stages" != workspace["page"]:
        shown = workspace.change(settings)
        return _noting(shown, set_aside=_model(workspace), slice_is="lent", lent=_model(shown))
    return workspace.change(settings)


def _with_loan_checked(workspace: Workspace) -> Workspace:
    """A loan ends when the slice comes to show another model."""
    notes = workspace.recall("models")
    if notes.get("slice_is") == "lent" and _model(workspace) != notes.get("lent"):
        return _noting(workspace, slice_is="usual")
    return workspace


def replaced(workspace: Workspace, settings: Mapping[str, Any]) -> Workspace:
    """Another view altogether. If that is the slice, no stale note may outlive the old view."""
    opened = workspace.afresh(settings)
    if opened["page"] != "stages":
        return opened
    if workspace["page"] == "stages":
        return opened if _model(opened) == _model(workspace) else _with_loan_checked(opened)
    if opened.recall("models").get("set_aside"):
        left = _given_back(workspace) if workspace["page"] == "measurements" else workspace
        opened = _noting(opened, set_aside=_model(left))
    return _with_loan_checked(opened)


def with_chosen_preset(workspace: Workspace, preset: str) -> Workspace:
    """Chosen on the slice, it holds for the other pages as well."""
    workspace = _noting(workspace, chosen=True).change({"preset": preset})
    if workspace["page"] != "stages":
        return workspace
    origin = "chosen" if preset == "preprint" else "usual"
    return _noting(workspace, slice_is=origin, set_aside=_model(workspace))


def with_real_slice(workspace: Workspace) -> Workspace:
    """A fresh slice keeps no lent model, nor the paper's constants unless they were chosen."""
    origin = workspace.recall("models").get("slice_is")
    if workspace["lesson"] and workspace["recipe"] not in RECIPES:
        return workspace
    if origin == "lent":
        return _noting(workspace, slice_is="usual").change(_USUAL | {"preset": "slice"})
    if origin != "chosen" and workspace["preset"] == "preprint":
        return workspace.change({"preset": "slice"})
    return workspace


def opened_afresh(workspace: Workspace, settings: Mapping[str, Any]) -> Workspace:
    """A link, a file or a reset. A preset that it sets outside those two pages counts as chosen.

    Back and Forward open links too, so the model that is not shown stays as it was noted.
    """
    opened = replaced(workspace, settings)
    opened = _noting(opened, chosen="preset" in settings and opened["page"] not in _REAL)
    if opened["page"] == "stages" and not opened.recall("models").get("set_aside"):
        return _noting(opened, set_aside=_model(_given_back(opened)))
    return opened
