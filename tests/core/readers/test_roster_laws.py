"""Known groups in random layouts, with random names, must give their true n and means."""

import csv
import io
import re
import warnings
from dataclasses import dataclass

import numpy as np
import openpyxl
import pytest

from discsyn import Question
from discsyn.data.block import corners
from discsyn.readers.measurements.read import measurements_in

GROUPS = [
    ("WT", "KO", "Het"),
    ("P14", "P60", "P120"),
    ("+/+", "+/-", "-/-"),
    ("Sham", "SE", "SE + VPA"),
    ("none", "NA", "5-HT"),
    ("CA1", "CA3", "DG"),
    ("10 Hz", "50 Hz", "100 Hz"),
    ("Cre-", "Cre+", "GFP"),
    ("Wistar", "SD", "Long Evans"),
    ("1 uM", "10 uM", "vehicle"),
    ("Day 1", "Day 7", "Day 28"),
    ("jung", "älter", "sehr alt"),
]
NAMINGS = [
    "{group} {n}",
    "{group}_{n}",
    "{group} slice {n}",
    "Slice {n} ({group})",
    "cell {n} [{group}]",
    "{group} (slice {n})",
    "{group} #{n}",
    "{n} {group}",
    "{group} 2021-03-0{n}",
]
TIMES = ["Time (min)", "time [min]", "min", "t (min)"]
AFTER = [2, 10, 20, 26, 28, 30]


@dataclass
class Slice:
    group: str
    number: int
    name: str
    values: dict  # by minute

    @property
    def change(self):
        baseline = np.mean([value for minute, value in self.values.items() if minute < 0])
        return (
            np.mean([value for minute, value in self.values.items() if minute > 25]) / baseline - 1
        )


def slices_of(random, has_own_times):
    groups = random.permutation(GROUPS[random.integers(len(GROUPS))])[: random.integers(2, 4)]
    naming, slices, goes_on = random.choice(NAMINGS), [], random.random() < 0.3
    for group in groups.tolist():
        minutes = [*range(-2 * (random.integers(3, 6) if has_own_times else 4), 0, 2), *AFTER]
        for place in range(random.integers(2, 4)):
            level, change = random.uniform(0.3, 0.8), random.uniform(-0.3, 0.9)
            noise = random.normal(1, 0.04, len(minutes))
            values = (level * (1 + change * (np.array(minutes) > 0)) * noise).round(4).tolist()
            number = 1 + (len(slices) if goes_on else place)
            name = naming.format(group=group, n=number)
            slices.append(Slice(group, number, name, dict(zip(minutes, values, strict=True))))
    return slices


def by_group(slices):
    return {s.group: [own for own in slices if own.group == s.group] for s in slices}


def columns_of(slices, time, names=None):
    minutes = list(slices[0].values)
    names = names or [each.name for each in slices]
    return [
        [time, *minutes],
        *([n, *s.values.values()] for n, s in zip(names, slices, strict=True)),
    ]


def turned(columns):
    height = max(map(len, columns))
    return [
        list(row) for row in zip(*([*c, *[""] * height][:height] for c in columns), strict=True)
    ]


def with_summaries(columns, slices, prefix, random):
    grid = np.array([list(each.values.values()) for each in slices])
    mean, error = [("mean", "SEM"), ("Average", "SD"), ("Mittel", "Streuung")][random.integers(3)]
    spread = grid.std(axis=0, ddof=1) / (np.sqrt(len(grid)) if error == "SEM" else 1)
    return [
        *columns,
        [prefix + mean, *grid.mean(axis=0).round(4).tolist()],
        [prefix + error, *spread.round(4).tolist()],
    ]


def wide(slices, time, random):
    return turned(columns_of([slices[index] for index in random.permutation(len(slices))], time))


def wide_with_means(slices, time, random):
    columns, is_at_the_end = columns_of(slices, time)[: 1 + len(slices)], random.random() < 0.5
    columns = columns if is_at_the_end else columns[:1]
    for group, own in by_group(slices).items():
        columns += [] if is_at_the_end else columns_of(own, time)[1:]
        columns = with_summaries(columns, own, f"{group} ", random)
    return turned(columns)


def wide_twice(slices, time, random):
    columns, suffix = columns_of(slices, time), random.choice(["", " norm", " (%)"])
    for name, *values in columns[1:]:
        percent = 100 * np.array(values) / np.mean(values[: -len(AFTER)])
        columns.append([name + suffix, *percent.round(2).tolist()])
    return turned(columns)


def across(slices, time, random):
    return columns_of(slices, time)


def long(slices, time, random):
    points = [(each, *point) for each in slices for point in each.values.items()]
    if random.random() < 0.5:
        return [["slice", time, "slope"], *([s.name, minute, value] for s, minute, value in points)]
    lines = ([s.group, f"s{s.number}", minute, value] for s, minute, value in points)
    return [["group", "slice", time, "slope"], *lines]


