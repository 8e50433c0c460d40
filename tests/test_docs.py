"""The examples in the docs run, and their links lead somewhere."""

import re
from dataclasses import fields

import nbformat
import pytest
from harness import ROOT
from nbclient import NotebookClient

from components import Config
from components.lessons import verify
from components.lessons.format import read_lesson
from components.shell.layout import page_layout
from components.tasks import to_json
from discsyn import load_experiment
from discsyn.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_python_examples(capsys):
    exec(*blocks("README.md", "python"), {})
    assert capsys.readouterr().out == "+0.52\n"
    exec("\n".join(blocks("docs/api.md", "python")), {})
    assert len(capsys.readouterr().out.splitlines()) == 5
    exec(*blocks("docs/practical.md", "python"), {})
    test, control = map(float, capsys.readouterr().out.split())
    assert test > control
    exec(*blocks("docs/rivals.md", "python"), {})
    published, refitted = map(float, capsys.readouterr().out.split())
    assert published != refitted


def test_the_example_lesson_and_experiment_file(tmp_path):
    (tmp_path / "example.toml").write_text(*blocks("docs/lessons.md", "toml"))
    assert not list(verify(read_lesson(tmp_path / "example.toml")))
    assert load_experiment(blocks("docs/dashboard.md", "json")[0].encode()).delay == -15


def test_every_setting_of_the_server_is_in_the_table():
    listed = re.findall(r"^\| `DISCSYN_(\w+)`", (ROOT / "docs/deployment.md").read_text(), re.M)
    assert sorted(listed) == sorted(field.name.upper() for field in fields(Config))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
def test_the_notebook_is_stored_without_outputs_and_runs():
    notebook = nbformat.read(ROOT / "examples/protocol_to_fit.ipynb", 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    NotebookClient(notebook, timeout=300).execute()
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    assert sum("image/png" in output for output in shown) == 5
    assert "f_scale=" in shown[-1]["text/plain"]


def test_the_version_is_the_same_everywhere(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    version = capsys.readouterr().out.strip()
    assert f"version: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert f" {version}".encode() in to_json(page_layout(Config()))
