"""Building the app."""

import gc
import logging
import mimetypes
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import dash
import flask
import plotly

from discsyn.charts.plots import plotly_script

from .config import Config
from .lessons import Catalog
from .server.api import add_api
from .server.http import configure_http
from .server.index import INDEX, LeanDash
from .server.room import Room
from .server.scheduler import Jobs
from .server.warm import compile_kernels, warm_in_background
from .shell.layout import GRID, page_layout

_HERE = Path(__file__).parent
# Beside this package in a checkout, and inside it once installed.
ASSETS = _HERE / "assets" if (_HERE / "assets").is_dir() else _HERE.parent / "assets"

# Some Windows registries get these wrong, and with `nosniff` a browser then refuses the file.
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


def create_app(config: Config | None = None, room: Room | None = None) -> dash.Dash:
    """The dashboard, with its kernels warm. By default it is configured by the environment."""
    config = config or Config.from_environment()
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("discsyn").setLevel(config.log_level.upper())
    compile_kernels()
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)

    dash._dash_renderer._set_react_version("19.2.4")  # Mantine needs 19; this is Dash's way to ask
    server: Any = flask.Flask(__name__, static_folder=None)
    plotly_url = f"{config.url_prefix}vendor/plotly-{plotly.__version__}.min.js"
    plotly_file = str(plotly_script())
    server.add_url_rule(plotly_url, "plotly", lambda: flask.send_file(plotly_file))
    # Importing the grid's package would make Dash load its script on every page.
    grid_folder = str(distribution("dash-ag-grid").locate_file("dash_ag_grid"))
    server.add_url_rule(
        f"{config.url_prefix}{GRID}<any('dash_ag_grid.min.js', 'async-community.js'):name>",
        "grid",
        lambda name: flask.send_from_directory(grid_folder, name),
    )
    app = LeanDash(
        __name__,
        server=server,
        title="discsyn",
        update_title=None,
        url_base_pathname=config.url_prefix,
        assets_folder=str(ASSETS),
        assets_path_ignore=["^modules$"],  # scripts import these, so each would run twice
        external_scripts=[plotly_url],
        index_string=INDEX.replace("ICON", f"{config.url_prefix}assets/icon.svg"),
        add_log_handler=False,
    )
    app.layout = page_layout(config, is_room=room is not None)
    app.clientside_callback(
        dash.ClientsideFunction("discsyn", "start"), dash.Input("setup", "children")
    )

    catalog, jobs = Catalog(config.lessons), Jobs(server, config)
    add_api(server, config, catalog, jobs)
    if room:
        room.add_routes(server)
    configure_http(app, config)
    gc.freeze()  # numba leaves so many objects that each full collection would stall a drag
    if config.warm:
        warm_in_background(catalog, jobs)
    return app
