"""What keeps the page's scripts checked, and its libraries to the versions that were tested."""

import re
import subprocess
import tomllib

import pytest
from harness import ROOT
from packaging.requirements import Requirement
from packaging.version import Version
from programs import need

PLAIN_SCRIPTS = {
    *("answers", "axes", "commands", "connection", "control", "controls", "core", "embed"),
    *("figures", "files", "live", "look", "marking", "play", "session", "slides", "tips", "work"),
}


def test_a_new_script_is_a_module_which_tsc_checks():
    assets = ROOT / "assets"
    found = {str(path.relative_to(assets).with_suffix("")) for path in assets.rglob("*.js")}
    assert found - PLAIN_SCRIPTS == set(), "Write new JavaScript as an .mjs module."


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/scripts/*.test.mjs")))
def test_the_modules_that_need_no_browser(file):
    need("node", "nodejs")
    done = subprocess.run(["node", "--test", file], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_page_loads_a_script_but_leaves_its_imports_to_it(open_tab, tmp_path, monkeypatch):
    (tmp_path / "assets/modules").mkdir(parents=True)
    for name in ("entry.mjs", "modules/part.mjs"):
        (tmp_path / "assets" / name).write_text("export {};")
    monkeypatch.setattr("components.factory.ASSETS", tmp_path / "assets")
    client = open_tab().client
    loaded = re.findall(r'src="/assets/(\S+)\?\S+ type="module"', client.get("/").text)
    assert loaded == ["entry.mjs"]
    part = client.get("/assets/modules/part.mjs")
    assert (part.mimetype, part.headers["Cache-Control"]) == ("text/javascript", "no-cache")


@pytest.mark.parametrize("name", ["dash", "dash-mantine-components", "plotly"])
def test_no_untested_minor_release_is_allowed_where_the_page_uses_private_parts(name):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (allowed,) = (each.specifier for each in map(Requirement, declared) if each.name == name)
    pins = (ROOT / "requirements.txt").read_text()
    tested = Version(re.search(rf"^{name}==(\S+)", pins, re.MULTILINE)[1])
    assert tested in allowed
    assert Version(f"{tested.major}.{tested.minor + 1}") not in allowed
