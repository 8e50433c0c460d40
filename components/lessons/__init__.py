"""Lessons: TOML files of steps, and the checks that hold them to the model."""

from .catalog import Catalog, current_step
from .checks import coupling_of, solution_found, verify
from .format import Lesson, Step

__all__ = ["Catalog", "Lesson", "Step", "coupling_of", "current_step", "solution_found", "verify"]
