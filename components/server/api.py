"""The three requests that the page makes. Each carries the whole workspace."""

import base64
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import flask
import orjson

from discsyn import DiscsynError, InputError
from discsyn.base.settings import Number, finite
from discsyn.readers.containers.text import MAX_BYTES

from ..config import Config
from ..lessons import Catalog
from ..shell import events
from ..shell.pages import rules_of
from ..shell.scenes import check_runnable, compose, control_states
from ..state.sharing import from_browser, to_browser, to_link
from ..state.workspace import Workspace
from ..tasks import Scene, Task, to_json
from ..ui.controls import CONTROLS
from .frames import MOST_FRAMES, Strip
from .scheduler import Jobs

try:
    from isal import isal_zlib as quick_zlib
except ImportError:
    import zlib as quick_zlib  # type: ignore[no-redef]

LINES = "application/x-ndjson"
MAX_EVENTS = 200
PATIENCE = 0.1  # s
MAX_VIEW_BYTES = 16_000_000  # room for five runs of 100,000 spikes
MAX_OPENED_BYTES = MAX_BYTES * 4 // 3  # a file to open, in base64
MAX_FRAMES_BYTES = 200_000


def largest_request(config: Config) -> int:
    return MAX_VIEW_BYTES + max(MAX_OPENED_BYTES, 3 * config.upload_mb * 1_000_000)


def add_api(server: flask.Flask, config: Config, catalog: Catalog, jobs: Jobs) -> None:
    prefix, turn = config.url_prefix, threading.Lock()

    @server.get(f"{prefix}healthz")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    @server.post(f"{prefix}api/view")
    def view() -> flask.Response:
        """Apply the user's events, and answer with the new workspace and what to show."""
        request = _body(MAX_VIEW_BYTES + MAX_OPENED_BYTES)
        opened = [
            event["with"] for event in request.get("events", []) if event.get("do") == "open_file"
        ]
        if len(flask.request.get_data()) - sum(map(len, opened)) > MAX_VIEW_BYTES:
            flask.abort(413)
        with jobs.right_of_way.taken(), _in_turn(turn):
            reply, headers = to_json(_view(request, catalog, jobs)), {}
        if flask.request.accept_encodings["gzip"]:  # zlib would take a seventh of the request
            reply, headers = quick_zlib.compress(reply, 1, wbits=31), {"Content-Encoding": "gzip"}
        return flask.Response(reply, content_type="application/json", headers=headers)

    @server.post(f"{prefix}api/frames")
    def frames() -> flask.Response:
        """Frames of a drag. Those that are not wanted `now` get no content from a busy server."""
        request = _body(MAX_FRAMES_BYTES)
        strip = _strip(request, catalog)
        if request.get("now") is not True:
            return _packed_lines(jobs.frames_ahead(strip))
        with jobs.right_of_way.taken(), _in_turn(turn):
            return _packed_lines(jobs.frames_now(strip))

    @server.post(f"{prefix}api/work/<name>")
    def work(name: str) -> flask.Response:
        """Run one task, as lines of JSON: progress, then a patch. Hanging up cancels it."""
        upload_limit = config.upload_mb * 1_000_000
        request = _body(MAX_VIEW_BYTES + 3 * upload_limit)
        task = _task(name, request, catalog)
        files = {slot: base64.b64decode(request["files"].get(slot, "")) for slot in task.uploads}
        if any(len(content) > upload_limit for content in files.values()):
            raise InputError(f"The file is larger than the limit of {config.upload_mb} MB.")
        return _stream(jobs.stream(task, files, in_parts=request.get("parts") is True))


@contextmanager
def _in_turn(turn: threading.Lock) -> Iterator[None]:
    """Views that shared the GIL would all finish late. A slow one is not waited for."""
    had = turn.acquire(timeout=PATIENCE)
    try:
        yield
    finally:
        if had:
            turn.release()


def _body(limit: int) -> dict[str, Any]:
    flask.request.max_content_length = limit
    if not flask.request.is_json:  # which also keeps other sites' forms out
        flask.abort(415)
    body = orjson.loads(flask.request.get_data())
    if not isinstance(body, dict):
        flask.abort(400)
    return body


def _task(name: str, request: Mapping[str, Any], catalog: Catalog) -> Task:
    _, scene = compose(from_browser(request), catalog)
    for task in scene.tasks:
        if task.name == name:
            return task
    raise InputError("This page has no such work.")


def _strip(request: Mapping[str, Any], catalog: Catalog) -> Strip:
    workspace, values = from_browser(request), request["values"]
    if request.get("protocol"):  # a dimmed slider brings in its own
        event = {"do": "set", "name": "protocol", "with": request["protocol"]}
        workspace = events.apply(workspace, event, catalog)
    if not isinstance(values, list) or not 1 <= len(values) <= MOST_FRAMES:
        raise InputError(f"Give a list of 1 to {MOST_FRAMES} values.")
    if request.get("now") is True and len(values) > 1:
        raise InputError("Only one frame can be wanted now.")
    is_slider = isinstance(CONTROLS.get(request["name"]), Number)
    if not (is_slider and rules_of(workspace).is_first_screen):
        raise InputError("Only the sliders of Explore have frames.")
    return Strip(
        workspace, request["name"], [finite(value, "A value") for value in values], catalog
    )


class _Shown(NamedTuple):
    workspace: Workspace
    scene: Scene
    patches: dict[str, orjson.Fragment]  # of the tasks that are answered at once
    problem: str = ""  # why its work fails, as that work's panel will say


def _show(workspace: Workspace, drawn: Mapping[str, str], catalog: Catalog, jobs: Jobs) -> _Shown:
    workspace, scene = compose(workspace, catalog)
    check_runnable(workspace)
    if len(to_json(workspace.settings(private=True))) > 0.9 * MAX_VIEW_BYTES:
        # The browser could not send it back.
        raise InputError("These runs hold too many spike times together. Remove a pin or a stage.")
    due = [task for task in scene.tasks if task.instant and drawn.get(task.name) != task.key]
    try:
        for task in scene.tasks:
            jobs.check_limits(task)
        answers = {task.name: jobs.answer_in_budget(task) for task in due}
    except DiscsynError as error:
        return _Shown(workspace, scene, {}, str(error))
    patches = {name: orjson.Fragment(patch) for name, patch in answers.items() if patch}
    return _Shown(workspace, scene, patches)


def _history(
    request: Mapping[str, Any], catalog: Catalog, errors: dict[str, str]
) -> list[tuple[Workspace, str]]:
    """The workspace before and after each event, with the control that an error would go to."""
    history = [(from_browser(request), "notice")]
    for event in request.get("events", []):
        before, source = history[-1][0], str(event.get("name") or "notice")
        if event.get("do") == "open_link":  # what a link falls back on
            history.append((before.afresh({}), source))
        try:
            history.append((events.apply(before, event, catalog), source))
        except DiscsynError as error:
            errors[source] = str(error)
    return history


def _view(request: Mapping[str, Any], catalog: Catalog, jobs: Jobs) -> dict[str, Any]:
    """An event that fails is left out, with its message; the rest still count."""
    if len(request.get("events", [])) > MAX_EVENTS:
        flask.abort(413)
    errors: dict[str, str] = {}
    history = _history(request, catalog, errors)
    show = partial(_show, drawn=request.get("drawn", {}), catalog=catalog, jobs=jobs)
    # A page whose work fails still opens, since only its own controls can mend that.
    must_open = any(map(events.opens_a_page, request.get("events", [])))
    for candidate, source in _fallbacks(history):
        try:
            workspace, scene, patches, problem = show(candidate)
            if not problem or must_open:
                break
            if show(history[0][0]).problem:  # it failed before, and may take two changes to mend
                break
            errors.setdefault(source, problem)
        except DiscsynError as error:
            errors.setdefault(source, str(error))

    if "notice" in errors and not workspace.settings():
        errors["notice"] += " The page shows the defaults."

    return {
        **to_browser(workspace),
        "link": to_link(workspace.settings()),
        "errors": errors,
        "controls": control_states(workspace, scene.controls, scene.idle, scene.ends),
        "patch": scene.patch,
        "tasks": {
            task.name: task.description() | {"patch": patches.get(task.name)}
            for task in scene.tasks
        },
    }


def _fallbacks(history: list[tuple[Workspace, str]]) -> Iterator[tuple[Workspace, str]]:
    """What to try to show: the latest few workspaces, the first, and then the defaults."""
    yield from history[::-1][:5]
    yield history[0]
    yield history[0][0].afresh({}), "notice"


def _packed_lines(gzipped: bytes | None) -> flask.Response:
    if gzipped is None:
        return flask.Response(status=204)
    if not flask.request.accept_encodings["gzip"]:
        return flask.Response(zlib.decompress(gzipped, wbits=31), mimetype=LINES)
    return flask.Response(gzipped, mimetype=LINES, headers={"Content-Encoding": "gzip"})


def _stream(lines: Iterator[bytes]) -> flask.Response:
    headers = {"X-Accel-Buffering": "no", "Vary": "Accept-Encoding"}  # nginx must pass each line on
    if flask.request.accept_encodings["gzip"]:
        lines, headers["Content-Encoding"] = _gzipped(lines), "gzip"
    return flask.Response(lines, mimetype=LINES, headers=headers)


def _gzipped(lines: Iterator[bytes]) -> Iterator[bytes]:
    """flask-compress would hold the progress lines back until it had a full block."""
    packer = zlib.compressobj(1, wbits=31)
    for line in lines:
        yield packer.compress(line) + packer.flush(zlib.Z_SYNC_FLUSH)
    yield packer.flush()
