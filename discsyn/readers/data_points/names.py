"""From recordings' names to their groups. A name loses only what counts the recordings."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..meanings.units import BRACKETS, dimension_of
from ..meanings.vocabulary import is_percent
from .drugs import blockers_in

_SUBJECT = "slice|cell|neuron|recording|rec|experiment|expt?|prep|replicate|animal|mouse|rat"
_UNIT = r"(?i:k?hz)|[mnuμ]M|mV|ms|mg|[pnuμ]A|min|h|days?|wks?|weeks?|mo|months?"
_ENDS = rf"(?![^\W_]|[.,]\d| ?(?:[%°]|(?:{_UNIT})\b))"  # and is no amount, such as 10 Hz
_DATE = re.compile(
    rf"(?<!\d)(\d{{1,4}}([/.-])\d\d?\2\d{{1,4}}|\d{{6}}|\d{{8}})([,_ -]?[a-z]?\d\d?|[a-z])?{_ENDS}"
)
_OF_A_SUBJECT = re.compile(
    rf"(?i:(?<![a-z])({_SUBJECT})([ #_.-]*\d+([.,]\d+)?[a-z]?|[ #_.-]+([a-z]|[ivx]+)(?!\W*\d)))"
    + _ENDS
)
_NUMBER = re.compile(rf"(?<!\d)(?<!\d[.,])(\d+(?:[.,]\d+)?)[a-fA-Z]?{_ENDS}")
_NAMING = re.compile(r"(?i)(= ?|(?<![a-z])(group|condition|day|week|layer|age)[ _#]*)$")
_SIGN = re.compile(r"(^|[ (_])[-+]$")
_WORD_WITH_DIGITS = re.compile(r"[^\W\d_]+\d+")
_CUT = "\0"  # where a counter stood

RULES: dict[str, Callable[[str], str] | None] = {
    "counter": None,  # which depends on all the names
    "last_number": lambda name: re.sub(r"\d+(?=\D*$)", _CUT, name),
    "numbers": lambda name: re.sub(r"\d+", _CUT, name),
    "brackets": lambda name: " ".join(BRACKETS.findall(name)),
    "first_word": lambda name: re.split(r"[\s_]", name)[0],
    "name": lambda name: name,
    "labels": lambda _: "",
}


class Stems(NamedTuple):
    names: list[str]
    is_sure: bool  # whether the numbers that were dropped, and no others, plainly count


def stems_of(names: Sequence[str], rule: str = "counter") -> Stems:
    """What is left of each name under one of the `RULES`: `WT` of `WT slice 2`."""
    distinct = list(dict.fromkeys(names))
    bare, is_sure = _without_shared_units(distinct), True
    if shorten := RULES[rule]:
        cut = [shorten(name) for name in bare]
    else:
        cut, is_sure = _without_counters(bare)
    signed = {name.partition(_CUT)[0].rstrip(" _") for name in cut}
    stems = {name: _tidy(stem, signed) for name, stem in zip(distinct, cut, strict=True)}
    return Stems([stems[name] for name in names], is_sure)


def without_subjects(title: str) -> str:
    """A title such as `Mouse 2` stands over a part of a group."""
    return _tidy(_OF_A_SUBJECT.sub(_CUT, title), set())


def _without_shared_units(names: Sequence[str]) -> list[str]:
    first = [found[0] for name in names[:1] for found in BRACKETS.finditer(name)]
    for unit in first:
        is_unit = dimension_of(f"t {unit}") != "none" or is_percent(unit)
        if is_unit and all(unit in name for name in names):
            names = [name.replace(unit, " ").strip() for name in names]
    return list(names)


def _without_counters(names: Sequence[str]) -> tuple[list[str], bool]:
    """Dates count, and numbers after a word such as `slice`. Failing those, one number does."""
    found = [[*_OF_A_SUBJECT.finditer(_DATE.sub(_CUT, name))] for name in names]
    subjects = {tuple(each[1].lower() for each in own) for own in found if own}
    varying = [{own[place][0] for own in found if own[place:]} for place in (0, 1)]
    kept = _CUT if len(subjects) == 1 else rf"\1{_CUT}"  # `Rat 1` and `Mouse 1` keep their words
    cut = [_OF_A_SUBJECT.sub(kept, _DATE.sub(_CUT, name)) for name in names]
    cut = [_CUT if len(name) == 1 and name.isalpha() else name for name in cut]
    cut, has_letters = _without_letters(cut)
    # The 3 of `CA3 mean` counts nothing, since `CA3 slice 1` keeps it.
    first, is_sure = _without_numbers(cut, set())
    named = {word for name in first if _CUT in name for word in _WORD_WITH_DIGITS.findall(name)}
    cut, has_strays = _without_animals(_without_numbers(cut, named)[0])
    is_sure &= min(map(len, varying)) < 2 and not (has_letters or has_strays)
    letters = {"".join(re.findall(rf"(?<![^\W_])[a-zA-Z]{_CUT}", name)) for name in cut}
    letters = letters - {""} if "".join(letters).islower() else letters
    shared = letters.pop() if len(letters) == 1 else ""  # the s of `WT s1` and `KO s1`
    return [name.replace(shared, _CUT) if shared else name for name in cut], is_sure


def _without_letters(names: Sequence[str]) -> tuple[list[str], bool]:
    """`WT a` and `WT b` are counted by letters, and `Drug A` and `Drug B` need not be."""
    found = [re.fullmatch(rf"([^{_CUT}]+)[ _-]([a-zA-Z])", name) for name in names]
    stems, letters = (Counter(each[part] for each in found if each) for part in (1, 2))
    lettered = [each if each and stems[each[1]] > 1 else None for each in found]
    counts = max(letters.values(), default=0) > 1 or "".join(letters).islower()
    cut = [
        each[1] + _CUT if each and counts else n for each, n in zip(lettered, names, strict=True)
    ]
    return cut, any(lettered)


def _without_animals(names: Sequence[str]) -> tuple[list[str], bool]:
    """Numbers that leave most recordings alone in a group name animals, as in `WT 101 slice 1`.

    It also says whether any is left alone by a number.
    """

    def unless_named(number: re.Match[str]) -> str:
        before = number.string[: number.start()]  # as in `CA1` and `−70`
        is_named = before[-1:].isupper() or _SIGN.search(before) or _is_of_the_name(number)
        return number[0] if is_named else _CUT

    sizes, alike = Counter(names), defaultdict(list)
    for name in sizes:
        alike[_NUMBER.sub("#", re.sub(rf"{_CUT}|\d[a-z]\b", "0", name))].append(name)
    shorter, has_strays = {}, False
    for own in (own for own in alike.values() if len(own) > 1):
        alone = sum(sizes[name] == 1 for name in own)
        has_strays |= alone > 0
        for name in own if 2 * alone >= sum(sizes[name] for name in own) else ():
            shorter[name] = _NUMBER.sub(unless_named, name)
    return [shorter.get(name, name) for name in names], has_strays


def _without_numbers(names: Sequence[str], named: set[str]) -> tuple[list[str], bool]:
    """Names that are the same but for their numbers lose one each."""
    alike, cut, is_sure = defaultdict(list), list(names), True
    for index, name in enumerate(names):
        alike[_NUMBER.sub("#", name)].append(index)
    has_series = any(own[1:] and re.search(r"\w#", form) for form, own in alike.items())  # `WT1`
    for indices in alike.values():
        own = [names[index] for index in indices]
        shorter, is_plain = _without_one_number(own, named, len(names), has_series)
        is_sure &= is_plain
        for index, name in zip(indices, shorter, strict=True):
            cut[index] = name
    return cut, is_sure


def _without_one_number(
    names: Sequence[str], named: set[str], most: int, has_series: bool
) -> tuple[Sequence[str], bool]:
    """And whether the choice is plain. A number in one of the `named` words stays."""
    every = zip(*map(_NUMBER.finditer, names), strict=False)
    slots = [slot for slot in every if not any(map(_is_of_the_name, slot))]
    slots = [s for s in slots if _counts_from_one(s) or not _SIGN.search(names[0][: s[0].start()])]
    if _CUT not in names[0] and len(slots) == 1:
        slots = [slot for slot in slots if not named & {*map(_word_around, slot)}]

    def merits(slot: Sequence[re.Match[str]]) -> tuple[bool, bool, int]:
        """Whether it is small, as a count is; whether it stands apart; and its different values."""
        is_apart = not slot[0].string[: slot[0].start()][-1:].isalpha()
        values = {int(each[1][:9]) if each[1].isdigit() else math.inf for each in slot}
        is_a_run = 1 < len(values) > max(values) - min(values)
        is_small = max(values) <= (3 * most if is_apart or is_a_run else most)
        return is_small, is_apart, len({each[0] for each in slot})

    if _CUT in names[0] or not slots:
        return names, not any(map(_counts_from_one, slots))
    best = max(reversed(slots), key=merits)
    is_small, is_apart, count = merits(best)
    if count == 1 and not (is_small and (is_apart or has_series or most == 1)):
        return names, True
    has_rival = any(_counts_from_one(slot) for slot in slots if slot is not best)
    cut = [each.string[: each.start()] + _CUT + each.string[each.end() :] for each in best]
    return cut, is_small and not has_rival


def _counts_from_one(slot: Sequence[re.Match[str]]) -> bool:
    return {"1", "2"} <= {each[1].lstrip("0") for each in slot}


def _word_around(number: re.Match[str]) -> str:
    return re.split(r"[\W_]", number.string[: number.end()])[-1]


def _is_of_the_name(number: re.Match[str]) -> bool:
    """As in `Day 7`, `n=8` and `AP5`."""
    before, after = number.string[: number.start()], number.string[number.end() :]
    is_of_a_drug = blockers_in(f"{before} {after}") != blockers_in(number.string)
    return is_of_a_drug or bool(_NAMING.search(before))


def _tidy(stem: str, signed: set[str]) -> str:
    """A hyphen goes with its counter, unless it is a sign: in `-/-1`, or if `APV+1` is there."""
    before = stem.partition(_CUT)[0].rstrip(" _")
    if not (before.endswith("-") and before[:-1] + "+" in signed):
        stem = re.sub(rf"( - |(?<!/)-){_CUT}", _CUT, stem)
    stem = re.sub(rf"[ #._]*{_CUT}( - |-(?=\w))?", " ", stem).replace("_", " ")
    stem = " ".join(re.sub(r"[(\[][ ,]*[)\]]", " ", stem).split()).strip(" ,:;")
    stem = re.sub(r"(?<=[(\[])[ ,]+|[ ,]+(?=[)\]])", "", stem)
    inside = BRACKETS.fullmatch(stem)
    return inside[1] if inside else stem
