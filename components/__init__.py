"""The discsyn dashboard. Installed, this package is `discsyn_dashboard`."""

from discsyn.old_names import keep_old_names

from .config import Config
from .factory import create_app
from .notebook import show

__all__ = ["Config", "create_app", "show"]

keep_old_names(__name__, listed_as="components")
