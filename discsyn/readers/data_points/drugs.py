"""The blockers that a label such as "AP5 (50 µM)" names."""

import re
from collections.abc import Mapping
from typing import Any

from ...base.errors import quoted
from ...data.reading import Doubt, Question
from ...model.parameters import BLOCK
from ..meanings.cells import is_missing

_NAMES = {
    "nmda": r"(d|dl)?ap-?[5v]|cpp|mk-?801",
    "kinase": r"k-?252a|staurosporine",
    "phosphatase": r"okadaic( acid)?|calyculin( a)?",
    "mg": r"(0|zero)[ -]?(mm )?mg(2\+)?|mg(2\+)?[ -]?free( bath)?",
    "t_channel": r"nickel|ni2\+|nicl2|mibefradil|tta-?[ap]2|t-channel block",
    "ampa": r"[cd]nqx|nbqx",
}
_CONTROL = re.compile(r"control|ctrl|ctl|con|acsf|vehicle|veh|dmso|no( drug)?|untreated|0|false")
_FILLER = re.compile(r"\d*\.?\d+ ?[mnuμ]m|\b(in|with|and|dl?)\b|\W")
_NEGATED = re.compile(r"\b(no|without|wash\w*|before|after)\b|w/o|^-|-$")
_WITH_A_MINUS = re.compile(r"(?:{0}) ?-|- ?(?:{0})".format("|".join(_NAMES.values())))


def _pattern(name: str) -> str:
    return rf"(?<![a-z0-9.])({_NAMES[name]})(?![a-z])"


def blockers_in(label: str) -> list[str]:
    return [name for name in _NAMES if re.search(_pattern(name), label.lower())]


def is_control(label: str) -> bool:
    return is_missing(label) or bool(_CONTROL.fullmatch(label.lower()))


def blockers_of(label: str, is_treatment: bool, assume: Mapping[str, Any]) -> tuple[str, ...]:
    """What a label blocks. If it is a treatment, all of it must be understood, or answered."""
    if label in assume:
        return () if assume[label] == "none" else BLOCK.check(assume[label])
    found, rest = blockers_in(label), label.lower()
    for name in found:
        rest = re.sub(_pattern(name), "", rest)
    if label in BLOCK.options:
        return (label,)
    if _WITH_A_MINUS.fullmatch(label.lower()):
        return ()
    unknown = is_treatment and not is_control(label) and _FILLER.sub("", rest)
    if unknown or (found and _NEGATED.search(label.lower())):
        words = f"Which blocker, if any, stands for {quoted(label)}?"
        raise Question(Doubt(words, "assume", label, choices=("none", *BLOCK.options)))
    return tuple(found)
