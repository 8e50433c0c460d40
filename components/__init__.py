"""The discsyn dashboard. Installed, this package is `discsyn_dashboard`."""

from discsyn.old_names import keep_old_names

from .config import Config
from .factory import create_app

__all__ = ["Config", "create_app"]

keep_old_names(__name__, listed_as="components")
