"""Both readers, on small made-up files in the shapes and encodings that labs produce."""

import io
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discsyn import InputError, Stage, read_measurements, read_spike_file, read_spikes
from discsyn.data.measurements import TEMPLATE

pytestmark = pytest.mark.filterwarnings("ignore::discsyn.AssumptionWarning")

TIMES = [10.5, 40.25, 1300.5]


def workbook(*sheets, percent=False):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"] if percent else ():
            cell.number_format = "0%"
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("text", "train"),
    [
        ("10.5\n40.25\n1300.5\n", None),
        ("1300.5 10.5 40.25", None),
        ("10.5, 40.25, 1300.5,", None),
        ("# pause (sec): 700\n# level: 76.4\n10.5\n40.25 # noisy\n1300.5\n", None),
        ("Cell 3\n\nSpike time (s)\n0.0105\n0.04025\n1.3005\n", None),
        ("time_µs\n10500\n40250\n1300500\n", None),
        ("0.0105 s\n0.04025 s\n1.3005 s\n", None),
        ("time (ms)\n10,5\n40,25\n1.300,5\n", None),
        ('time_ms\n10.5\n40.25\n"1,300.5"\n', None),
        ("# trains\n5 9 700 900\n10.5 40.25 1300.5\n", "1"),
        ("a,5,9\nb,10.5,40.25,1300.5\n", "B"),
        ("A,B\n10.5,7\n40.25,9\n1300.5,\n", "A"),
        ("7\t10.5\n900\t40.25\n\t1300.5\n", "1"),
        ("11\t1300.500\t\n2\t3.000\t\n11\t10.500\t\n11\t40.250\t\n", "11"),
        ("10.5 4\n12 5\n40.25 4\n1300.5 4\n", 4),
        ("# sender time_ms\n1.1e1 10.5\n2 3\n1.1e1 40.25\n1.1e1 1300.5\n", "11"),
        ("timestamps population node_ids\n10.5 v1 0\n11 v1 1\n40.25 v1 0\n1300.5 v1 0\n", "0"),
        ("timestamps population node_ids\n10.5 v1 0\n11 v2 0\n40.25 v1 0\n1300.5 v1 0\n", "v1/0"),
        ('"UNIT","TIME"\n"1","10.5"\n"1","40.25"\n"2","5"\n"1","1300.5"\n', "1"),
        (",time\n0,10.5\n1,40.25\n2,1300.5\n", None),
        ("id;time\n;s\n1;0,0105\n1;0,04025\n1;1,3005\n", None),
    ],
)
def test_the_usual_shapes(text, train):
    assert read_spikes(text.encode(), train).times.tolist() == TIMES


@given(
    st.lists(
        st.integers(-(10**6), 10**6).map(lambda n: n / 100), min_size=1, max_size=20, unique=True
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (";", "."), ("|", ".")]),
    st.sampled_from([str, str.upper, str.title]),
    st.sets(st.sampled_from(["title", "blank rows", "trailing", "quotes", "minus", "comment"])),
)
@settings(max_examples=200)
def test_any_way_of_saving_gives_the_same_numbers(values, encoding, newline, marks, case, quirks):
    separator, decimal = marks

    def saved(headings, rows):
        minus = "−" if "minus" in quirks and encoding != "latin-1" else "-"
        cells = [
            [f"{value:.2f}".replace(".", decimal).replace("-", minus) for value in row]
            for row in rows
        ]
        quote = '"' * ("quotes" in quirks)
        lines = [
            separator.join(f"{quote}{cell}{quote}" for cell in row)
            + separator * ("trailing" in quirks)
            for row in [[*map(case, headings)], *cells]
        ]
        lines[:0] = ["Zürich, 12 May"] * ("title" in quirks) + ["# 5; 6, 7"] * ("comment" in quirks)
        return (newline * (1 + ("blank rows" in quirks))).join(lines).encode(encoding)

    train = read_spikes(saved(["unit", "time_ms"], [(3, value) for value in values]), "3")
    assert train.times.tolist() == sorted(values)
    data = read_measurements(
        saved(["delay_ms", "strength_ratio"], [(value, 1.25) for value in values])
    )
    assert data.x.tolist() == values
    assert (data.delta_g == 0.25).all()


PIECES = [
    "1",
    "2.5",
    "-3",
    "1e400",
    "0",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    '"',
    "#",
    "time",
    "id",
    "x",
    "nan",
    "ms",
    "%",
    "delay",
    "ratio",
    "sep=",
    "²",
]


