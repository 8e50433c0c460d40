"""Pointing at a block, and a reading as a value that serves the next file."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discsyn import InputError, read_measurements
from discsyn.cli import main
from discsyn.data.block import letters
from discsyn.readers.measurements import read, roles

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TETANUS = {"frequency": 100, "spikes": 100}
WIDE = b"Time (min),WT 1,WT 2\n-10,100,100\n-5,100,100\n30,150,140\n"
ACROSS = b"Slice,Group,-10 min,-5 min,30 min\na,WT,2,2,3\nb,KO,4,4,5\n"


def reading_of(sheet, **answers):
    return read_measurements(sheet, assume=TETANUS | answers).reading


@given(
    ratios=st.lists(st.sampled_from([0.75, 1.25, 1.5]), min_size=2, max_size=4),
    top=st.integers(0, 3),
    left=st.integers(0, 3),
    across=st.booleans(),
    litter=st.sampled_from(["", "7", "ltd"]),
)
@settings(max_examples=60)
def test_a_block_that_is_pointed_at_reads_whatever_lies_around_it(
    ratios, top, left, across, litter
):
    table = [["", *(f"g{n % 2}" for n in range(len(ratios)))], ["t", *"wxyz"[: len(ratios)]]]
    table += [[t, *(8 * (r if t > 0 else 1) for r in ratios)] for t in (-10, -5, 20, 30)]
    table = list(zip(*table, strict=True)) if across else table
    width, height = left + len(table[0]), top + len(table)
    rows = [[litter] * left + [*row, litter] for row in table]
    rows = [[litter] * width] * top + rows + [[litter] * width]
    sheet = "\n".join(";".join(map(str, row)) for row in rows).encode()
    if across:
        block = {"groups": letters(left + 1), "headings": letters(left + 2), "time_runs": "across"}
        block["numbers"] = f"{letters(left + 3)}{top + 1}:{letters(width)}{height}"
    else:
        block = {"groups": top + 1, "headings": top + 2, "time_runs": "down"}
        block["numbers"] = f"{letters(left + 1)}{top + 3}:{letters(width)}{height}"
    data = read_measurements(sheet, "raw", columns={1: "minutes"}, assume=TETANUS | block)
    assert (data.delta_g + 1).tolist() == ratios
    assert data.series == ["g0", "g1", "g0", "g1"][: len(ratios)]
    assert read_measurements(sheet, reading=data.reading).delta_g.tolist() == data.delta_g.tolist()


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ({"numbers": "3A"}, "a block such as A3:E17"),
        ({"numbers": "C3:A4"}, "a block such as A3:E17"),
        ({"numbers": "H2"}, "holds no rows of numbers"),
        ({"numbers": "A90"}, "holds no rows of numbers"),
        ({"headings": "A"}, "rows such as 1,2"),
        ({"headings": 3, "numbers": "A2"}, "must lie above the numbers"),
        ({"time_runs": "up"}, "Choose from: across, down"),
    ],
)
def test_bad_pointers(answers, cause):
    with pytest.raises(InputError, match=cause):
        reading_of(WIDE, **answers)


def test_with_a_full_reading_nothing_is_guessed(monkeypatch):
    reading = reading_of(WIDE)
    monkeypatch.delattr(read, "likeliest_block")
    monkeypatch.delattr(roles, "_with_roles")
    drifted = WIDE.replace(b"100", b"96") + b"32,130,120\n"  # which a guess would take for raw
    assert read_measurements(drifted, reading=reading).delta_g == pytest.approx([0.4, 0.3])


def test_a_reading_across_serves_any_number_of_recordings():
    data = read_measurements(ACROSS + b"c,KO,1,1,1.5\n", reading=reading_of(ACROSS))
    assert (data.delta_g.tolist(), data.series) == ([0.5, 0.25, 0.5], ["WT", "KO", "KO"])


def test_a_reading_serves_another_format_and_gives_way_to_arguments():
    reading = reading_of(WIDE)
    frame = pd.DataFrame([[-5, 100, 100], [30, 120, 110]], columns=["Time (min)", "WT 1", "WT 2"])
    data = read_measurements(frame, reading=reading, columns={3: "unused"}, assume={"spikes": 50})
    assert (data.delta_g.tolist(), data.protocols[0].spikes) == ([0.2], 50)


@pytest.mark.parametrize(
    "sheet",
    [
        b'min,slope\n-5,"2,0"\n30,"3,0"',
        b"min;slope\n-5;2,0\n30;3,0",
        b"time [0.1 ms],slope\n-3000000,2\n18000000,3",
        b"# time(min) slope\n-5 2\n30 3",
        b"time,slope\n-5 min,2\n1800 s,3",
    ],
)
def test_what_a_file_stated_is_kept(sheet):
    data = read_measurements(sheet, reading=reading_of(sheet))
    assert (data.delta_g.tolist(), data.courses[0].minutes.tolist()) == ([0.5], [-5, 30])


@pytest.mark.parametrize(
    ("first", "answers", "second", "reason"),
    [
        (WIDE, {}, WIDE.replace(b"WT 2", b"Hz"), "a column 'Hz', which is no recording"),
        (WIDE, {}, WIDE.replace(b"\n", b",7\n"), "'7' has a baseline of 7"),
        (b"min,a\n-5,1\n30,2", {}, b"min,b\n-5,1\n30,2", "column 2 is headed 'b', and should be"),
        (b"min,a\n-5,1\n30,2", {}, b"min,a,b\n-5,1,1\n30,2,2", "3 columns, and the reading 2"),
        (WIDE, {}, b"A title\n" + WIDE, "column 1 is headed 'A title'"),
        (WIDE, {}, WIDE.replace(b"100", b"0.5"), "has a baseline of 0.5"),
        (
            WIDE + b"Mean,1,2",
            {"numbers": "A2:C4"},
            WIDE + b"40,1,2\nMean,1,2",
            "cell A5 holds '40'",
        ),
        (WIDE, {}, WIDE.replace(b"100", b"70"), "has a baseline of 70"),
        (b"EPSP\n0.8\n1.4", {}, b"EPSP\n80\n140", "the usual change would be"),
        (WIDE.replace(b"\n", b",,7\n"), {"numbers": "A2:C"}, WIDE.replace(b"\n", b",7\n"), "D1"),
        (ACROSS, {}, ACROSS.replace(b"Group", b"Drug"), "cell B1 holds 'Drug'"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_the_reason(first, answers, second, reason):
    with pytest.raises(InputError, match=f"does not fit the reading: .*{reason}"):
        read_measurements(second, reading=reading_of(first, **answers))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"reading_format = 2", "upgrade"),
        (b"min,slope", "cannot be opened"),
        (b"reading_format = 1\ncolums = []", "Unknown part 'colums'"),
        (b"reading_format = 1\ncolumns = [3]", "A column has a number"),
        (b"reading_format = 1\nother_columns = 'slope'", "Unknown role 'slope'"),
        (b"reading_format = 1\n[assume]\nspiks = 3", "Did you mean spikes"),
        (7, "the path of a saved one"),
    ],
)
def test_bad_readings(content, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(WIDE, reading=content)


def test_the_command_line_saves_a_reading_and_takes_it(tmp_path, capsys):
    sheet, saved = tmp_path / "wide.csv", str(tmp_path / "lab.toml")
    sheet.write_bytes(WIDE)
    line = ["compare", str(sheet), "--json"]
    assert (
        main([*line, "--assume=frequency=100", "--assume=spikes=100", "--save-reading", saved]) == 0
    )
    first = capsys.readouterr().out
    assert main([*line, "--reading", saved]) == 0
    assert capsys.readouterr().out.partition('"x"')[2] == first.partition('"x"')[2] != ""
    assert main([*line, "--reading", saved, "--save-reading", str(sheet)]) == 2
    assert sheet.read_bytes() == WIDE
