"""The launcher and `show`, in a real JupyterLab under a path prefix such as JupyterHub's."""

import os
import subprocess
import sys
from contextlib import contextmanager

import nbformat
import pytest
from harness import PATIENCE, free_port, running, type_into, wait_until_idle
from playwright.sync_api import expect

from components import notebook
from discsyn import Experiment, InputError

BASE, TOKEN = "/user/ada@example.org/", "only-for-this-test"
CELL = "import discsyn, discsyn_dashboard\ndiscsyn_dashboard.show(discsyn.Experiment(isi=100))"
WITHOUT_PROXY = "import sys; sys.modules['jupyter_server_proxy'] = None\n"
OFFLINE = [
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("lab"), free_port()
    for name, code in {"proxied": CELL, "direct": WITHOUT_PROXY + CELL}.items():
        cells = [nbformat.v4.new_code_cell(code)]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / f"{name}.ipynb"
        )
    own = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR", "DISCSYN_CACHE_DIR")
    variables = os.environ | {name: str(folder / f".{name}") for name in own}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", *OFFLINE]
    command += ["--ip=127.0.0.1", f"--port={port}", f"--ServerApp.base_url={BASE}"]
    command += [f"--IdentityProvider.token={TOKEN}"]
    with running(command, port, BASE, health="api", cwd=folder, env=variables) as server:
        yield server


@contextmanager
def page_of(chromium, lab, path):
    with chromium.new_context(viewport={"width": 1600, "height": 1000}) as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.goto(f"{lab.url}{path}?reset&token={TOKEN}")
        yield page


@pytest.mark.slow
def test_the_launcher_opens_it_under_the_prefix(chromium, lab):
    with page_of(chromium, lab, "lab") as launcher:
        with launcher.context.expect_page() as opened:
            launcher.click(".jp-LauncherCard[title^=discsyn]")
        page = opened.value
        expect(page.locator("#headline")).to_have_text("LTP: +30%")
        type_into(page, "isi", 100)
        expect(page.locator("#headline")).to_have_text("LTD: −11%")
        assert page.url == f"{lab.url}discsyn/#v=1&isi=100"
        page.goto(f"{lab.url}discsyn/#v=1&page=curves")  # which is a job
        page.locator("#curve .scatterlayer path").first.wait_for(state="attached")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["proxied", "direct"])
def test_a_notebook_shows_it_at_the_experiment(chromium, lab, name):
    with page_of(chromium, lab, f"lab/tree/{name}.ipynb") as page:
        expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        page.click(".jp-Notebook .cm-content")
        page.keyboard.press("Shift+Enter")
        frame = page.wait_for_selector("iframe[title=discsyn]").content_frame()
        expect(frame.locator("#headline")).to_have_text("LTD: −11%")
        wait_until_idle(frame)
        assert frame.url.startswith(lab.url) == (name == "proxied")


def test_jupyter_starts_without_importing_the_model():
    script = "import discsyn_launcher, sys; assert 'discsyn' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_what_show_puts_in_the_link(monkeypatch):
    monkeypatch.setattr(notebook, "_served", lambda: "/here/")
    assert notebook.show("hebbian").address == "/here/#v=1&preset=hebbian"
    assert "page=stages" in notebook.show(Experiment(stages=[{"isi": 20}])).address
    with pytest.raises(InputError, match="too large for a link"):
        notebook.show(Experiment(protocol="free", pre=range(0, 9000, 9)))
