import io
import json
import os
import re
import signal
import subprocess
import sys
from functools import partial
from xml.etree import ElementTree

import pytest
from harness import ROOT
from matplotlib.image import imread

from discsyn import RECIPES, dump_experiment
from discsyn.cli import main
from discsyn.data.measurements import synthetic_example

DISCSYN = [sys.executable, "-m", "discsyn"]


@pytest.fixture
def discsyn(capsys):
    def run(line, *paths):
        assert main([*line.split(), *map(str, paths), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_run(discsyn):
    answer = discsyn("run --pre 0 --post 5")
    assert (answer["delta_g"], answer["occupancy"][2]) == pytest.approx(
        (0.51616, 0.38866), abs=1e-3
    )
    assert answer["peak_ca"] == pytest.approx(7.918, rel=5e-3)
    assert discsyn("run --pre -5 --post -20")["delta_g"] == pytest.approx(-0.06909, abs=1e-3)
    assert discsyn("run --pre 0 --post 0.005 --time-unit s") == answer
    blocked = discsyn("run --set isi=80 --block kinase --preset revised")
    assert blocked["delta_g"] == pytest.approx(-0.32952, abs=1e-3)
    assert discsyn("run --recipe a_over_b")["delta_g"] == pytest.approx(11 / 15, abs=1e-4)


def test_run_from_files_and_to_a_file(discsyn, tmp_path):
    spikes, traces = tmp_path / "spikes.csv", tmp_path / "traces.csv"
    spikes.write_text("unit,time_s\nin,7200\nout,7200.005\n")
    answer = discsyn(
        "run --pre-train in --post-train out --traces",
        traces,
        "--pre-file",
        spikes,
        "--post-file",
        spikes,
    )
    assert answer["delta_g"] == pytest.approx(0.51616, abs=1e-3)
    last = traces.read_text().splitlines()[-1].split(",")
    assert float(last[-1]) == pytest.approx(1 + answer["delta_g"])


def test_sweeps_and_sync(discsyn):
    assert discsyn("sweep frequency --values=1,10,20") == {
        "x": [1, 10, 20],
        "delta_g": pytest.approx([-0.00401, -0.11258, 0.61045], abs=1e-3),
    }
    doublets = discsyn("sweep timing --values 12:20:2 --doublet-gap 20")
    assert doublets["delta_g"] == pytest.approx([0.63557, 0.78306], abs=1e-3)
    grid = discsyn("sweep timing --values 10 --y gap --y-values 10,20")
    assert grid["delta_g"][0] == pytest.approx([0.78623], abs=1e-3)
    assert discsyn("sync --frequencies=60,130 --static")["ratio"] == pytest.approx(
        [1, 0.75], abs=1e-3
    )
    assert discsyn("sync --frequencies=60 --drive 0")["ratio"] == [None]


def test_all_claims_but_one_hold(discsyn):
    board = discsyn("claims")
    assert len(board) == 17
    assert [claim["key"] for claim in board if not claim["holds"]] == ["two_to_one"]


@pytest.mark.slow
def test_the_naive_pulse_width_breaks_several_claims(discsyn):
    failing = {claim["key"] for claim in discsyn("claims --set pre_width=1") if not claim["holds"]}
    assert failing >= {"frequency", "timing", "doublet", "two_peaks"}


@pytest.mark.slow
def test_compare_fit_and_figures(discsyn, tmp_path, monkeypatch):
    monkeypatch.setattr("discsyn.output.paper_figures.INPUT_GRID", (25, 60, 130))
    table = tmp_path / "synthetic.csv"
    table.write_text(synthetic_example())
    before, fitted = discsyn("compare", table), discsyn("fit --free f_scale,g_scale,ca_t", table)
    assert fitted["rmse_before"] == before["rmse"] > 0.2
    assert fitted["rmse"] < fitted["cv_rmse"] < 0.08
    assert fitted["parameters"]["ca_t"] == pytest.approx(2.8e-5, rel=0.1)
    files = discsyn("figures", tmp_path, "--measured", table)["files"]
    assert [ElementTree.parse(file).getroot().tag[-3:] for file in files] == ["svg"] * 11
    assert "synthetic doublets" in (tmp_path / "fig05.svg").read_text()


def test_figures_take_a_size_and_a_resolution_and_can_leave_out_titles(
    discsyn, tmp_path, monkeypatch, capsys
):
    for slow in ("_locking", "_calcium", "_voltages", "_frequency", "_timing"):
        monkeypatch.setattr(f"discsyn.output.paper_figures.{slow}", lambda *_, **__: None)
    files = discsyn("figures --format png --size 10.16x7.62cm --dpi 50", tmp_path)["files"]
    assert {imread(file).shape[:2] for file in files} == {(150, 200)}
    assert main(["figures", str(tmp_path), "--dpi", "300"]) == 0
    assert "dpi has no effect" in capsys.readouterr().err
    assert "Steady rates" in (tmp_path / "fig02.svg").read_text()
    discsyn("figures --no-titles", tmp_path)
    assert "Steady rates" not in (tmp_path / "fig02.svg").read_text()
    for flags in ("--size=5", "--size=85x60", "--dpi=0"):
        assert main(["figures", str(tmp_path), flags]) == 2


def test_classics_rivals_and_a_clamp(discsyn):
    table = {row["key"]: row for row in discsyn("classics --preset preprint")}
    assert (table["tetanus"]["agrees"], table["tetanus_apv"]["agrees"]) == (True, False)
    scores = discsyn("compare wang2005")["rivals"]
    assert scores["triplet:hippocampus"] == pytest.approx(0.076, abs=1e-3)
    pairing = discsyn("sweep hold --values=-80,0 --preset ca1")
    assert pairing["delta_g"] == pytest.approx([0, 0.966], abs=1e-3)
    assert discsyn("sweep hill_p --values 1,8")["settled"] == [False, True]


def test_a_doubt_is_refused_with_the_option_that_settles_it(discsyn, tmp_path, capsys):
    table = tmp_path / "bare.csv"
    table.write_text("10,1.4\n-10,0.8\n")
    assert main(["compare", str(table)]) == 2
    assert "--column" in capsys.readouterr().err
    answer = discsyn("compare --column 1=delay:ms --column 2=strength:ratio", table)
    assert answer["rmse_no_change"] == pytest.approx(0.1**0.5)


@pytest.mark.parametrize("line", ["--help", "fit --help", "run", "parameters"])
def test_a_console_without_greek_letters(line):
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run([*DISCSYN, *line.split()], env=variables, capture_output=True)
    assert (printed.returncode, printed.stderr) == (0, b"")
    assert b"\\u" not in printed.stdout


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_a_sign_survives_any_encoding(encoding, monkeypatch):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
    monkeypatch.setattr("sys.stdout", streams[0])
    monkeypatch.setattr("sys.stderr", streams[1])
    assert main(["run", "--set", "isi=90"]) == 0
    print("−25% ± 3, Δt, µM, C₀, é", file=sys.stderr, flush=True)
    printed, said = (stream.buffer.getvalue().decode(encoding) for stream in streams)
    assert re.search("[-－−]13%", printed) and "?" not in printed
    assert re.match(r"[-－−]25% (±|\+/-) 3, (Δ|Delta)t, [uµμ]M, C0, [eé]", said)


def test_long_work_is_announced_and_one_interrupt_ends_it_inside_a_point():
    line = "sweep eta --values 2:7:50000 --set spikes=1800 --set isi=1000"
    # A script's background job ignores Ctrl+C, and its children would inherit that.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_in_a_terminal}
    with subprocess.Popen([*DISCSYN, *line.split()], **options) as process:
        assert "may take about" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("run --pre 0,nan", "finite number"),
        ("run --pre 0,2e6", "30 minutes"),
        ("run --set eta", "NAME=VALUE"),
        ("run --set etta=3", "Did you mean eta"),
        ("run --set delay=3", "no effect with protocol=burst"),
        ("run --set delay=5", "choose --set protocol=pair"),
        ("run --set i_soma=150", "never comes to rest"),
        ("run --block tea", "Unknown blocker"),
        ("run --preset new", "Unknown preset"),
        ("run --pre-file nowhere.txt", "No such file"),
        ("run --pre 1 --time-unit samples", "Use --sample-rate"),
        ("run --time-unit weeks", "invalid choice"),
        ("run pyproject.toml", "not an experiment file"),
        ("sweep timing --values=", "empty"),
        ("sweep timing --values 0:1:999999", "at most 100000"),
        ("sweep eta", "--values is needed"),
        ("sync --frequencies 0", "at least 5 Hz"),
        ("claims --set isi=5", "parameters only"),
    ],
)
def test_bad_input_is_one_line_and_status_two(line, cause, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert cause in printed.err
    assert printed.err.count("\n") == 1


def test_it_prints_for_a_person_and_never_loads_the_web_stack():
    script = "import sys, discsyn.cli as c; c.main(['run'])"
    script += "; assert not {'dash', 'flask'} & {*sys.modules}"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert "LTP: +30%" in output


@pytest.mark.slow
def test_rivals_are_refitted_beside_the_model(discsyn):
    answer = discsyn("fit wang2005 --rivals --free f_scale")
    triplet = answer["rivals"]["triplet:hippocampus"]
    assert triplet["rmse"] < 0.076 < triplet["cv_rmse"] < answer["cv_rmse"]
    winner = min(answer["rivals"], key=lambda name: answer["rivals"][name]["cv_rmse"])
    assert f"is that of {winner}." in answer["verdict"]
    assert "rivals" not in discsyn("fit wang2005 --rivals --free f_scale --block nmda")


def test_a_switch_takes_true(discsyn):
    assert discsyn("run --pre 0 --post 5 --set fixed_step=true")["delta_g"] == pytest.approx(
        0.51616, abs=1e-4
    )


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("run FILE", "choose --set protocol=free"),
        ("run --pre 0 --post 9 --set protocol=pair", "choose --set protocol=free"),
        ("run --set rate=5", "needs repeats"),
        ("run --recipe a_over_b --pre 0", "stages are left out"),
        ("compare wang2005 --set spikes=3", "the table gives each protocol"),
    ],
)
def test_a_setting_that_does_nothing_is_named(line, advice, tmp_path, capsys):
    file = tmp_path / "saved.json"
    file.write_text('{"format": 1, "experiment": {"pre": [0], "post": [5]}}')
    assert main(line.replace("FILE", str(file)).split()) == 0
    assert advice in capsys.readouterr().err


