"""The discsyn dashboard. Installed, this package is `discsyn_dashboard`."""

from .config import Config
from .factory import create_app

__all__ = ["Config", "create_app"]
