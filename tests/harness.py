"""Real servers and a real browser on loopback, for the tests and the benchmarks."""

import base64
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import zlib
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
GUNICORN = [sys.executable, "-m", "gunicorn", "app:server"]
PATIENCE = 120_000  # ms; only a failing test waits so long, even on a busy machine
IDLE = (
    "body:not([data-syncing], [data-dragging], [data-loading]):has(#shell[data-page])"
    ":not(:has([data-state=working], [data-state=stale]))"
)


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    log_file: Path
    prefix: str = "/"

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}{self.prefix}"

    @property
    def log(self):
        return self.log_file.read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running(command, port, prefix="/", health="healthz", **options):
    """Start `command`, wait until it answers on `port`, and stop it afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with log.open("w") as output:
            process = subprocess.Popen(command, stdout=output, stderr=output, **options)
        server = Server(port, process, log, prefix)
        try:
            _wait_for(server, health)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()


def _wait_for(server, health):
    deadline = time.monotonic() + 240
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            if health:
                return urllib.request.urlopen(server.url + health, timeout=60).close()
            return socket.create_connection(("127.0.0.1", server.port)).close()
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"The server did not start:\n{server.log}")


@contextmanager
def local_server(
    command=(sys.executable, "app.py"), port=None, cwd=ROOT, variables=os.environ, **settings
):
    """The dashboard with a cold cache of its own. `settings` become DISCSYN_* variables."""
    port = port or free_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        settings = {"port": port, "cache_dir": cache, "warm": 0} | settings
        own = {f"DISCSYN_{name.upper()}": str(value) for name, value in settings.items()}
        prefix = settings.get("url_prefix", "/")
        with running(command, port, prefix, cwd=cwd, env=variables | own) as server:
            yield server


@contextmanager
def local_room(code="abc234"):
    """`--room` with a cold cache, on loopback only."""
    port = free_port()
    command = [sys.executable, "app.py", "--room", code, "--host", "127.0.0.1"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        own = {"DISCSYN_PORT": str(port), "DISCSYN_CACHE_DIR": cache, "DISCSYN_WARM": "0"}
        with running(command, port, f"/{code}/", cwd=ROOT, env=os.environ | own) as server:
            yield server


def launch_chromium(playwright, *flags):
    """The browser in $CHROMIUM or on the PATH, or else the one that Playwright installed."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    # Playwright's default puts the browser's shared memory on disk, which no user's browser does.
    roomy = Path("/dev/shm").is_dir() and shutil.disk_usage("/dev/shm").free > 1e9
    defaults = ["--disable-dev-shm-usage"] * roomy
    return playwright.chromium.launch(
        executable_path=path, args=[*quiet, *flags], ignore_default_args=defaults
    )


def wait_until_idle(page):
    """Until no request or work is under way, on two looks a few frames apart."""
    page.evaluate(
        """async ([idle, patience]) => {
          const deadline = Date.now() + patience;
          for (let looks = 0; looks < 2; looks = document.querySelector(idle) ? looks + 1 : 0) {
            if (Date.now() > deadline) throw new Error("The page is still busy.");
            await new Promise((done) => requestAnimationFrame(() => setTimeout(done, 25)));
          }
        }""",
        [IDLE, PATIENCE],
    )


def drawn(page, graph="traces"):
    """A graph's traces by their `meta` tag or else their name, as lists of x and y."""
    return page.evaluate(
        """(id) => Object.fromEntries(document.getElementById(id).data.map((t) => [
             typeof t.meta === "string" ? t.meta : t.name,
             { x: [...(t.x ?? [])], y: [...(t.y ?? [])] }]))""",
        graph,
    )


def frames_of(figure):
    """What an interactive figure's file holds for each stop."""
    packed = figure.partition('<script id="frames" type="text/plain">')[2].partition("<")[0]
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def layout(page, graph="traces"):
    return page.evaluate("(id) => document.getElementById(id).layout", graph)


def act(page, action, *arguments):
    """Do something, such as `act(page, "click", "text=Reset")`, and wait for the page to follow."""
    getattr(page, action)(*arguments)
    wait_until_idle(page)


def type_into(page, name, text):
    page.fill(f"#input-{name}", str(text))
    act(page, "press", f"#input-{name}", "Enter")


def choose_from_menu(page, menu, item):
    page.click(f".menu.{menu}")
    page.get_by_role("menuitem", name=item).click()
    wait_until_idle(page)


def grab(page, name):
    """Press a slider's thumb; returns the track's left end, its width and its height."""
    thumb = page.locator(f"#slider-{name} [role=slider]")
    thumb.hover()
    track = thumb.evaluate("e => e.closest('.mantine-Slider-track').getBoundingClientRect()")
    page.mouse.down()
    return track["x"], track["width"], track["y"] + track["height"] / 2


def slide(page, name, *fractions):
    """Press a slider's thumb and move it to each fraction of its track, without letting go."""
    left, width, y = grab(page, name)
    for fraction in fractions:
        page.mouse.move(left + fraction * width, y, steps=3)
    return page.locator(f"#slider-{name} [role=slider]")


def release(page):
    page.mouse.up()
    wait_until_idle(page)


def upload(page, slot, file):
    with page.expect_file_chooser() as chooser:
        page.click(f"[data-command=chooseFile][data-argument={slot}]")
    with page.expect_response("**/api/view"):
        chooser.value.set_files(file)
    wait_until_idle(page)
