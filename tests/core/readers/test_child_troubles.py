"""The process that unpacks a file names its own troubles, and does not blame the file."""

import os
import subprocess
import sys

import h5py
import pytest
from harness import ROOT

from discsyn import InputError, read_spikes
from discsyn.readers.containers import child

TIMES = [100, 250, 470]


@pytest.fixture
def path(tmp_path):
    with h5py.File(tmp_path / "units.nwb", "w", libver="latest") as file:
        file.update({"units/spike_times": [0.1, 0.25, 0.47], "units/spike_times_index": [3]})
    return tmp_path / "units.nwb"


@pytest.fixture
def customise(tmp_path, monkeypatch):
    def with_code(code):
        (tmp_path / "site").mkdir()
        (tmp_path / "site/sitecustomize.py").write_text(code)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    return with_code


@pytest.mark.parametrize("shared", [False, True])
def test_a_file_that_is_open_for_writing(path, shared):
    with h5py.File(path, "a", libver="latest") as file:
        if shared:
            file.swmr_mode = True
        with pytest.raises(InputError, match="Another program has this file open for writing"):
            read_spikes(path)
    assert read_spikes(path).times.tolist() == TIMES


def test_a_damaged_file_gets_its_librarys_reason(path):
    with pytest.raises(InputError, match=r"damaged or cut short .*truncated file"):
        read_spikes(path.read_bytes()[:1000])


@pytest.mark.parametrize("way", [["-m", "read"], ["read.py"], ["-c", "import read"]])
def test_nothing_is_imported_from_the_working_folder(path, way):
    planted = "open('imported', 'w')"
    script = "import discsyn\n"  # the caller's own imports are its own affair
    for name in ("resource", "h5py", "sitecustomize"):
        script += f"open('{name}.py', 'w').write({planted!r})\n"
    script += "print(discsyn.read_spikes('units.nwb').times.tolist())"
    path.with_name("read.py").write_text(script)
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), "."])}
    output = subprocess.check_output([sys.executable, *way], cwd=path.parent, env=variables)
    assert (output, path.with_name("imported").exists()) == (b"[100.0, 250.0, 470.0]\n", False)


def test_no_other_folder_stands_in_for_the_standard_library(path, monkeypatch):
    path.with_name("resource.py").write_text("raise SystemExit(1)")
    monkeypatch.syspath_prepend(path.parent)
    assert read_spikes(path).times.tolist() == TIMES


@pytest.mark.parametrize(
    "code",
    [
        "print('Welcome')",
        "print('Welcome', end='', flush=True)",
        "import sys; sys.addaudithook(lambda event, _: event == 'import' and print(flush=True))",
    ],
)
def test_python_may_print_as_it_starts(path, customise, code):
    customise(code)
    assert read_spikes(path).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import sys; sys.modules['h5py'] = None", "not at fault.* h5py halted.* work in another"),
        ("import os; os._exit(0)", "not at fault.* status 0"),
        ("import os; os.kill(os.getpid(), 9)", "stopped from outside"),
    ],
)
def test_a_child_that_does_not_get_to_the_file_says_why(path, customise, code, cause):
    customise(code)
    with pytest.raises(InputError, match=cause):
        read_spikes(path)


def test_a_python_that_is_gone(path, monkeypatch):
    monkeypatch.setattr(child.sys, "executable", str(path.with_name("python")))
    with pytest.raises(InputError, match=r"not at fault.* No such file"):
        read_spikes(path)
