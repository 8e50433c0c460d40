"""JupyterLab's launcher, for jupyter-server-proxy. Installed, this package is `discsyn_launcher`.

Jupyter imports it as it starts, so it imports nothing of discsyn.
"""

import sys
from typing import Any

FIRST_START = 300  # s to wait for it, since it compiles the model


def server() -> dict[str, Any]:
    return {
        "command": [sys.executable, "-m", "discsyn_dashboard", "--host=127.0.0.1", "--port={port}"],
        "environment": {"DISCSYN_URL_PREFIX": "{base_url}discsyn/"},
        "absolute_url": True,
        "timeout": FIRST_START,
        "launcher_entry": {"title": "discsyn"},
    }
