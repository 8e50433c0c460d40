"""Which group each recording is in: by the sheet's labels, by its name, and as the user says."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from ...base.errors import quoted
from ...data.measurements import UNNAMED
from ...data.reading import Column, Doubt
from ...data.roster import Entry
from ...display.tabular import unguarded
from ...display.wording import a_few
from ..data_points.answers import CHOICES, Answers
from ..data_points.names import stems_of, without_subjects
from ..data_points.recording import Recording
from ..meanings.cells import is_text
from ..meanings.vocabulary import kind_of
from ..table.table import Table

_OF_NO_GROUP = re.compile(r"(?i)date|remark|comment|note|source")


class Says(Enum):
    """What a recording's own name says of its group."""

    ALL = auto()  # a column's heading
    PERHAPS = auto()  # a slice's label, or a heading under a table's title
    NOTHING = auto()  # since the sheet states the group


class Named(NamedTuple):
    above: str  # the labels that it shares with others
    own: str
    says: Says
    turn: int
    is_a_heading: bool


class Member(NamedTuple):
    group: str
    labels: tuple[str, ...]  # in which a drug may be named


def members_of(
    table: Table, recordings: Sequence[Recording], answers: Answers
) -> tuple[list[Member], list[Doubt]]:
    named = _names(table, recordings)
    groups, stems, doubts = _by_names(table, named, answers.chosen["group_by"])
    groups, of_case = _in_one_spelling(groups, answers.chosen["case"])
    members = []
    for recording, each, group, stem in zip(recordings, named, groups, stems, strict=True):
        labels = [name for name in recording.names(table) if name != each.own]
        # An earlier reading may answer for a drug under the whole heading.
        labels.append(each.own if each.own in answers.given else stem)
        group = group if recording.clock else group or UNNAMED
        members.append(Member(group, tuple(filter(None, labels))))
    return members, [*of_case, *doubts]


def _by_names(
    table: Table, named: Sequence[Named], rule: str | None
) -> tuple[list[str], list[str], list[Doubt]]:
    """The groups; what of each name may tell of a drug; and a doubt, if the names leave one."""
    owns, titles = [each.own for each in named], [each.above for each in named]
    (counted, is_sure), problem = stems_of(owns), "The names leave the groups open."
    stems, guess = (stems_of(owns, rule).names, "") if rule else _telling_stems(named, counted)
    if rule == "brackets" and not any(stems):
        (stems, guess), rule = _telling_stems(named, counted), None
        problem, guess = "No name has its group in brackets.", guess or "counter"
    headings = Counter(each for each in named if each.says is Says.ALL)
    numbered = {each for each, stem in zip(named, counted, strict=True) if stem != each.own}
    repeats = [n for each, n in headings.items() if each in numbered and each.turn == 1]
    is_in_runs = len(list(groupby(named))) == len(headings)
    if (
        not rule and is_in_runs and min(repeats, default=1) > 1
    ):  # as in `APOE3, APOE3, APOE4, APOE4`
        stems, guess = stems_of(owns, "name").names, "name"
    elif not rule and headings and (not is_sure or max(repeats, default=1) > 1):
        guess = guess or "counter"
    if table.starts and rule in (None, "counter", "numbers"):
        shorter = [without_subjects(title) for title in titles]
        titles, guess = shorter, guess or ("counter" if shorter != titles and not rule else "")
    groups = [", ".join(filter(None, parts)) for parts in zip(titles, stems, strict=True)]
    telling = [
        stem if used or each.is_a_heading else ""
        for each, stem, used in zip(named, counted, stems, strict=True)
    ]
    firsts = dict(zip(groups[::-1], owns[::-1], strict=True))
    found = [f"{n} like {quoted(firsts[group])}" for group, n in Counter(groups).items()]
    words = f"{problem} The groups are taken as: {a_few(found, most=6)}."
    doubt = Doubt(words, "assume", "group_by", guess, CHOICES["group_by"], assumed=True)
    return groups, telling, [doubt] if guess else []


def _in_one_spelling(groups: list[str], choice: str | None) -> tuple[list[str], list[Doubt]]:
    """Names that differ only in their letter case are one, in its commonest spelling."""
    names = Counter(groups)
    usual = {name.casefold(): name for name, _ in reversed(names.most_common())}
    odd = [
        f"{quoted(n)} for {quoted(usual[n.casefold()])}" for n in names if usual[n.casefold()] != n
    ]
    if not odd or choice == "matters":
        return groups, []
    words = f"Names that differ only in letter case are taken for one: {a_few(odd)}."
    doubt = Doubt(words, "assume", "case", "ignore", CHOICES["case"], assumed=True)
    return [usual[group.casefold()] for group in groups], [] if choice else [doubt]


