"""The Dockerfile's own steps without Docker, and installs from a wheel and from git."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
import zipfile
from pathlib import Path

import pytest
from harness import ROOT, free_port, local_server, running
from playwright.sync_api import expect

UV = [sys.executable, "-m", "uv", "--quiet"]
AS_ROOT = os.geteuid() == 0
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
INSTALLED_AS = {
    "discsyn": "discsyn",
    "components": "discsyn_dashboard",
    "assets": "discsyn_dashboard/assets",
    "deploy/launcher": "discsyn_launcher",
}


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def instructions():
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return [line.split(maxsplit=1) for line in text.splitlines() if line and line[0] != "#"]


def notebook_calls():
    cells = json.loads((ROOT / "examples/protocol_to_fit.ipynb").read_text())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


@pytest.fixture
def open_folder():
    """Unlike pytest's own, one that another user can enter."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.mark.slow
def test_the_dockerfile_builds_and_serves_read_only_as_a_user_with_no_home(open_folder):
    app, scratch, environment = (open_folder / name for name in ("app", "tmp", "python"))
    app.mkdir(), scratch.mkdir(), scratch.chmod(0o1777)
    # Root's own Python may lie where the image's user cannot read.
    run(
        *UV,
        "venv",
        "--seed",
        "--python",
        "/usr/bin/python3" if AS_ROOT else sys.executable,
        environment,
    )
    variables, last = {"PATH": f"{environment}/bin:/usr/bin:/bin"}, {}
    for keyword, argument in instructions():
        last[keyword] = argument
        if keyword == "ENV":
            variables |= dict(pair.split("=") for pair in argument.split())
        elif keyword == "COPY":
            *sources, target = argument.split()
            for source in (ROOT / name for name in sources):
                (app / target).mkdir(exist_ok=True)
                if source.is_dir():
                    shutil.copytree(
                        source,
                        app / target,
                        dirs_exist_ok=True,
                        ignore=shutil.ignore_patterns("__pycache__"),
                    )
                else:
                    shutil.copy(source, app / target)
        elif keyword == "RUN":
            run("sh", "-c", argument, cwd=app, env=CLEAN | variables)

    run("chmod", "-R", "a-w", app)
    port, (user, group) = free_port(), map(int, last["USER"].split(":"))
    variables |= {"HOME": "/nonexistent", "TMPDIR": str(scratch), "DISCSYN_PORT": str(port)}
    variables |= {"DISCSYN_HOST": "127.0.0.1", "NUMBA_DEBUG_CACHE": "1", "DISCSYN_WARM": "0"}
    options = {"cwd": app, "env": variables} | (
        {"user": user, "group": group, "extra_groups": []} if AS_ROOT else {}
    )
    health_check = json.loads(last["HEALTHCHECK"].partition("CMD")[2])
    assert user != 0
    assert subprocess.run(health_check, capture_output=True, **options).returncode == 1
    with running(json.loads(last["CMD"]), port, **options) as server:
        run(*health_check, **options)
        request = urllib.request.Request(
            f"{server.url}api/view", b"{}", {"Content-Type": "application/json"}
        )
        assert "LTP: +30%" in urllib.request.urlopen(request).read().decode()
        assert "data loaded" in server.log
        assert "data saved" not in server.log, "the kernels from build time must be used"
        assert not any(word in server.log for word in ("WARNING", "ERROR"))

    # Another CPU finds no kernel of its own, and compiles one.
    script = "import numpy as n, discsyn.runs.simulation as s; s.thin(n.arange(3.), n.ones(3), 1)"
    variables |= {"NUMBA_CACHE_DIR": str(scratch / "discsyn-kernels"), "NUMBA_CPU_NAME": "generic"}
    assert "data saved" in run("python", "-c", script, **options)


@pytest.fixture
def source(tmp_path):
    """A git repository of the files as they are now."""
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build")
    )
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Snapshot"]):
        run("git", *command, cwd=source)
    return source


@pytest.mark.slow
def test_the_manuals_one_line_starts_it_from_a_git_url(source, tmp_path, visit):
    manual = (ROOT / "docs/how-to/teach.md").read_text()
    (line,) = re.findall(r"^uvx .*", manual, re.MULTILINE)
    line = re.sub(r"--python \S+", f"--python {sys.executable}", line)  # no other may be at hand
    uvx, *arguments = line.replace("git+URL", f"git+{source.as_uri()}").split()
    command = [Path(sys.executable).with_name(uvx), *arguments]
    with local_server(command, cwd=tmp_path, variables=CLEAN) as server:
        expect(visit(server.url).locator("#headline")).to_have_text("LTP: +30%")


@pytest.mark.slow
def test_installed_from_a_wheel_and_from_git(source, tmp_path, visit):
    environment = tmp_path / "python"
    run(*UV, "build", "--wheel", "--out-dir", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name}
    assert packed == {
        f"{installed}/{name}"
        for folder, installed in INSTALLED_AS.items()
        for name in run("git", "ls-files", cwd=source / folder).split()
    }

    for requirement in (wheel, f"discsyn @ git+{source.as_uri()}"):
        run(*UV, "venv", "--clear", "--python", sys.executable, environment)
        run(
            *UV,
            "pip",
            "install",
            "--python",
            environment,
            "-c",
            ROOT / "requirements.txt",
            requirement,
            "pandas",
        )
        # Both installs have the same path and source, so the second reuses what the first compiled.
        caches = ("NUMBA_CACHE_DIR", "PYTHONPYCACHEPREFIX")
        variables = CLEAN | {name: str(tmp_path / name) for name in caches}
        command = [environment / "bin/discsyn", "run", "--pre", "0", "--post", "5", "--json"]
        answer = json.loads(run(*command, cwd=tmp_path, env=variables))
        assert answer["delta_g"] == pytest.approx(0.51616, abs=1e-3)
        run(environment / "bin/discsyn", "export", "model.mmt", cwd=tmp_path, env=variables)
        run(environment / "bin/discsyn", "export", "figure.html", cwd=tmp_path, env=variables)
        plotting = variables | {"MPLBACKEND": "agg"}
        run(environment / "bin/python", "-c", notebook_calls(), cwd=tmp_path, env=plotting)
        with local_server(
            [environment / "bin/discsyn-dashboard"], cwd=tmp_path, variables=variables
        ) as server:
            page = visit(server.url, color_scheme="light")
            expect(page.locator("#headline")).to_have_css("color", "rgb(179, 74, 0)")
            page.click("nav >> text=Lessons")
            expect(page.locator("#lesson-list li")).to_have_count(15)
            page.close()
