"""What every response gets: compression, caching and security headers, and errors in words."""

import logging
import traceback

import dash
import flask
from flask_compress import Compress
from werkzeug.exceptions import HTTPException

from discsyn import DiscsynError

from ..config import Config
from .packing import pack

log = logging.getLogger("discsyn")

FAILED = "The server could not do that. Its log has the details."
_HTTP_WORDS = {413: "The request is larger than this server's limit."}
_MALFORMED = (AttributeError, KeyError, TypeError, ValueError)


def configure_http(app: dash.Dash, config: Config) -> None:
    server: flask.Flask = app.server
    server.config.update(
        MAX_CONTENT_LENGTH=1_000_000,  # the API's routes raise it for themselves
        COMPRESS_ALGORITHM=["zstd", "gzip"],
        COMPRESS_ALGORITHM_STREAMING=["zstd", "deflate"],
        COMPRESS_LEVEL=1,
        COMPRESS_ZSTD_LEVEL=1,
    )
    Compress(server)
    server.after_request(pack)  # which therefore comes first
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'none'; "
        + " ".join(["frame-ancestors 'self'", *config.framing_origins()])
    )
    guards = {
        "Content-Security-Policy": policy,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
    }
    if not config.framing_origins():  # this older header cannot list any
        guards["X-Frame-Options"] = "SAMEORIGIN"

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.extend(guards)
        path = flask.request.path.removeprefix(config.url_prefix)
        versioned = path.startswith("vendor/") or (
            path.startswith("assets/") and "m" in flask.request.args
        )
        if versioned and response.status_code < 400:
            response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
        elif path.startswith("api/"):
            response.headers["Cache-Control"] = "no-store"
        return response

    @server.errorhandler(Exception)
    def in_words(error: Exception) -> tuple[dict[str, str], int]:
        if isinstance(error, HTTPException):
            return {"error": _HTTP_WORDS.get(error.code or 500, error.name)}, error.code or 500
        if isinstance(error, DiscsynError):
            return {"error": str(error)}, 400
        log_failure(str(flask.request.url_rule), error)
        if isinstance(error, _MALFORMED):
            return {"error": "The server could not understand the request. Reload the page."}, 400
        return {"error": FAILED}, 500


def log_failure(what: str, error: Exception) -> None:
    """Log where it happened but not the message, which could quote a user's data."""
    stack = "".join(traceback.format_tb(error.__traceback__))
    log.error("%s failed with %s\n%s", what, type(error).__name__, stack)
