"""What a user says of a file of measurements, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...base.errors import InputError, quoted
from ...base.settings import Number, finite
from ...data.roster import COUNT, MOVE, RENAME
from ..meanings.units import ms_per
from ..meanings.windows import window_of
from ..table.choices import answer
from .names import RULES
from .row_protocols import ASSUMABLE

SWEEP_S = Number("sweep_s", "The time from one sweep to the next", "", "s", 20, 0.001, 86_400, "")
OF_A_COURSE = ("induction", "window", "baseline", "sweep_s")
YES_NO = ("yes", "no")
CHOICES = {
    "kind": ("course", "table"),  # responses against time, or a strength on each row
    "case": ("ignore", "matters"),
    "stars": ("exclude", "ignore"),
    "clock": ("mm:ss", "hh:mm"),
    "group_by": tuple(RULES),
    "bad_cells": ("omit",),
    **dict.fromkeys(("short", "hidden", "hidden_points", "summaries", "copies"), ("omit", "keep")),
}


@dataclass(frozen=True)
class Answers:
    given: Mapping[str, Any]  # as `assume` has them, with any label's blocker
    settings: Mapping[str, float]  # of the protocol, by role, with times in ms
    induction: float  # this and the two windows are in the file's minutes
    window: tuple[float, float] | None
    baseline: tuple[float, float] | None
    sweep_s: float | None
    chosen: Mapping[str, str | None]  # for each of `CHOICES`
    counted: Mapping[str, bool]  # by a recording's name
    moved: Mapping[str, str]
    renamed: Mapping[str, str]  # by a group's

    @classmethod
    def of(cls, assume: Mapping[str, Any]) -> "Answers":
        induction = finite(assume.get("induction", 0), "The minute of the induction")
        baseline = window_of(assume["baseline"], "min") if "baseline" in assume else None
        if baseline and baseline[1] > induction:
            raise InputError(
                f"The baseline must end by the induction, at minute {induction:g} "
                f"(got {quoted(assume['baseline'])})."
            )
        counted = {name: answer(assume, COUNT + name, YES_NO) for name in _by_name(assume, COUNT)}
        return cls(
            given=assume,
            settings=assumed_settings(assume),
            induction=induction,
            window=window_of(assume["window"], "min") if "window" in assume else None,
            baseline=baseline,
            sweep_s=SWEEP_S.check(assume["sweep_s"]) if "sweep_s" in assume else None,
            chosen={key: answer(assume, key, choices) for key, choices in CHOICES.items()},
            counted={name: said == "yes" for name, said in counted.items()},
            moved=_by_name(assume, MOVE),
            renamed=_by_name(assume, RENAME),
        )


def _by_name(assume: Mapping[str, Any], prefix: str) -> dict[str, str]:
    own = (key for key in assume if str(key).startswith(prefix))
    return {key.removeprefix(prefix): str(assume[key]).strip() for key in own}


def assumed_settings(assume: Mapping[str, Any]) -> dict[str, Any]:
    settings = {role: finite(assume[role], f"The {role}") for role in ASSUMABLE if role in assume}
    if "rest" in settings:
        settings["rest"] *= ms_per("s")
    return settings
