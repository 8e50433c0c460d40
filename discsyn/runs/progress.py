"""How long work says where it is."""

from collections.abc import Callable

Progress = Callable[[float], None]  # told the fraction done; it may raise to cancel the work


def no_progress(fraction: float) -> None:
    """The `Progress` of a caller who does not watch."""
