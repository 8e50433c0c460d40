"""Every function, command and export uses every setting that it is given, or says that it does not.

Each route below takes an experiment. The cases come from the table of settings, and the last tests
fail if a function or a command that takes a model or an experiment has no route.
"""

import contextlib
import csv
import importlib
import inspect
import io
import json
import pkgutil
import re
import tempfile
import typing
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from harness import frames_of

import discsyn
from discsyn import (
    PARAMETERS,
    RULES,
    DiscsynError,
    Experiment,
    InputError,
    Measurements,
    Protocol,
    Stage,
    theory,
)
from discsyn.cli import main
from discsyn.evidence import hebbian_preset, slice_preset
from discsyn.fitting import Shortcut
from discsyn.fitting.predict import predict_settled
from discsyn.kernel.model import Model
from discsyn.model.constants import FROM_CALCIUM, FROM_VOLTAGE, TIME_COURSE
from discsyn.output.export import python_script
from discsyn.output.myokit import myokit_text
from discsyn.output.paper_figures import write_figures
from discsyn.output.simulators import brian2_text, neuron_text
from discsyn.runs.coupled import synchrony
from discsyn.runs.experiment import SETTINGS, STAGE_SETTINGS, stages_of
from discsyn.runs.stage import STIMULI

STAGES = [{"isi": 20}, {"isi": 80, "wait": 2}]
# For each setting, others that let it act, and a value for it. The rest come from their ranges.
CHANGES = {
    "protocol": ({}, "pairing"),
    "isi": ({}, 45),
    "spikes": ({}, 4),
    "delay": ({"protocol": "pair"}, -15),
    "gap": ({"protocol": "doublet", "delay": 30}, 20),
    "bursts": ({"protocol": "theta"}, 1),
    "pre": ({"protocol": "free", "post": [5]}, [0]),
    "post": ({"protocol": "free", "pre": [0]}, [5]),
    "height": ({"protocol": "calcium"}, 8),
    "length": ({"protocol": "calcium"}, 50),
    "repeats": ({}, 2),
    "rate": ({"repeats": 2}, 3),
    "block": ({}, ["nmda"]),
    "hold": ({}, -50),
    "stimulus": ({}, 0.6),
    "second_stimulus": ({"protocol": "two_pathways"}, 0.5),
    "second": ({"protocol": "free", "pre": [0]}, [5]),
    "offset": ({"protocol": "two_pathways"}, 20),
    "electrode": ({}, "both"),
    "stages": ({}, STAGES),
    "wait": ({"stages": STAGES}, 0),
    "preset": ({}, "ca1"),
    "scheme": ({}, "cascade"),
    "feedback": ({}, True),
    "fixed_step": ({}, True),
    **{f"dose_{name}": ({"block": [name]}, 50) for name in discsyn.BLOCKERS},
}
CONTEXTS = {"tau_lock": {"stages": STAGES}} | {
    n: {"protocol": "pair"} for n in ("i_post", "post_width")
}
DOSE_NAMES = [f"dose_{name}" for name in discsyn.BLOCKERS]
OF_THE_SPIKES = STAGE_SETTINGS.keys() - {"block", "hold", "wait", *STIMULI, *DOSE_NAMES}
ACT_ON_TEST_PULSES = ("dose_mg", "dose_ampa")
OVER_MINUTES = {number.name for number in TIME_COURSE} - {"tau_lock"}


@cache
def experiments(name):
    """Two that differ in this setting alone."""
    if name in PARAMETERS:
        number = PARAMETERS[name]
        step = abs(number.default or number.high) / 10
        context, value = CONTEXTS.get(name, {}), min(number.default + step, number.high)
    else:
        context, value = CHANGES[name]
    before = Experiment.of(**context)
    if name == "wait":
        return before, before.replace(stages=[STAGES[0], STAGES[1] | {"wait": value}])
    return before, before.replace(**{name: value})


@cache
def plain(experiment):
    return experiment.run().delta_g


def command(line, experiment):
    """A command's JSON, with the experiment's settings as flags."""
    words = line.split()
    for name, value in experiment.settings().items():
        text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
        words += ["--block", text] if name == "block" else ["--set", f"{name}={text}"]
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([*words, "--json"])
        finally:
            for said in err.getvalue().splitlines():
                if "warning:" in said:
                    warnings.warn(said, stacklevel=1)
    if status:
        raise InputError(err.getvalue())
    return json.loads(out.getvalue())


def with_file(suffix, text, use):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"file{suffix}")
        path.write_text(text)
        return use(path)


def heard(route, experiment):
    """The route's answer, and its warnings. The answer is an error if it refused."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            answer = route(experiment)
        except DiscsynError as error:
            answer = error
    return answer, {str(warning.message) for warning in caught}


def names_it(said, name):
    """Whether a warning names the setting, or the whole of which it is a part."""
    if any("has a model of its own" in message for message in said):
        return name not in STAGE_SETTINGS
    wholes = {"wait": "stages"} | dict.fromkeys(DOSE_NAMES, "block")
    wholes["preset"] = "eta"  # which may be named by the values that it sets
    whole = wholes.get(name, "protocol" if name in OF_THE_SPIKES else name)
    named = " ".join(re.findall(r"Setting (.*?) has no effect", " ".join(said))).split()
    return name in named or whole in named


def answers(route, name):
    """Those before and after the change, or None if the change brought a warning or an error."""
    (before, said_before), (after, said) = (heard(route, each) for each in experiments(name))
    if said_before and experiments(name)[0] != Experiment():
        return None  # the others that let it act were left out, with a warning
    if any(isinstance(each, DiscsynError) for each in (before, after)) or names_it(said, name):
        return None
    return before, after


# Routes that give ΔG: the experiment whose `run` each must follow, and the route.

BURST = {"protocol": "burst", "isi": 70, "spikes": 10, "repeats": 1, "rate": 1, "stages": ()}
BURST["electrode"] = "first"
OWN, OWN_SPIKES = Stage(isi=70), Protocol.burst(70)
TABLE = "frequency_hz,spikes,ratio\n10,10,1.1\n20,10,1.2\n30,10,1.3\n"


def table_of(*protocols):
    count = len(protocols)
    return Measurements("row", protocols, np.zeros(count), np.zeros(count), ["made up"] * count)


DATA = table_of(OWN, Stage(isi=20), Stage(isi=30))


def itself(experiment):
    return experiment


def as_model(experiment):
    return experiment.updated(BURST).essential()


def as_timing(experiment):
    if experiment.protocol in ("pair", "doublet"):
        return experiment
    return experiment.updated({"protocol": "pair", "stages": ()}).essential()


def lasting(course):
    return course.percent[-1] / 100 - 1


def copied(script):
    exec(script, scope := {})
    return scope["experiment"].run().delta_g


def swept(experiment, axes="eta"):
    flags = f"--values={experiment['eta']}"
    if axes != "eta":
        flags += f" --y b --y-values={experiment['b']}"
    varied = {name: PARAMETERS[name].default for name in axes.split()}
    return np.ravel(command(f"sweep eta {flags}", experiment.updated(varied))["delta_g"])[0]


def first_stop(experiment):
    eta = experiment["eta"]
    return frames_of(discsyn.interactive_figure(experiment, "eta", [eta, eta + 1]))[0]["deltaG"]


FOLLOWERS = {
    "simulate": [
        (itself, lambda e: discsyn.simulate(stages_of(e)[0].spike_times(), e).delta_g),
        (as_model, lambda e: discsyn.simulate(OWN_SPIKES, e).delta_g),
    ],
    "predict": [
        (itself, lambda e: discsyn.predict([e])[0]),
        (as_model, lambda e: discsyn.predict([OWN], e)[0]),
        (itself, lambda e: discsyn.predict([e], Experiment())[0]),
    ],
    "predict_settled": [(itself, lambda e: predict_settled([e])[0][0])],
    "sweep": [
        (itself, lambda e: discsyn.sweep(e, "eta", [e["eta"]]).delta_g[0]),
        (as_model, lambda e: discsyn.sweep(OWN, "isi", [70], model=e).delta_g[0]),
    ],
    "heat_map": [
        (itself, lambda e: discsyn.heat_map(e, "eta", [e["eta"]], "b", [e["b"]]).delta_g[0, 0]),
        (
            as_model,
            lambda e: discsyn.heat_map(OWN, "isi", [70], "spikes", [10], model=e).delta_g[0, 0],
        ),
    ],
    "sensitivity": [
        (itself, lambda e: discsyn.sensitivity(e, ["tau_p"]).base),
        (as_model, lambda e: discsyn.sensitivity(OWN, ["tau_p"], model=e).base),
    ],
    "frequency_curve": [(itself, lambda e: discsyn.frequency_curve([1000 / e.isi], e).delta_g[0])],
    "timing_curve": [(as_timing, lambda e: discsyn.timing_curve([e.delay], e).delta_g[0])],
    "run_stages": [
        (itself, lambda e: discsyn.run_stages(e)[-1].delta_g),
        (itself, lambda e: discsyn.run_stages(Experiment(stages=[e]))[-1].delta_g),
    ],
    "time_course": [
        (itself, lambda e: lasting(discsyn.time_course(e, follow_up=200))),
        (as_model, lambda e: lasting(discsyn.time_course(OWN, model=e, follow_up=200))),
        (itself, lambda e: lasting(discsyn.time_course(e, [Experiment().run()], follow_up=200))),
    ],
    "record_slice": [
        (itself, lambda e: lasting(discsyn.record_slice(e, model=e, follow_up=200))),
        (as_model, lambda e: lasting(discsyn.record_slice(OWN, model=e, follow_up=200))),
    ],
    "compare": [
        (as_model, lambda e: discsyn.compare(table_of(OWN), e, {}).predicted[0]),
        (itself, lambda e: discsyn.compare(table_of(e), None, {}).predicted[0]),
    ],
    "Shortcut": [(as_model, lambda e: Shortcut([OWN], e)(e.parameters)[0])],
    "dump_experiment": [
        (itself, lambda e: plain(discsyn.load_experiment(discsyn.dump_experiment(e).encode())))
    ],
    "interactive_figure": [(itself, first_stop)],
    "python_script": [(itself, lambda e: copied(python_script(e, "")))],
    "discsyn run": [
        (itself, lambda e: command("run", e)["delta_g"]),
        (
            itself,
            lambda e: with_file(
                ".json",
                discsyn.dump_experiment(e),
                lambda path: command(f"run {path}", Experiment())["delta_g"],
            ),
        ),
    ],
    "discsyn sweep": [(itself, swept), (itself, partial(swept, axes="eta b"))],
}


def check_follows(followed, route, name, noise):
    if found := answers(route, name):
        before, after = map(followed, experiments(name))
        assert before != after, "The setting is left out, and nothing says so."
        move = plain(after) - plain(before)
        assert found[1] - found[0] == pytest.approx(move, rel=0.05, abs=noise)


# Routes with protocols of their own, most of them slow. Each is stopped as it starts to integrate,
# and the setting must have reached the kernel by then.


class Reached(Exception):
    pass


def settings_of(model):
    wiring = model.wiring
    hold = wiring.hold if wiring.v_clamped else None
    switches = {"feedback": wiring.feedback, "fixed_step": wiring.fixed_step, "hold": hold}
    switches |= {name: getattr(wiring, name) for name in STIMULI}
    return {*model.parameters.items(), *switches.items(), ("levels", len(model.scheme.start))}


def reaching_the_kernel(route, experiment):
    seen, make, steps = set(), Model.__init__, Model.steps

    def made(model, *arguments):
        make(model, *arguments)
        seen.update(settings_of(model))

    def stopped(model, *arguments):
        seen.update(settings_of(model))
        is_warming_up = model.wiring.slack < 1 and not model.wiring.pre_cell
        if is_warming_up:
            return steps(model, *arguments)
        raise Reached

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Reached):
        patch.setattr(Model, "__init__", made)
        patch.setattr(Model, "steps", stopped)
        patch.setattr(Model, "run_each", stopped)
        patch.setattr(synchrony, "_current", lambda *_: 17.0)
        patch.setattr("discsyn.output.paper_figures.Figure.savefig", lambda *_, **__: None)
        route(experiment)
    return seen


def on_table(line):
    return lambda e: with_file(".csv", TABLE, lambda path: command(line.format(path), e))


def in_folder(use):
    return lambda e: with_file("", "", lambda path: use(path.parent, e))


STOPPED = {
    "couple": lambda e: discsyn.couple(74, None, e),
    "locking_curve": lambda e: discsyn.locking_curve([74], None, e),
    "check_claims": discsyn.check_claims,
    "check_classics": discsyn.check_classics,
    "saturated_recipe": lambda e: discsyn.saturated_recipe("depotentiation", e),
    "clamp_calcium": lambda e: theory.clamp_calcium(8, e),
    "fit": lambda e: discsyn.fit(DATA, e, ["tau_p"]),
    "fit_classics": lambda e: discsyn.fit_classics(DATA, e, ["tau_ltp", "tau_ltd"]),
    "fit_slice": lambda e: slice_preset.fit_slice(DATA, e),
    "fit_hebbian": lambda e: hebbian_preset.fit_hebbian(DATA, e),
    "write_figures": in_folder(write_figures),
    "discsyn sync": partial(command, "sync --frequencies=74"),
    "discsyn claims": partial(command, "claims"),
    "discsyn classics": partial(command, "classics"),
    "discsyn compare": on_table("compare {}"),
    "discsyn fit": on_table("fit {} --free tau_p"),
    "discsyn figures": in_folder(lambda folder, e: command(f"figures {folder}", e)),
}
FITTED = {"fit_classics": {"tau_ltp", "tau_ltd"}, "fit_slice": {*slice_preset.START}}
FITTED["fit_hebbian"] = {*hebbian_preset.START, *hebbian_preset.AT_LIMITS}


def check_reaches(route, name, fitted):
    seen, said = heard(partial(reaching_the_kernel, route), experiments(name)[1])
    if isinstance(seen, DiscsynError) or names_it(said, name):
        return
    before, after = (settings_of(each.model()) for each in experiments(name))
    assert before != after, "The setting is left out, and nothing says so."
    if (
        name == "dose_ampa"
    ):  # between two cells it scales the coupling; see test_simulated_slices.py
        fitted = fitted | {"g_ampa"}
    assert {key for key, _ in after - before - seen} <= fitted


# Routes that take a part of an experiment: that part, and the route.


def parameters(experiment):
    return Experiment(parameters=experiment.effective)


def spikes(experiment):
    return Experiment().updated(experiment.stage_values() | {"stages": experiment.stages})


def exported(experiment):
    def export(path):
        command(f"export {path}", experiment)
        return path.read_text()

    return with_file(".mmt", "", export)


COUNTING = discsyn.Rule(lambda pre, post, gain: gain * (pre.sum() + post.sum()), {"gain": 1e-3})
PARTS = {
    "steady_rates": (parameters, lambda e: np.ravel(theory.steady_rates([8], e)).tolist()),
    "strength_after_reversal": (parameters, lambda e: theory.strength_after_reversal(1, e)),
    "infer_a_over_b": (parameters, lambda e: theory.infer_a_over_b(1.5, e)),
    "presynaptic_current": (parameters, lambda e: synchrony.presynaptic_current(250, e)),
    "discsyn parameters": (parameters, partial(command, "parameters")),
    "Rule.predict": (spikes, lambda e: COUNTING.predict([e]).tolist()),
    "fit_rivals": (
        spikes,
        lambda e: discsyn.fit_rivals(table_of(e), {"pair": RULES["pair:hippocampus"]}),
    ),
}
TRACES = {
    FROM_CALCIUM: {"calcium": [1, 9, 1, 1]},
    FROM_VOLTAGE: {"voltage": [-85, -10, -85, -85], "pre": [0]},
}
EXPORTS = {"myokit_text": myokit_text, "discsyn export": exported}


def check_takes_its_part(part, route, name):
    if found := answers(route, name):
        before, after = map(part, experiments(name))
        assert before != after, "The setting is left out, and nothing says so."
        assert found[1] == route(after)


@contextlib.contextmanager
def blaming(route):
    try:
        yield
    except AssertionError as error:
        error.add_note(f"The route is {route}.")
        raise


EVERY_SETTING = pytest.mark.parametrize("name", [*SETTINGS, "stages"])


@EVERY_SETTING
def test_a_change_in_strength_follows_the_plain_run(name):
    for label, routes in FOLLOWERS.items():
        if label in ("time_course", "record_slice") and name in ACT_ON_TEST_PULSES:
            continue  # see test_simulated_slices.py
        for followed, route in routes:
            with blaming(label):
                check_follows(followed, route, name, noise=2e-4 if label == "Shortcut" else 5e-6)


@pytest.mark.slow
@EVERY_SETTING
def test_work_with_protocols_of_its_own_takes_the_setting_to_the_kernel(name):
    for label, route in STOPPED.items():
        with blaming(label):
            check_reaches(route, name, FITTED.get(label, set()))


@EVERY_SETTING
def test_formulas_rivals_and_exports(name):
    for label, (part, route) in PARTS.items():
        with blaming(label):
            check_takes_its_part(part, route, name)
    for label, route in EXPORTS.items():
        if found := answers(route, name):
            assert (found[0] == found[1]) == (name in OVER_MINUTES), label


@EVERY_SETTING
@pytest.mark.parametrize("route", [neuron_text, brian2_text])
def test_an_export_of_the_rule_holds_what_follows_calcium(route, name):
    if found := answers(route, name):
        assert found[0] != found[1], "The setting is left out, and nothing says so."
    else:
        assert name not in FROM_CALCIUM


@EVERY_SETTING
def test_a_trace_drives_the_part_of_the_model_that_follows_it(name):
    for used, trace in TRACES.items():
        route = partial(driven, trace)
        if found := answers(route, name):
            assert found[0] != found[1], "The setting is left out, and nothing says so."
        else:
            assert name not in used


def driven(trace, experiment):
    return discsyn.drive([0, 10, 20, 2000], model=experiment, **trace).delta_g


def written_slice(experiment):
    def write(path):
        command(f"slices {path} --preset preprint --count 1 --seed 3", experiment)
        rows = csv.DictReader(path.read_text().splitlines())
        return [float(row["percent"]) for row in rows if row["pathway"] == "test"]

    return with_file(".csv", "", write)


@EVERY_SETTING
def test_the_command_writes_the_slice_that_the_library_records(name):
    after = experiments(name)[1]
    written, said = heard(written_slice, after)
    if not (isinstance(written, DiscsynError) or names_it(said, name)):
        recorded = discsyn.record_slice(after, 3, model=after).percent
        assert written == pytest.approx(recorded, abs=0.006)


ROUTES = {*FOLLOWERS, *STOPPED, *PARTS, *EXPORTS, "drive", "discsyn slices"}
ROUTES |= {"neuron_text", "brian2_text"}


def takes_an_experiment(function):
    def mentions(kind):
        return kind in (Experiment, Stage, Measurements) or any(
            map(mentions, typing.get_args(kind))
        )

    return any(
        mentions(each.annotation) for each in inspect.signature(function).parameters.values()
    )


def public_functions():
    """The package's exports, their methods, and all else that takes any form of a model."""
    exported = [getattr(discsyn, name) for name in discsyn.__all__]
    yield from filter(inspect.isfunction, exported)
    for kind in filter(inspect.isclass, exported):
        if kind not in (Experiment, Stage):  # these are the plain way
            yield from (f for n, f in vars(kind).items() if inspect.isfunction(f) and n[0] != "_")
    for found in pkgutil.walk_packages(discsyn.__path__, "discsyn."):
        if found.name not in ("discsyn.__main__", "discsyn.runs.from_arguments"):
            for name, function in inspect.getmembers(importlib.import_module(found.name)):
                is_own = inspect.isfunction(function) and function.__module__ == found.name
                if is_own and name[0] != "_" and "ModelLike" in inspect.getsource(function):
                    yield function


def test_every_function_that_takes_a_model_or_an_experiment_has_a_route():
    names = {each.__qualname__ for each in public_functions() if takes_an_experiment(each)}
    assert {"simulate", "Rule.predict", "steady_rates", "myokit_text"} <= names
    assert names - ROUTES == set()


def test_no_route_passes_by_refusing_everything():
    routes = [route for each in FOLLOWERS.values() for _, route in each[-1:]]
    routes += [written_slice, *(partial(reaching_the_kernel, route) for route in STOPPED.values())]
    for route in [*routes, *(route for _, route in PARTS.values()), *EXPORTS.values()]:
        answer, said = heard(route, Experiment())
        assert not said and not isinstance(answer, DiscsynError)


def test_every_command_has_a_route(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listed = re.findall(r"^    (\w+)", capsys.readouterr().out, re.MULTILINE)
    assert {f"discsyn {name}" for name in listed} == {r for r in ROUTES if r.startswith("discsyn ")}
