"""The test command's set-up, against stand-ins for `id`, `sudo` and `apt-get`."""

import shutil
import subprocess

import pytest
from harness import ROOT
from programs import need


@pytest.fixture
def set_up(tmp_path):
    """Asks for one program that is there and one that is not; gives the words and the calls."""
    calls = tmp_path / "calls"
    calls.touch()
    for name in ("bash", "env"):
        (tmp_path / name).symlink_to(shutil.which(name))

    def run(user, **variables):
        bodies = {name: f'echo {name} "$@" >> "{calls}"' for name in ("sudo", "apt-get")}
        for name, body in (bodies | {"id": f"echo {user}"}).items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        command = [ROOT / "scripts/system-packages", "bash:bash", "nginx:nginx-light"]
        words = subprocess.check_output(command, env={"PATH": tmp_path, **variables}, text=True)
        return words, calls.read_text().splitlines()

    return run


@pytest.mark.parametrize("variables", [{}, {"CI": ""}, {"CI": "false"}])
def test_a_person_is_told_what_to_install_and_nothing_is_installed(set_up, variables):
    words, calls = set_up(1000, **variables)
    assert words.endswith("sudo apt-get install nginx-light\n")
    assert calls == []


@pytest.mark.parametrize(
    ("user", "variables", "start"),
    [(0, {}, "apt-get"), (1000, {"CI": "true"}, "sudo --non-interactive")],
)
def test_root_and_ci_install_what_is_missing(set_up, user, variables, start):
    _, (_, install) = set_up(user, **variables)
    assert install.startswith(start)
    assert install.endswith("install -y nginx-light")


def test_a_missing_program_skips_its_test_but_fails_it_in_ci(monkeypatch):
    outcomes = (pytest.skip.Exception, pytest.fail.Exception)
    for value, expected in zip(("", "true"), outcomes, strict=True):
        monkeypatch.setenv("CI", value)
        with pytest.raises(outcomes, match="apt-get install nginx-light") as outcome:
            need("no-such-nginx", "nginx-light")
        assert outcome.type is expected
