"""Which group each recording is in: by the sheet's labels, by its name, and as the user says."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from ...base.errors import quoted
from ...data.reading import Doubt
from ...display.tabular import unguarded
from ...display.wording import a_few
from ..data_points.answers import CHOICES, Answers
from ..data_points.names import stems_of, without_subjects
from ..data_points.recording import Recording
from ..table.table import Table


class Says(Enum):
    """What a recording's own name says of its group."""

    ALL = auto()  # a column's heading
    PERHAPS = auto()  # a slice's label, or a heading under a table's title
    NOTHING = auto()  # since the sheet states the group


class Named(NamedTuple):
    above: str  # the labels that it shares with others
    own: str
    says: Says


class Member(NamedTuple):
    group: str
    labels: tuple[str, ...]  # in which a drug may be named


def members_of(
    table: Table, recordings: Sequence[Recording], answers: Answers
) -> tuple[list[Member], list[Doubt]]:
    named, rule = _names(table, recordings), answers.chosen["group_by"]
    owns = [each.own for each in named]
    counted, is_sure = stems_of(owns)
    titles = [each.above for each in named]
    if table.starts and rule in (None, "counter", "numbers"):
        titles = [without_subjects(title) for title in titles]
    stems = stems_of(owns, rule).names if rule else counted
    doubt = ""
    if not rule:
        stems, doubt = _telling_stems(named, counted)
        is_sure |= all(each.says is not Says.ALL for each in named)
    groups = [", ".join(filter(None, parts)) for parts in zip(titles, stems, strict=True)]
    groups, doubts = _in_one_spelling(groups, answers.chosen["case"])
    members = []
    for recording, each, group, stem, used in zip(
        recordings, named, groups, counted, stems, strict=True
    ):
        # An earlier reading may answer for a drug under the whole heading.
        own = each.own if each.own in answers.given else stem
        labels = [name for name in recording.names(table) if name != each.own]
        if used or each.says is Says.ALL or table.group(recording.response.number - 1):
            labels.append(own)
        members.append(Member(group, tuple(filter(None, labels))))
    if rule or not (doubt or not is_sure or titles != [each.above for each in named]):
        return members, doubts
    firsts = {group: each.own for group, each in zip(groups[::-1], named[::-1], strict=True)}
    found = [f"{n} like {quoted(firsts[group])}" for group, n in Counter(groups).items()]
    words = f"The names leave the groups open. They are taken as: {a_few(found, most=6)}."
    asked = Doubt(
        words, "assume", "group_by", doubt or "counter", CHOICES["group_by"], assumed=True
    )
    return members, [*doubts, asked]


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
            above, own = [recording.series(table)], ""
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
        named.append(Named(", ".join(filter(None, above)), unguarded(own), says))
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
