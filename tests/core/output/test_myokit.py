"""The exported file, parsed by Myokit and solved by SciPy, against `simulate`."""

import math
import re
import subprocess
import sys
from itertools import pairwise

import myokit
import pytest
from harness import ROOT
from scipy.integrate import solve_ivp

from discsyn import Experiment, Scheme, Transition, dump_experiment
from discsyn.cli import main
from discsyn.model.schemes import SCHEME
from discsyn.output.myokit import myokit_text

LADDER = Scheme([1, 2, 5], [0.5, 0.5, 0], [Transition(0, 2, f=0.5), Transition(1, 0, g=1, f=0.1)])


def final(path, variable="synapse.strength", **constants):
    """Myokit's own solver needs a compiler and SUNDIALS, so SciPy steps its equations, for as long
    as the file's script says."""
    model, protocol, script = myokit.load(str(path))
    end = float(re.search(r"simulation.run\((\d+)", script)[1])
    for name, value in constants.items():
        model.get(f"c.{name}").set_rhs(value)
    states, pace = list(model.states()), model.get("engine.pace")

    def as_function(expression):
        expanded = expression.clone(expand=True, retain=[*states, pace])
        names = ", ".join(writer.ex(myokit.Name(variable)) for variable in (*states, pace))
        return eval(f"lambda {names}: {writer.ex(expanded)}", {"math": math})

    writer = myokit.python_writer()
    slopes, state = [as_function(each.rhs()) for each in states], model.initial_values(True)
    edges = sorted({0, end, *(t for event in protocol for t in (event.start(), event.stop()))})
    for start, stop in pairwise(edges):
        level = protocol.value_at_times([(start + stop) / 2])[0]
        state = solve_ivp(
            lambda _, y, level=level: [slope(*y.tolist(), level) for slope in slopes],
            (start, stop),
            state,
            method="LSODA",
            rtol=1e-7,
            atol=1e-9,
        ).y[:, -1]
    return as_function(model.get(variable).rhs())(*state, 0)


@pytest.mark.parametrize(
    "settings",
    [
        {"protocol": "doublet", "delay": 0.2, "gap": 12, "eta": 3},
        {"protocol": "free", "pre": [-5, -4.9, 20], "post": [-5, -4], "feedback": True},
        {"isi": 30, "spikes": 3, "block": {"t_channel": 20, "mg": 30}, "scheme": LADDER},
        {"isi": 100, "spikes": 2, "hold": -55, "preset": "ca1", "scheme": "cascade"},
        {"spikes": 1, "preset": "slice", "block": ["mg"], "bath_ca": 1.5},  # goes on for seconds
    ],
)
def test_the_export_agrees_with_simulate(settings, tmp_path):
    experiment, saved, target = Experiment.of(**settings), tmp_path / "e.json", tmp_path / "m.mmt"
    saved.write_text(dump_experiment(experiment))
    assert main(["export", str(target), str(saved)]) == 0
    result = experiment.run()
    assert abs(result.delta_g) > 0.01
    assert final(target) == pytest.approx(result.strength[-1], abs=1e-3)


@pytest.mark.parametrize("scheme", [*SCHEME.options, LADDER])
def test_the_equations_use_every_constant_in_the_file(scheme):
    model, _, _ = myokit.parse(myokit_text(Experiment(scheme=scheme)))
    assert [each.name() for each in model.get("c").variables() if not [*each.refs_by()]] == []


@pytest.mark.parametrize("scheme", ["three_state", "unlock_by_g", "cascade"])
def test_a_constant_changed_in_the_file_acts_as_it_does_here(scheme, tmp_path):
    changes = {"a_over_b": 4, "b": 2, "start_high": 0.1}
    changes |= {"level_low": 0.5, "level_high": 1.5, "level_locked": 3}
    experiment, target = Experiment("pair", scheme=scheme), tmp_path / "m.mmt"
    target.write_text(myokit_text(experiment))
    expected = experiment.replace(**changes).run().delta_g
    assert final(target, "synapse.change", **changes) == pytest.approx(expected, abs=1e-3)


def test_writing_needs_no_myokit_and_stages_are_refused(tmp_path, capsys):
    target = tmp_path / "model.mmt"
    assert main(["export", str(target), "--recipe", "a_over_b"]) == 2
    assert "staged experiment cannot be exported" in capsys.readouterr().err
    assert not target.exists()
    script = "import sys; sys.modules['myokit'] = None; from discsyn.cli import main\n"
    script += f"sys.exit(main(['export', {str(target)!r}]))"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
    assert len(list(myokit.load_protocol(str(target)))) == 10
