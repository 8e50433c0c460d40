"""The examples in the docs run, and their links lead somewhere."""

import re
import runpy
import shlex
import subprocess
import sys
from dataclasses import fields

import nbformat
import pytest
from harness import ROOT, free_port, running
from nbclient import NotebookClient
from programs import in_peers

from components import Config
from components.lessons import verify
from components.lessons.format import read_lesson
from components.shell.layout import page_layout
from components.tasks import to_json
from discsyn import load_experiment, read_measurements
from discsyn.cli import main

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
# `console` blocks need a file, a server or minutes.
EXAMPLES = r"```(python|sh)\n(.*?)```(?:\n\n```text\n(.*?)```)?"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


@pytest.fixture
def example_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ltp.csv").write_text(*blocks("how-to/read-a-sheet.md", "csv"))
    (tmp_path / "calcium.csv").write_text(*blocks("how-to/use-the-rule.md", "csv"))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```python|```sh\ndiscsyn", page.read_text())],
    ids=lambda page: page.name,
)
def test_the_examples_run_and_print_what_the_manual_says(page, example_sheet, capsys):
    """Python's output stands in comments, and lines of a command's in a block of text after it."""
    names = {}
    for language, code, shown in re.findall(EXAMPLES, page.read_text(), re.DOTALL):
        if language == "python":
            exec(code, names)
            assert capsys.readouterr().out.splitlines() == re.findall("^# (.*)", code, re.M)
        for line in re.findall("^discsyn (.*)", code, re.M):
            assert main(shlex.split(line)) == 0
            printed = capsys.readouterr()
            assert printed.err == ""
            assert set(shown.splitlines()) <= set(printed.out.splitlines())


def test_the_example_lesson_experiment_file_and_reading(example_sheet, tmp_path):
    (tmp_path / "example.toml").write_text(*blocks("how-to/write-a-lesson.md", "toml"))
    assert not list(verify(read_lesson(tmp_path / "example.toml")))
    assert load_experiment(blocks("dashboard.md", "json")[0].encode()).delay == -15
    data = read_measurements("ltp.csv", reading=blocks("reference/files.md", "toml")[0].encode())
    assert data.delta_g == pytest.approx([0.6, 0.5, 0.2, 0.1])


@pytest.mark.slow
def test_the_brian2_network_runs_and_prints_what_the_manual_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (network,), (export, _) = (blocks("how-to/use-the-rule.md", kind) for kind in ("py", "sh"))
    assert main(shlex.split(export)[1:]) == 0
    printed = in_peers("python", "-c", network, folder=tmp_path)
    assert printed.splitlines() == re.findall("^# (.*)", network, re.M)


def test_the_reference_pages_are_those_of_the_code():
    for path, text in runpy.run_path(str(DOCS / "tools/reference.py"))["current_pages"]().items():
        assert path.read_text("utf-8") == text, "Run docs/tools/reference.py."


def test_the_manual_is_short_and_its_animation_small():
    written = (page.read_text().partition("<!-- generated -->")[0] for page in PAGES)
    assert sum(len(text.split()) for text in written) < 15_000
    assert (DOCS / "images/drag.gif").stat().st_size < 2_000_000


@pytest.mark.slow
def test_the_site_can_be_searched_and_asks_nothing_of_another_host(chromium, tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    port, asked = free_port(), []
    serve = [sys.executable, "-m", "http.server", str(port), "--bind", "127.0.0.1"]
    with running(serve, port, health="", cwd=tmp_path) as site, chromium.new_page() as page:
        page.on("request", lambda request: asked.append(request.url))
        for name, words in (("python", "read_spikes"), ("commands", "--save-reading")):
            page.goto(f"{site.url}reference/{name}/")
            assert words in page.inner_text("article")
        page.goto(site.url)
        figure = page.frame_locator("article iframe")
        figure.locator("#unready").wait_for(state="hidden")
        figure.get_by_role("slider").press("Home")
        figure.get_by_text("1 ms (1000 Hz)").wait_for()
        page.get_by_role("textbox", name="Search").press_sequentially("tau_dip")
        page.locator(".md-search-result__link[href*=parameters]").first.wait_for()
    assert [url for url in asked if not url.startswith((site.url, "data:"))] == []


def test_every_setting_of_the_server_is_in_the_table():
    listed = re.findall(r"^\| `DISCSYN_(\w+)`", (DOCS / "how-to/deploy.md").read_text(), re.M)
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