def _names(table: Table, recordings: Sequence[Recording]) -> list[Named]:
    under = Counter(table.group(number - 1) for number in {r.response.number for r in recordings})
    are_alike = len({table.title(each.response.number - 1) for each in recordings}) == 1
    named = []
    for recording in recordings:
        index, row = recording.response.number - 1, recording.row
        title, heading, series = table.group(index), table.title(index), row.labels("series")
        above, own, says = recording.names(table), heading, Says.NOTHING
        if recording.clock is None:
            above = above or row.labels("drug")
            own, says = recording.label(table), Says.NOTHING if above else Says.PERHAPS
        elif title and table.starts and under[title] == 1:  # it names the table's one recording
            above, own, says = [], title if are_alike else table.names[index], Says.ALL
        elif title:
            says = Says.PERHAPS if table.starts else Says.NOTHING
        elif recording.is_one_of_several:
            above, says = [row.block, *series], Says.ALL
        elif row.block and not series and not row.labels("recording"):
            above, own, says = [], row.block, Says.ALL
        else:
            says = Says.NOTHING if series else Says.PERHAPS
            above, own = above or row.labels("drug"), " ".join(row.labels("recording"))
        shared, is_heading = ", ".join(filter(None, above)), says is Says.ALL or bool(title)
        named.append(Named(shared, unguarded(own), says, recording.turn, is_heading))
    return named


def _telling_stems(named: Sequence[Named], stems: Sequence[str]) -> tuple[list[str], str]:
    """Those that name groups; and the rule that this amounts to, if that is a guess.

    Labels such as `WT 1` and `KO 2` do. Pet names do not, nor do codes such as `JB12` or `m1 s2`.
    """
    under, titles = defaultdict[str, Counter[str]](Counter), defaultdict(set)
    for each, stem in zip(named, stems, strict=True):
        if each.says is Says.PERHAPS:
            under[each.above][stem] += 1
            titles[stem].add(each.above)
    mixed = [(stem, n) for own in under.values() if len(own) > 1 for stem, n in own.items()]
    recur = [n > 1 or (len(titles[stem]) > 1 and stem.isalpha()) for stem, n in mixed]
    shorter, is_sure = stems_of([stem for stem, _ in mixed])
    are_words = len({*shorter}) > 1 or not is_sure
    are_apart = not any(each.own.isalnum() and not each.own.isalpha() for each in named)
    parts = all(recur) and are_words and are_apart
    kept = (Says.ALL, Says.PERHAPS) if parts else (Says.ALL,)
    telling = [stem if each.says in kept else "" for each, stem in zip(named, stems, strict=True)]
    return telling, "counter" if parts else "labels" if any(recur) else ""


def as_asked(
    members: Sequence[Member], targets: Sequence[str | None], answers: Answers
) -> list[Member]:
    """A new name adds any drug that it names. A recording that moves gets its new group's drugs."""
    renamed = []
    for group, labels in members:
        new = answers.renamed.get(group)
        renamed.append(Member(new, (*labels, new)) if new else Member(group, labels))
    known = {member.group: member for member in reversed(renamed)}

    def joining(target: str) -> Member:
        name = target if target in known else answers.renamed.get(target, target)
        return known.get(name, Member(name, (name,)))

    return [
        member if target is None else joining(target)
        for member, target in zip(renamed, targets, strict=True)
    ]


def unused_labels(
    table: Table, columns: Sequence[Column], counted: Sequence[tuple[Entry, Recording]]
) -> Iterator[Doubt]:
    """A column that would part a group, such as one of ages, is not passed over in silence."""
    naming = [column for column in columns if column.role == "recording"]
    further = [c for c in naming if len(naming) > 1 and c.role_from == "guess"]
    for column in (column for column in columns if column.is_free or column in further):
        cells, kind = table.rows.column(column.number - 1), kind_of(column.heading, "measurements")
        ends = [(entry.group, *cells[list(each.span)]) for entry, each in counted]
        sizes = Counter((group, first) for group, first, last in ends if first == last != "")
        parts = Counter(group for (group, _), size in sizes.items() if size > 1)
        is_of_rows = not counted[0][1].clock and not any(is_text(label) for _, label in sizes)
        is_idle = kind == "recording" or _OF_NO_GROUP.search(column.heading) or is_of_rows
        if sizes.total() == len(ends) and max(parts.values(), default=0) > 1 and not is_idle:
            words = (
                f"{column.name} is taken to name no groups. If it does, give it the role `series`."
            )
            yield column.assumption(words)