def own_clocks(slices, time, random):
    return turned([column for each in slices for column in columns_of([each], time)])


def tables(slices, time, random):
    has_titles, has_means = random.random(2) < (0.7, 0.3)
    for group, own in by_group(slices).items():
        names = [f"slice {each.number}" for each in own] if has_titles else None
        columns = columns_of(own, time, names)
        columns = with_summaries(columns, own, "", random) if has_means else columns
        yield [[group]] * int(has_titles) + turned(columns)


def stacked(slices, time, random):
    gap = [[]] * random.integers(3)
    return [line for table in tables(slices, time, random) for line in table + gap]


def side_by_side(slices, time, random):
    gap = [[""]] * random.integers(2)
    return turned([c for table in tables(slices, time, random) for c in turned(table) + gap])


SHARING_TIMES = [wide, wide_with_means, wide_twice, across]
LAYOUTS = [*SHARING_TIMES, long, own_clocks, stacked, side_by_side]


def written(lines, as_workbook):
    if not as_workbook:
        text = io.StringIO()
        csv.writer(text).writerows(lines)
        return text.getvalue().encode()
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in lines:
        book.active.append([None if cell == "" else cell for cell in line])
    book.save(file)
    return file.getvalue()


def spoil_a_cell(lines, slices, random):
    """One that neither the baseline nor the lasting change needs."""
    value = slices[random.integers(len(slices))].values[10]
    places = [(line, i) for line in lines for i, cell in enumerate(line) if cell == value]
    if len(places) == 1:
        line, index = places[0]
        line[index] = random.choice(["--", "lost", "#DIV/0!", "0.7o"])


def following_every_hint(content, **options):
    """The measurements, and whether anything was asked."""
    options, was_asked = (
        {"columns": {}, "assume": {"frequency": 100, "spikes": 100}} | options,
        False,
    )
    for _ in range(5):
        try:
            data = measurements_in(content, **options)
            doubts = data.reading.assumptions
        except Question as question:
            doubts = question.reading.doubts
        if not doubts:
            assert not data.reading.idle
            return data, was_asked
        was_asked = True
        for doubt in doubts:
            if doubt.key:
                options[doubt.option][doubt.key] = doubt.guess
            else:
                options[doubt.option] = doubt.guess
    pytest.fail(f"The hints settle nothing: {doubts}")


def found_groups(data):
    groups = {}
    for course, change in zip(data.courses, data.delta_g, strict=True):
        groups.setdefault(course.group, []).append(change)
    return sorted(map(sorted, groups.values()))


def are_alike(found, truth):
    """Normalised copies are rounded."""
    is_shaped_so = [*map(len, found)] == [*map(len, truth)]
    return is_shaped_so and np.allclose(np.concatenate(found), np.concatenate(truth), atol=1e-3)


def unlisted_numbers(lines, roster):
    """The cells with decimals that lie in no entry, and those in more than one recording."""
    owners = {
        (line, column): 0
        for line, cells in enumerate(lines, 1)
        for column, cell in enumerate(cells, 1)
        if isinstance(cell, float)
    }
    for entry in (entry for entry in roster if entry.place):
        at = corners({"numbers": re.sub(r"^(\w+)$", r"\1:\1", entry.place)})
        for line, column in owners:
            is_in = at["top"] <= line <= at["bottom"] and at["left"] <= column <= at["right"]
            owners[line, column] += is_in
    return [place for place, count in owners.items() if count != 1]


def case(layout, seed):
    random = np.random.default_rng(seed)
    slices = slices_of(random, layout not in SHARING_TIMES)
    lines = layout(slices, random.choice(TIMES), random)
    if random.random() < 0.25:
        spoil_a_cell(lines, slices, random)
    return slices, lines, written(lines, as_workbook=seed == 0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_true_groups_are_found_and_every_number_is_listed(layout):
    for seed in range(25):
        slices, lines, content = case(layout, seed)
        data, was_asked = following_every_hint(content)
        truth = sorted(sorted(s.change for s in g) for g in by_group(slices).values())
        found, said = found_groups(data), f"seed {seed}\n{content.decode(errors='replace')}"
        assert are_alike(found, truth), said
        assert unlisted_numbers(lines, data.reading.roster) == [], said
        assert was_asked or layout not in (wide_with_means, wide_twice), said


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_saved_reading_gives_the_same_roster_without_a_question(layout):
    for seed in range(1, 8):
        content = case(layout, seed)[2]
        data, _ = following_every_hint(content)
        with warnings.catch_warnings(action="error"):
            again = measurements_in(content, reading=data.reading.to_toml().encode())
        assert (found_groups(again), again.reading.assumptions) == (found_groups(data), []), seed
