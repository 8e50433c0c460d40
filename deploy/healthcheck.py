"""The container's health check. It imports nothing of discsyn, so that it is quick."""

import os
from http.client import HTTPConnection

prefix = os.environ.get("DISCSYN_URL_PREFIX", "").strip("/")
connection = HTTPConnection("127.0.0.1", int(os.environ.get("DISCSYN_PORT") or 8050), timeout=8)
connection.request("GET", f"/{prefix}/healthz" if prefix else "/healthz")
raise SystemExit(connection.getresponse().status != 200)