def test_a_recipe_is_lengthened_until_it_saturates_or_says_that_it_did_not(discsyn):
    answer = discsyn("run --recipe saturating_ltd --preset slice")
    assert answer["delta_g"] == pytest.approx(-1 / 3, abs=3e-3)
    assert "is lengthened to" in answer["notes"][0]
    blocked = discsyn("run --recipe saturating_ltd --preset slice --block nmda")
    assert blocked["delta_g"] == pytest.approx(0, abs=1e-3)
    assert "does not saturate" in blocked["notes"][0]


def test_a_recipe_takes_no_bath_from_a_file_and_its_hints_suit_a_shell(discsyn, tmp_path, capsys):
    file = tmp_path / "saved.json"
    file.write_text('{"format": 1, "experiment": {"block": ["phosphatase"], "hold": -30}}')
    assert discsyn("run --recipe depotentiation", file) == discsyn("run --recipe depotentiation")
    file.write_text(dump_experiment({"stages": RECIPES["saturating_ltd"].stages}))
    assert main(["run", str(file), "--preset", "slice"]) == 0
    assert capsys.readouterr().err.endswith("Use --recipe saturating_ltd.\n")
    assert main(["run", "--recipe", "saturating_ltd", "--set", "bath_ca=0"]) == 0
    assert capsys.readouterr().err == ""