@given(
    st.one_of(
        st.binary(max_size=60),
        st.lists(st.sampled_from(PIECES), max_size=30).map(lambda p: "".join(p).encode()),
    )
)
@settings(max_examples=1500)
def test_rubbish_is_read_or_refused_but_never_crashes(content):
    with suppress(InputError):
        assert all(np.isfinite(times).all() for times in read_spike_file(content).trains.values())
    with suppress(InputError):
        assert np.isfinite(read_measurements(content).delta_g).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n4 5\n", "could be the lines or the columns"),
        ("a,b\n1,20\n30,40\n", r"2 trains \('a', 'b'\): choose one"),
        ("0.01\n0.05\n0.2\n", "Choose the time unit"),
        ("# length (msec): 9\n6700\n9900\n9999300\n", "167 minutes. Choose the time unit"),
        ("1,5\n2,7\n", "Line 1: '1,5' could be two values or one"),
        ("id\ttime\n1\t1,500\n1\t2,250\n", "Line 2: in '1,500'"),
        ("time_samples\n300\n900\n", "give the sampling rate"),
        ("time\n10\n2O\n30\n", "Line 3: expected a number, but found '2O'"),
        ("time_ms\ninf\n20\n30\n", "Line 2"),
        ("time_ms\n(10.5)\n20\n30\n", "Line 2"),
        ("time_ms\nabout 10.5\n20\n30\n", "Line 2"),
        ("unit,time_ms\n1,#DIV/0!\n1,20\n1,30\n", "Line 2"),
        ("unit,time_ms\n1,10\n1\n1,30\n", "Line 3: a spike needs both"),
        ("a (s),b (s)\n1 s,2\n3 s,4\n", "Line 2"),
        ("unit\n1\n1\n2\n1\n", "holds ids"),
        ("time_ms\n", "no rows of numbers"),
        ("\x89PNG\0\0\0abcdefghijk", "not a text file"),
        ("PK\x03\x04broken", "damaged"),
    ],
)
def test_a_doubtful_spike_file_gets_a_message(text, message):
    with pytest.raises(InputError, match=message):
        read_spikes(text.encode())


def test_choices_settle_the_doubts():
    assert read_spikes(b"0.01\n0.05", unit="s").times.tolist() == [10, 50]
    assert read_spikes(b"300\n900", unit="samples", sample_rate=30_000).times.tolist() == [10, 30]
    assert read_spikes(b"1,5\n20,7", decimal="comma").times.tolist() == [1.5, 20.7]
    assert read_spikes(b"1 20\n3 40", "1", layout="columns").times.tolist() == [20, 40]
    assert read_spikes(b"1 20\n3 40", "3", layout="id-time").times.tolist() == [40]
    overridden = read_spikes(b"time_ms\n1\n20", unit="s")
    assert overridden.times.tolist() == [1000, 20_000]
    assert "though the heading says ms" in overridden.describe()


def test_workbooks():
    rows = [[None, "Recording"], [], [None, "Time (ms)"], *([None, time] for time in TIMES)]
    assert read_spikes(workbook([["notes"]], rows)).times.tolist() == TIMES
    shown_as_percent = workbook([["delay", "change (%)"], [5, 0.4]], percent=True)
    assert read_measurements(shown_as_percent).delta_g == pytest.approx([0.4])
    with pytest.raises(InputError, match="both hold numbers"):
        read_spikes(workbook(rows, rows))


def test_size_limits():
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_spikes(b"1\n" * 10_000_001)
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 30_000_000)
    with pytest.raises(InputError, match="unpacks to 30 MB"):
        read_measurements(bomb.getvalue())


@pytest.mark.parametrize(
    ("heading", "values", "scale"),
    [
        ("strength_ratio", "0.8 1.5", "ratio"),
        ("EPSC", "0.8 1.5", "ratio"),
        ("fractional change", "-0.2 0.5", "fraction"),
        ("ΔG", "-0.2 0.5", "fraction"),
        ("Change (%)", "-20 50", "percent"),
        ("EPSC (% of baseline)", "80 150", "percent_of_baseline"),
        ("strength", "80% 150%", "percent_of_baseline"),
    ],
)
def test_every_scale_of_strength(heading, values, scale):
    first, second = values.split()
    data = read_measurements(f"Δt (s),{heading}\n-0.01,{first}\n0.005,{second}".encode())
    assert (data.scale, data.x.tolist()) == (scale, [-10, 5])
    assert data.delta_g == pytest.approx([-0.2, 0.5])


def test_measurements_carry_their_protocols():
    data = read_measurements(TEMPLATE.encode())
    assert data.protocols[2] == Stage("doublet", delay=10, gap=10, repeats=60, rate=1)
    assert list(data.groups().values()) == [[0, 1], [2]]
    bursts = read_measurements(b"frequency_hz,change_percent,sem,spikes\n20,50,5,100\n1,-9,,900")
    assert bursts.protocols[0] == Stage(isi=50, spikes=100)
    assert bursts.error == pytest.approx([0.05, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5,1.2,3\n6,1.3,3", "No heading names a time, a delay"),
        ("delay,strength\n5,0.3\n9,0.6", "Choose how the strength is given"),
        ("delay,ratio\n5,1.2\n,1.1", "Line 3: the delay is missing"),
        ("delay,ratio\n5,high\n9,1", "Line 2: expected a number"),
        ("delay,ratio,repeats\n5,1.2,60", "Line 2: Repeats need their rate"),
        ("delay,ratio,repeats,rate\n5,1.2,6000,1", "Line 2: .*30 minutes"),
        ("delay,ratio,sem\n5,1.2,-1", "Cell C2: an error cannot be negative"),
        ("delay,ratio,change\n5,1.2,0.2", "could both be the strength"),
        ("series,delay,ratio\na,5,1.2\na,6,1\nTotal,11,2.2", "Line 4 looks like a summary"),
    ],
)
def test_a_doubtful_table_gets_a_message(text, message):
    with pytest.raises(InputError, match=message):
        read_measurements(text.encode())
