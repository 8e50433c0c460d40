"""What a user's editor sees of the package."""

import re

import mypy.api
import pytest
from harness import ROOT

import discsyn


@pytest.mark.slow
def test_mypy_knows_every_exported_name_and_catches_a_typo(tmp_path, monkeypatch):
    typos = ["discsyn.simulte", "discsyn.theory.fixed_pont", "discsyn.fitting.fti"]
    lines = ["import discsyn", *(f"discsyn.{name}" for name in discsyn.__all__), *typos]
    (tmp_path / "script.py").write_text("\n".join(lines))
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    report, _, _ = mypy.api.run(["--strict", "--follow-imports=silent", "script.py"])
    faulted = re.findall(r"^script.py:(\d+): error", report, re.MULTILINE)
    assert [lines[int(number) - 1] for number in faulted] == typos
