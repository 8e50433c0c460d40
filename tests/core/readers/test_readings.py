"""A file gives the right numbers or a question, and an option settles every question."""

# ruff: noqa: E501 (one case a line)

import warnings

import numpy as np
import pytest
from harness import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from discsyn import (
    AssumptionWarning,
    InputError,
    Question,
    Stage,
    read_measurements,
    read_spike_file,
    read_spikes,
)

pytestmark = pytest.mark.filterwarnings("ignore::discsyn.AssumptionWarning")

FILES = ROOT / "tests/lab_files"
CHANGES = [-0.24, 0.41, 0.03]


def source(name):
    return name.encode() if "\n" in name else FILES / name


def pair(delay, **more):
    return Stage("pair", delay=delay, **more)


def settled(read, name, answers, *arguments):
    """Read with `answers`, after seeing that without them it asks or warns, and names their options."""
    if answers:
        with pytest.raises((Question, AssumptionWarning)) as asked, warnings.catch_warnings():
            warnings.filterwarnings("error", ".*(is not used|out of order)", AssumptionWarning)
            read(source(name), *arguments)
    if answers and asked.type is AssumptionWarning:
        assert f"Use {next(iter(answers))}=" in str(asked.value)
    elif answers:
        assert asked.value.reading.doubts[0].option in answers
        assert asked.value.flag.startswith("--")
        assert f"{asked.value.reading.doubts[0].option}=" in str(asked.value)
    return read(source(name), *arguments, **answers)


@pytest.mark.parametrize(
    ("name", "answers", "delta_g", "last"),
    [
        ("delta_T_beside_freq.csv", {"assume": {"repeats": 60}}, [-0.19, 0.37, -0.07, 0.52], pair(9, repeats=60, rate=8)),
        ("dW_is_a_ratio.csv", {"scale": "ratio"}, [-0.32, -0.45, -0.26, 0.02], pair(55)),
        ("frequency_dropped.csv", {"assume": {"repeats": 5}}, [-0.03, 0.31, 0.58], pair(8, repeats=5, rate=45)),
        ("spikes_dropped.csv", {"assume": {"gap": 10, "delay_to": "first"}}, [0.02, 0.47], Stage("free", pre=[0], post=[8, 18, 28], repeats=30, rate=2)),
        ("unused_list_cut.csv", {"assume": {"rate": 1}}, [0.4, 0], pair(8, repeats=50, block=["nmda"])),
        ("percent_above_baseline.csv", {}, CHANGES, pair(45)),
        ("ltp_percent.csv", {"scale": "percent"}, [0.31, 0.56, 0.84], Stage(isi=10)),
        ("amplitude_as_strength.csv", {}, CHANGES, pair(45)),
        ("delay_in_seconds.csv", {"columns": {"delay": "delay:s"}}, CHANGES, pair(45)),
        ("sign.csv", {}, CHANGES[:2], pair(8)),
        ("drug_condition.csv", {}, [0.41, 0.01], pair(8, block=["nmda"])),
        ("blank_and_tab.dat", {}, CHANGES, pair(45)),
        ("digitised_no_heading.csv", {"columns": {1: "delay", 2: "strength"}}, [-0.242, 0.415, 0.031], pair(44.96)),
        ("prism_grouped.csv", {}, [-0.24, -0.01, 0.41, 0.01], pair(8, block=["nmda"])),
        ("∆T (ms),ratio,Vhold (mV)\n5,1.2,-70\n", {}, [0.2], pair(5, hold=-70)),
        ("deltaT,ratio,drug\n5,1.2,-\n5,1,nimodipine\n", {"assume": {"nimodipine": "none"}}, [0.2, 0], pair(5)),
        ("dt,ratio,group\n5,1.2,APV\n5,1,APV washout\n", {"assume": {"APV washout": "none"}}, [0.2, 0], pair(5)),
        ("dt,ratio,k\n5,1.2,1\n5,1,2\n9,1,1\n9,1,2\n", {"columns": {"k": "unused"}}, [0.2, 0, 0, 0], pair(9)),
        ("dt,ratio,notes\n5,1.2,#REF!\n9,oops,\n7,1,x\n", {"assume": {"skip": 3}}, [0.2, 0], pair(7)),
        ("dt,ratio\nbad,bad\n5,1.2\n7,1\n", {"assume": {"skip": "2"}}, [0.2, 0], pair(7)),
        ("dt,EPSC (pA)\n5,120\n7,90\n", {"columns": {2: "strength:percent_of_baseline"}}, [0.2, -0.1], pair(7)),
        ("dt,ratio,sem\n5,1.2,8\n", {"columns": {"sem": "error:percent"}}, [0.2], pair(5)),
        ("freq,LTD (%)\n1,20\n", {"scale": "percent", "columns": {2: "strength:reversed"}}, [-0.2], Stage(isi=1000)),
        ("dt,freq,pairings per burst,repeats,rate,ratio\n10,20,2,15,0.1,1.3\n", {}, [0.3], Stage("free", pre=[0, 50], post=[10, 60], repeats=15, rate=0.1)),
    ],
)  # fmt: skip
def test_tables_of_measurements(name, answers, delta_g, last):
    data = settled(read_measurements, name, answers)
    assert data.delta_g == pytest.approx(delta_g)
    assert data.protocols[-1] == last


def test_error_bars_belong_to_the_strength():
    assert np.isnan(read_measurements(FILES / "delay_sd_as_error.csv").error).all()
    assert read_measurements(FILES / "dW_is_a_ratio.csv", "ratio").error[0] == 0.04
    grouped = read_measurements(FILES / "prism_grouped.csv")
    assert grouped.error.tolist() == [0.05, 0.04, 0.09, 0.05]
    assert grouped.series == ["Control", "AP5"] * 2


def test_a_reading_says_who_decided_and_names_every_unused_column():
    data = read_measurements(FILES / "unused_list_cut.csv", "ratio", assume={"rate": 1})
    assert data.notes[0].count("'") == 2 * 8
    assert any("t_post − t_pre" in note for note in data.notes)
    *_, delay, strength = data.reading.columns
    assert (delay.unit_from, delay.sign_from, strength.unit_from) == ("file", "guess", "user")


@pytest.mark.parametrize(
    ("name", "train", "answers", "times"),
    [
        ("first_row_blank.csv", "pyr", {}, [2500, 7250, 12500, 19000]),
        ("time_steps_then_id.gdf", "14", {"layout": "time-id", "unit": "ms"}, [210]),
        ("sparse_unit_in_seconds.txt", "sparse", {"unit": "s"}, [14800, 52300, 97100, 160600]),
        ("tenth_ms.csv", None, {}, [15, 62, 99]),
        ("nest_steps.dat", 4, {"sample_rate": 10_000}, [12.95, 37.98, 63.93]),
        ("intervals.csv", None, {}, [0, 25, 65, 83, 116]),
        ("silent_cell_blank_line.txt", 2, {"assume": {"blank_lines": "silent"}}, [12, 40, 66, 91, 120, 150]),
        ("silent_cell_blank_line.txt", 2, {"assume": {"blank_lines": "ignore"}}, [15, 45, 70, 99, 133]),
        ("silent_cell_blank_line.txt", 0, {}, [10, 30, 55, 80, 110]),
        ("zero_padding.csv", "b", {"assume": {"zeros": "padding"}}, [20, 55.5]),
        ("zero_padding.csv", "a", {}, [12.5, 40.1, 77, 95.2]),
        ("clampfit.atf", "Event Start Time (ms)", {}, [31.5, 88, 140.5]),
        ("blocks.txt", "Spikes 1 13", {}, [95.5, 410]),
        ("Channel 1\n10\n30\n\nChannel 2\n5\n25\n", "2", {}, [5, 25]),
        ("time_ms\n10\n30\ntime_ms\n50\n", None, {}, [10, 30, 50]),
        ("Cell S,Cell T\n10,15\n30,45\n", "Cell S", {}, [10, 30]),
        ("a (s),b\n1,2\n3,4\n", "b", {}, [2000, 4000]),
        ("Time [s] of peak\n1\n3\n", None, {}, [1000, 3000]),
        ("time (ms/10)\n100\n300\n", None, {"unit": "samples", "sample_rate": 10_000}, [10, 30]),
        ("time_s\nfailed\n2.5\n7.5\n", None, {"assume": {"skip": 2}}, [2500, 7500]),
        ("25\n40\n18\n33\n", None, {"columns": {1: "interval"}}, [0, 25, 65, 83, 116]),
        ("a,b\n10,5\n20,#REF!\n30,9\n", "a", {}, [10, 20, 30]),
    ],
)  # fmt: skip
def test_spike_files(name, train, answers, times):
    assert settled(read_spikes, name, answers, train).times.tolist() == times


def test_a_silent_cell_does_not_run_as_its_neighbour():
    file = read_spike_file(FILES / "silent_cell_blank_line.txt", assume={"blank_lines": "silent"})
    with pytest.raises(InputError, match="no train '1'"):
        file.train(1)


def written(draw, headings, rows, headed=True):
    order, separator = draw(st.permutations(range(len(headings)))), draw(st.sampled_from(",;\t"))
    lines = [headings, *rows] if headed else rows
    return "".join(separator.join(str(line[i]) for i in order) + "\n" for line in lines).encode()


