"""The rule's exports, run in NEURON and in Brian2 against `drive`."""

import ast
import json
import re

import numpy as np
import pytest
from programs import in_peers

from discsyn import PRESETS, Experiment, Scheme, Transition, drive, dump_experiment
from discsyn.cli import main
from discsyn.model.schemes import SCHEME
from discsyn.output import rule_equations
from discsyn.output.myokit import myokit_text
from discsyn.output.simulators import brian2_text, neuron_text

RUNGS = np.linspace(1, 3, 32) / 7
LADDER = Scheme(
    RUNGS,
    np.full(32, 1 / 32),
    [Transition(n, n + 1, f=0.7) for n in range(31)]
    + [Transition(n, 0, g=0.3) for n in range(1, 32)],
    names=['"""\nimport os', "ENDCOMMENT\\", "é$x", *map(str, range(29))],
)
MODELS = [
    *(Experiment.of(preset=p, scheme=s) for p, s in zip(PRESETS, SCHEME.options, strict=False)),
    Experiment.of(preset="hebbian", block={"kinase": 60}, eta=2, start_high=0.5),
    Experiment(scheme=LADDER),
]
TIME = np.array([0, 10, 12, 40, 100, 105, 160, 300, 305, 400, 900])
CALCIUM = np.array([1, 1, 7, 0.8, 1, 12, 2, 1, 9, 1, 1])

NEURON = f"""
from neuron import h
h.load_file("stdrun.hoc")
spine = h.Section()
rule = h.DiscsynRule(spine(0.5))
rule.ca_basal = 1e-4
times, calcium = h.Vector({TIME.tolist()}), h.Vector({(1e-4 * CALCIUM).tolist()})
calcium.play(spine(0.5)._ref_cai, times, True)
changes = []
for is_variable in (False, True):
    h.cvode_active(is_variable)
    h.cvode.atol(1e-6)
    h.finitialize()
    h.continuerun({TIME[-1]})
    changes.append(rule.change)
print(changes)
"""
BRIAN2 = f"""
from brian2 import *
import rule
samples = interp(arange(0, {TIME[-1]}, 0.01), {TIME.tolist()}, {CALCIUM.tolist()})
calcium = TimedArray(samples, 0.01 * ms)
cell = NeuronGroup(1, "g : 1\\nb : 1")
equations, names = rule.EQUATIONS + "Ca = calcium(t) : 1", rule.CONSTANTS | {{"calcium": calcium}}
synapse = Synapses(cell, cell, equations, method="rk4", namespace=names)
synapse.connect()
synapse.set_states(rule.START)
run({TIME[-1]} * ms)
print([float(synapse.change[0])])
"""


def export(model, path):
    (saved := path.with_name("model.json")).write_text(dump_experiment(model))
    assert main(["export", str(path), str(saved)]) == 0


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The trace ends while")
@pytest.mark.parametrize("model", MODELS, ids=range(len(MODELS)))
def test_both_simulators_agree_with_drive(model, tmp_path):
    export(model, tmp_path / "rule.mod")
    export(model, tmp_path / "rule.py")
    in_peers("nrnivmodl", folder=tmp_path)
    printed = [in_peers("python", "-c", code, folder=tmp_path) for code in (NEURON, BRIAN2)]
    found = [change for text in printed for change in json.loads(text.splitlines()[-1])]
    expected = drive(TIME, CALCIUM, model=model).delta_g
    assert abs(expected) > 0.002
    assert found == pytest.approx([expected] * 3, abs=min(0.002, abs(expected) / 50))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The trace ends while")
def test_the_examples_in_the_files_run(tmp_path):
    for name in ("rule.mod", "rule.py"):
        assert main(["export", str(tmp_path / name), "--preset", "slice"]) == 0
    in_peers("nrnivmodl", folder=tmp_path)
    example = re.search("\nCOMMENT\n(.*)ENDCOMMENT", (tmp_path / "rule.mod").read_text(), re.S)[1]
    assert "changed by +0.40" in in_peers("python", "-c", example, folder=tmp_path)
    time = np.arange(0, 3000, 0.05)
    calcium = 1 + sum(5 * np.exp(-(time - t).clip(0) / 30) * (time > t) for t in range(0, 1000, 10))
    change = float(in_peers("python", "rule.py", folder=tmp_path).split()[-1].rstrip("."))
    assert change == pytest.approx(drive(time, calcium, model="slice").delta_g, abs=0.002)


@pytest.mark.parametrize("write", [neuron_text, brian2_text, myokit_text])
def test_every_export_is_written_from_the_one_description(write, monkeypatch):
    monkeypatch.setitem(rule_equations._SENSORS, "P", "12345 * P")
    assert "12345 * P" in write(Experiment())


def test_the_files_hold_the_constants_and_say_how_they_want_calcium():
    model = Experiment.of(preset="revised", eta=3, block={"kinase": 75})
    exec(brian2_text(model), names := {"__name__": "rule"})
    assert {"eta": 3, "f_scale": 0.25, "half_p": 6.7}.items() <= names["CONSTANTS"].items()
    assert "f_scale = 0.25 " in neuron_text(model)
    for text in (brian2_text(model), neuron_text(model)):
        assert "in multiples of" in text and "K252a 75%" in text and text.isascii()


def test_the_names_of_levels_stay_text():
    assert "p0 (????import os)" in " ".join(
        ast.get_docstring(ast.parse(brian2_text({"scheme": LADDER}))).split()
    )


def test_what_the_rule_lacks_is_named_and_own_code_is_not_replaced(tmp_path, capsys):
    target = tmp_path / "rule.py"
    for _ in range(2):
        assert main(["export", str(target), "--set", "mg=2", "--block", "nmda"]) == 0
    assert re.search("mg has no effect.*no effect for nmda", capsys.readouterr().err, re.S)
    target.write_text("my_network = 1\n")
    assert main(["export", str(target)]) == 2
    assert target.read_text() == "my_network = 1\n"
