"""Tests that need a program which pip does not install."""

import os
import shutil

import pytest


def need(program, package):
    if not shutil.which(program):
        lacking(program, package)


def lacking(program, package):
    """Skip the test, and say how to get its program. In CI the test fails."""
    reason = f"{program} is not installed. On Debian or Ubuntu: sudo apt-get install {package}"
    if os.environ.get("CI") in ("true", "True", "1"):
        pytest.fail(reason)
    pytest.skip(reason)
