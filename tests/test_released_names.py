"""Every module, name and argument that was frozen with a release is still there."""

import importlib
import inspect
import operator
import pickle
import subprocess
import sys

import pytest
from harness import ROOT

import discsyn
from discsyn.old_names import DISSOLVED, MOVED

LISTS = sorted((ROOT / "tests/frozen").glob("*names.txt"))
RELEASED = [line for path in LISTS for line in path.read_text().splitlines()]


def is_kept(line):
    module, _, entry = line.partition(" ")
    found = importlib.import_module(module)
    name, bracket, arguments = entry.partition("(")
    try:
        found = operator.attrgetter(name)(found) if name else found
    except AttributeError:
        return False
    if not bracket:
        return True
    positional, _, keywords = arguments.rstrip(")").partition("*")
    positional, keywords = (part.replace(",", " ").split() for part in (positional, keywords))
    now = list(inspect.signature(getattr(found, "py_func", found)).parameters)
    return now[: len(positional)] == positional and set(keywords) <= set(now)


def test_every_released_name_imports():
    assert [line for line in RELEASED if not is_kept(line)] == []


def test_an_old_path_is_the_new_module_and_needs_no_import():
    script = (
        "import discsyn\n"
        "assert discsyn.sweeps is discsyn.runs.sweeps is discsyn.runs.sweeping.sweeps\n"
        "assert discsyn.classics.minutes.time_course is discsyn.time_course\n"
        "from discsyn.classics import table\n"
        "assert table.__spec__.name == 'discsyn.evidence.classics'"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", script], cwd=ROOT, check=True)
    with pytest.raises(AttributeError, match="no attribute 'sweps'"):
        _ = discsyn.sweps


def test_no_file_takes_the_place_of_an_old_path():
    """Its programs would get that file, and not the module that they were written for."""
    old_paths = [ROOT.joinpath(*old.split(".")) for old in (*MOVED, *DISSOLVED)]
    files = [file for old in old_paths for file in (old.with_suffix(".py"), old / "__init__.py")]
    assert [file for file in files if file.exists()] == []


def test_an_old_path_hides_no_file(tmp_path):
    (tmp_path / "stages.py").write_text("OWNER = 'the file'")
    (tmp_path / "sweeps").mkdir()  # as a moved package leaves behind
    script = (
        f"import discsyn; discsyn.runs.__path__.append({str(tmp_path)!r})\n"
        "import discsyn.runs.stages, discsyn.runs.sweeps\n"
        "assert discsyn.runs.stages.OWNER == 'the file'\n"
        "assert discsyn.runs.sweeps is discsyn.runs.sweeping.sweeps\n"
        "import discsyn.readers.unpack.limits as old\n"
        "assert old.__name__ == 'discsyn.readers.containers.unpack.limits'"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", script], cwd=ROOT, check=True)


def test_a_pickle_with_an_old_path_loads():
    stored = pickle.dumps(discsyn.Parameters("ca1"), protocol=0)
    old = stored.replace(b"discsyn.model.parameters", b"discsyn.parameters")
    assert old != stored
    assert pickle.loads(old) == discsyn.Parameters("ca1")


def test_the_dashboards_old_paths_work_under_its_installed_name(tmp_path):
    (tmp_path / "discsyn_dashboard").symlink_to(ROOT / "components")
    (tmp_path / "discsyn").symlink_to(ROOT / "discsyn")
    (tmp_path / "components").mkdir()  # as in many Dash apps
    (tmp_path / "components/layout.py").write_text("OWNER = 'the user'")
    script = (
        "import discsyn_dashboard as ours, components.layout\n"
        "assert components.layout.OWNER == 'the user'\n"
        "assert ours.workspace is ours.state.workspace\n"
        "from discsyn_dashboard.pages import PAGES, stages\n"
        "assert PAGES['stages'] is stages is ours.slice.page\n"
        "from discsyn_dashboard.diagram import frames\n"
        "assert frames is ours.explore.play.pictures"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", script], cwd=tmp_path, check=True)


def test_an_experiment_that_a_release_pickled_still_runs():
    stored = pickle.loads((ROOT / "tests/frozen/09c1044-experiment.pickle").read_bytes())
    fresh = discsyn.Experiment.of(preset="ca1", eta=3, protocol="pairing")
    assert stored == fresh
    assert stored.run().delta_g == fresh.run().delta_g