DELAYS, CURVE = [-42.5, -11, 7, 23.5, 80], [-0.08, -0.31, 0.62, 0.24, 0.02]
KNOWN_DELAYS = [("Delta T", 1), ("deltaT (s)", 1e-3), ("lag_us", 1e3), ("Spike timing [ms]", 1), ("t_pre - t_post [ms]", -1)]  # fmt: skip
ANY_SCALE = ((1, 1), (0, 1), (0, 100), (100, 100))
KNOWN_STRENGTHS = [
    *((name, *scale) for name in ("EPSP", "strength") for scale in ANY_SCALE),
    *[("normalised weight", 1, 1), ("EPSP ratio over baseline", 1, 1), ("dW", 0, 1)],
    *[("% change", 0, 100), ("% of control", 100, 100), ("EPSP (%)", 100, 100)],
]
BYSTANDERS = ["age", "delay SD", "Baseline EPSP (mV)", "Rin", "cell pairs", "decay tau (ms)"]


def curve_table(draw, delays, strengths, headed=True):
    (delay, factor), (name, base, size) = draw(st.sampled_from(delays)), draw(st.sampled_from(strengths))  # fmt: skip
    rows = [
        [f"{x * factor:g}", f"{base + size * y:g}", 1.5 + index]
        for index, (x, y) in enumerate(zip(DELAYS, CURVE, strict=True))
    ]
    return written(draw, [delay, name, draw(st.sampled_from(BYSTANDERS))], rows, headed)


def assert_is_the_curve(read):
    assert read.x == pytest.approx(DELAYS)
    assert read.delta_g == pytest.approx(CURVE)
    assert np.isnan(read.error).all()


@given(st.data())
@settings(max_examples=200)
def test_a_table_with_known_headings_is_read_with_no_question(data):
    content = curve_table(data.draw, KNOWN_DELAYS, KNOWN_STRENGTHS)
    read = read_measurements(content, assume={"repeats": 1})
    assert not read.reading.assumptions
    assert_is_the_curve(read)


@given(st.data())
@settings(max_examples=200)
def test_an_unclear_table_is_never_misread_without_a_word(data):
    delays = [*KNOWN_DELAYS, ("∆t", 1e-3), ("x", 1), ("timing", 1e3), ("dt (pre-post)", -1)]
    strengths = [(name, *scale) for name in ("dW", "LTP", "y", "change") for scale in ANY_SCALE]
    content = curve_table(data.draw, delays, strengths, headed=data.draw(st.booleans()))
    try:
        read = read_measurements(content, assume={"repeats": 1})
    except Question as question:
        assert {doubt.option for doubt in question.reading.doubts} & {"columns", "scale"}
    else:
        if not read.reading.assumptions:
            assert_is_the_curve(read)


TRAINS = {1: [12.5, 40, 95.5, 180, 260], 2: [30, 2500.5, 9000]}


@given(st.data())
@settings(max_examples=200)
def test_trains_are_read_at_once_or_asked_only_for_their_unit(data):
    heading, factor, answers = data.draw(
        st.sampled_from(
            [
                *((heading, 1, {}) for heading in ("time", "msec", "Cell S", "ISI 50 spike times", "time (dt = 0.1)")),
                ("T (s) of spike", 1e-3, {}),
                ("time [0.1 ms]", 10, {}),
                ("time", 1e-3, {"unit": "s"}),
                ("x", 1e3, {"unit": "us"}),
                ("step", 10, {"sample_rate": 10_000}),
            ]
        )
    )  # fmt: skip
    spikes = [(unit, time) for unit, times in TRAINS.items() for time in times]
    by_time = data.draw(st.booleans())
    rows = [
        [unit, f"{time * factor:.10g}"] for unit, time in sorted(spikes, key=lambda s: s[by_time])
    ]
    content = written(data.draw, [data.draw(st.sampled_from(["unit", "ID", "who"])), heading], rows)
    assert settled(read_spikes, content.decode(), answers, 2).times.tolist() == TRAINS[2]


@pytest.mark.parametrize("heading", ["drug", "condition"])
@pytest.mark.parametrize(
    ("label", "blocked"),
    [
        ("K252a", "kinase"),
        ("K-252a (200 nM)", "kinase"),
        ("staurosporine", "kinase"),
        ("okadaic acid", "phosphatase"),
        ("Calyculin A", "phosphatase"),
        ("D-AP5 50 µM", "nmda"),
        ("Mg-free", "mg"),
        ("mibefradil", "t_channel"),
    ],
)
def test_each_drug_blocks_its_own_target(heading, label, blocked):
    data = read_measurements(f"{heading},dt,ratio\ncontrol,5,1.2\n{label},5,1".encode())
    assert [tuple(protocol.block) for protocol in data.protocols] == [(), (blocked,)]


@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
def test_a_file_long_enough_to_be_split_in_bulk_keeps_its_values_and_line_numbers(separator):
    lines = [f"unit{separator}time_ms", *(f"{n % 3}{separator}{n}.5" for n in range(40_000))]
    lines[30_000:30_000] = ["", "  "] * (separator != "\t")
    file = read_spike_file("\n".join(lines).encode())
    assert file.train(2).times.tolist() == [n + 0.5 for n in range(2, 40_000, 3)]
    lines[35_000] = f"2{separator}oops"
    with pytest.raises(InputError, match="Line 35001"):
        read_spike_file("\n".join(lines).encode()).train(2)
