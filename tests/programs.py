"""Tests that need a program which pip does not install."""

import os
import shutil
import subprocess

import pytest
from harness import ROOT


def need(program, package):
    if not shutil.which(program):
        lacking(program, package)


def lacking(program, package):
    """Skip the test, and say how to get its program. In CI the test fails."""
    reason = f"{program} is not installed. On Debian or Ubuntu: sudo apt-get install {package}"
    if os.environ.get("CI") in ("true", "True", "1"):
        pytest.fail(reason)
    pytest.skip(reason)


def peers():
    """The folder of programs of an environment with NEURON and Brian2, whose NumPy is older."""
    need("g++", "g++ make")
    subprocess.run([ROOT / "scripts/setup", ".venv-peers", "-e", ".[peers]"], check=True)
    return ROOT / ".venv-peers/bin"


def in_peers(program, *arguments, folder):
    """What it prints. Brian2 is told to compile nothing, which is quicker for short runs."""
    programs = peers()
    (folder / "brian_preferences").write_text("codegen.target = 'numpy'\n")
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    command, environment = [programs / program, *arguments], os.environ | {"PATH": path}
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout
