"""The dashboard in a Jupyter notebook, served by a thread of its kernel."""

import dataclasses
import html
import logging
import os
import socket
import threading
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from typing import Any

from werkzeug.serving import make_server

from discsyn import InputError
from discsyn.base.settings import Number
from discsyn.runs.from_arguments import ModelLike, as_run
from discsyn.runs.stage import ProtocolLike

from .config import Config
from .factory import create_app
from .state.sharing import TOO_LARGE, to_link
from .state.workspace import SLICE_PAGE, Workspace

_HEIGHT = Number("height", "Height", "", "px", 760, 300, 5000, "", whole=True)


@dataclass(frozen=True)
class Dashboard:
    """A notebook shows it as a frame, under a link to the full page."""

    address: str
    height: int

    def _repr_html_(self) -> str:
        address = html.escape(self.address)
        return (
            f'<p><a href="{address}" target="_blank">Open discsyn in a tab of its own</a></p>'
            f'<iframe src="{address}" title="discsyn" width="100%" height="{self.height}" '
            'style="border: 0"></iframe>'
        )


def show(experiment: ProtocolLike | ModelLike = None, height: int = 760) -> Dashboard:
    """The dashboard at this experiment, for the last line of a notebook's cell.

    It runs for as long as the kernel does. A Jupyter server on another computer needs
    jupyter-server-proxy, which the extra `jupyter` installs.
    """
    run = as_run(experiment)
    page = {"page": SLICE_PAGE} if run.stages else {}
    link = to_link(Workspace().change(page | run.settings()).settings())
    if link == TOO_LARGE:
        raise InputError(
            "This experiment is too large for a link. Write it to a file with "
            "discsyn.dump_experiment, call show(), and choose Share → Open experiment."
        )
    return Dashboard(f"{_served()}#{link}", int(_HEIGHT.check(height)))


@cache
def _served() -> str:
    """Starts the server, and gives the address at which the notebook's page finds it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        jupyter = _jupyter_server()
        base = os.environ.get("JUPYTERHUB_SERVICE_PREFIX") or jupyter.get("base_url")
        if base and find_spec("jupyter_server_proxy"):
            address = f"{base}proxy/absolute/{port}/"
            changes = {"url_prefix": address}
        else:
            address = f"http://127.0.0.1:{port}/"
            framing = (
                f"http://{h}:{jupyter.get('port', 8888)}" for h in ("localhost", "127.0.0.1")
            )
            changes = {"url_prefix": "/", "embed_from": " ".join(framing)}
        quiet: dict[str, Any] = {"warm": False, "log_level": "warning", **changes}
        app = create_app(dataclasses.replace(Config.from_environment(), **quiet))
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    server = make_server("127.0.0.1", port, app.server, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True, name="discsyn").start()
    return address


def _jupyter_server() -> dict[str, Any]:
    """What the server that started this kernel says of itself, if it can be found."""
    if not find_spec("jupyter_server"):
        return {}
    from jupyter_server.serverapp import list_running_servers

    servers = list(list_running_servers())
    parents = (os.getppid(), int(os.environ.get("JPY_PARENT_PID", 0)))
    own = [each for each in servers if each["pid"] in parents]
    if not own and len(servers) == 1 and "JPY_SESSION_NAME" in os.environ:
        own = servers  # on Windows, a launcher stands between the two
    return own[0] if own else {}
