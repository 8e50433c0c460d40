"""What a page declares of itself, so that the shell need not ask which page it is on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .workspace import Workspace


def _as_it_is(workspace: Workspace) -> Workspace:
    return workspace


@dataclass(frozen=True)
class PageRules:
    changed: Callable[[Workspace, Mapping[str, Any]], Workspace] = Workspace.change  # by a control
    entered: Callable[[Workspace], Workspace] = _as_it_is  # from the menu; never by a link
    left: Callable[[Workspace], Workspace] = _as_it_is
    set_up: Callable[[Workspace], Workspace] = _as_it_is  # before a button shows something on it
    brings_a_preset: bool = False  # so one in a link to it need not be the user's choice
    needs_rest: bool = True  # it runs the user's cell, which must have a resting state
    is_first_screen: bool = False  # it shows few controls, and its sliders have frames
    kept_after_lesson: tuple[str, ...] = ()  # if any are named, a step's other settings go
