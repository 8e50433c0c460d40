"""Import paths of earlier releases. Each leads to the very module that has taken its place.

The tables call the dashboard `components`, whatever it is installed as.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

MOVED = {
    "components.baths": "components.slice.rig",
    "components.captions": "discsyn.charts.captions",
    "components.controls": "components.ui.controls",
    "components.diagram": "components.explore.state_diagram",
    "components.drawing": "components.explore.synapse_drawing",
    "components.events": "components.shell.events",
    "components.explore.traces": "discsyn.charts.traces",
    "components.file_events": "components.lab_data.events",
    "components.file_settings": "components.state.file_settings",
    "components.glossary": "discsyn.charts.glossary",
    "components.layout": "components.shell.layout",
    "components.navigation": "components.state.navigation",
    "components.pages.classics": "components.classics.page",
    "components.pages.context": "components.explore.context_curve",
    "components.pages.courses": "components.lab_data.course_figure",
    "components.pages.curve_figures": "components.curves.figures",
    "components.pages.curves": "components.curves.page",
    "components.pages.epsp": "components.classics.epsp",
    "components.pages.explore": "components.explore.page",
    "components.pages.lessons": "components.lessons.page",
    "components.pages.marking": "components.lessons.marking",
    "components.pages.measurements": "components.lab_data.measurements_page",
    "components.pages.minutes": "components.slice.recording_figure",
    "components.pages.model": "components.model.page",
    "components.pages.opening": "components.ui.opening",
    "components.pages.overlay": "components.lab_data.overlay",
    "components.pages.questions": "components.lab_data.questions",
    "components.pages.repeats": "discsyn.charts.repeats",
    "components.pages.row_axes": "components.lab_data.row_axes",
    "components.pages.spikes": "components.lab_data.spikes_page",
    "components.pages.stage_detail": "components.slice.event_detail",
    "components.pages.stages": "components.slice.page",
    "components.pages.synchrony": "components.synchrony.page",
    "components.pages.traces": "discsyn.charts.traces",
    "components.pages.uploads": "components.lab_data.uploads",
    "components.pins": "components.ui.pins",
    "components.plots": "discsyn.charts.plots",
    "components.ranges": "discsyn.charts.ranges",
    "components.rig": "components.slice.rig",
    "components.scenes": "components.shell.scenes",
    "components.server.jobs": "components.server.scheduler",
    "components.sharing": "components.state.sharing",
    "components.slice.baths": "components.slice.rig",
    "components.stage_events": "components.slice.events",
    "components.state.ranges": "discsyn.charts.ranges",
    "components.typed": "components.state.typed",
    "components.ui.captions": "discsyn.charts.captions",
    "components.ui.glossary": "discsyn.charts.glossary",
    "components.ui.pixels": "discsyn.charts.pixels",
    "components.ui.plots": "discsyn.charts.plots",
    "components.ui.repeats": "discsyn.charts.repeats",
    "components.view": "components.state.view",
    "components.widgets": "components.ui.widgets",
    "components.workspace": "components.state.workspace",
    "discsyn.claims": "discsyn.evidence.claims",
    "discsyn.classics.caveats": "discsyn.evidence.caveats",
    "discsyn.classics.minutes": "discsyn.runs.staged.minutes",
    "discsyn.classics.preset": "discsyn.evidence.ca1_preset",
    "discsyn.classics.published": "discsyn.evidence.published",
    "discsyn.classics.rivals": "discsyn.fitting.rivals",
    "discsyn.classics.table": "discsyn.evidence.classics",
    "discsyn.constants": "discsyn.model.constants",
    "discsyn.display.tables": "discsyn.display.tabular",
    "discsyn.documents": "discsyn.output.documents",
    "discsyn.errors": "discsyn.base.errors",
    "discsyn.evidence.preset": "discsyn.evidence.ca1_preset",
    "discsyn.experiment": "discsyn.runs.experiment",
    "discsyn.export": "discsyn.output.export",
    "discsyn.fitting.tables": "discsyn.fitting.side_by_side",
    "discsyn.kernel.curves": "discsyn.kernel.lookup",
    "discsyn.measurements": "discsyn.data.measurements",
    "discsyn.palette": "discsyn.display.palette",
    "discsyn.paper_figures": "discsyn.output.paper_figures",
    "discsyn.parallel": "discsyn.runs.parallel",
    "discsyn.parameters": "discsyn.model.parameters",
    "discsyn.protocols": "discsyn.model.protocols",
    "discsyn.quantities": "discsyn.base.quantities",
    "discsyn.readers.arrays": "discsyn.readers.containers.variables",
    "discsyn.readers.cells": "discsyn.readers.meanings.cells",
    "discsyn.readers.child": "discsyn.readers.containers.child",
    "discsyn.readers.course_columns": "discsyn.readers.time_courses.columns",
    "discsyn.readers.course_shapes": "discsyn.readers.time_courses.shapes",
    "discsyn.readers.courses": "discsyn.readers.time_courses.read",
    "discsyn.readers.drugs": "discsyn.readers.data_points.drugs",
    "discsyn.readers.frames": "discsyn.readers.table.from_pandas",
    "discsyn.readers.headings": "discsyn.readers.table.headings",
    "discsyn.readers.points": "discsyn.readers.data_points.point",
    "discsyn.readers.rasters": "discsyn.readers.spike_trains.rasters",
    "discsyn.readers.reading": "discsyn.readers.table.choices",
    "discsyn.readers.recordings": "discsyn.readers.time_courses.recordings",
    "discsyn.readers.row_protocols": "discsyn.readers.data_points.row_protocols",
    "discsyn.readers.row_values": "discsyn.readers.data_points.row_values",
    "discsyn.readers.rows": "discsyn.readers.table.rows",
    "discsyn.readers.scales": "discsyn.readers.data_points.scales",
    "discsyn.readers.sorted_units": "discsyn.readers.containers.sorted_units",
    "discsyn.readers.spike_arrays": "discsyn.readers.spike_trains.from_arrays",
    "discsyn.readers.spike_columns": "discsyn.readers.spike_trains.columns",
    "discsyn.readers.spike_file": "discsyn.readers.spike_trains.spike_file",
    "discsyn.readers.spike_tables": "discsyn.readers.spike_trains.from_tables",
    "discsyn.readers.spikes": "discsyn.readers.spike_trains.read",
    "discsyn.readers.strength_columns": "discsyn.readers.measurements.guess",
    "discsyn.readers.measurements.columns": "discsyn.readers.measurements.guess",
    "discsyn.readers.strength_units": "discsyn.readers.measurements.column_units",
    "discsyn.readers.strengths": "discsyn.readers.measurements.read",
    "discsyn.readers.tables": "discsyn.readers.table.table",
    "discsyn.readers.text": "discsyn.readers.containers.text",
    "discsyn.readers.trains": "discsyn.readers.spike_trains.trains",
    "discsyn.readers.units": "discsyn.readers.meanings.units",
    "discsyn.readers.unpack": "discsyn.readers.containers.unpack",
    "discsyn.readers.unpack.hdf5": "discsyn.readers.containers.unpack.hdf5",
    "discsyn.readers.unpack.limits": "discsyn.readers.containers.unpack.limits",
    "discsyn.readers.unpack.main": "discsyn.readers.containers.unpack.main",
    "discsyn.readers.unpack.matlab": "discsyn.readers.containers.unpack.matlab",
    "discsyn.readers.unpack.numpy_files": "discsyn.readers.containers.unpack.numpy_files",
    "discsyn.readers.unpack.workbooks": "discsyn.readers.containers.unpack.workbooks",
    "discsyn.readers.vocabulary": "discsyn.readers.meanings.vocabulary",
    "discsyn.readers.windows": "discsyn.readers.meanings.windows",
    "discsyn.readers.workbooks": "discsyn.readers.containers.sheets",
    "discsyn.runs.arguments": "discsyn.runs.from_arguments",
    "discsyn.runs.axes": "discsyn.runs.sweeping.axes",
    "discsyn.runs.curves": "discsyn.runs.sweeping.outcomes",
    "discsyn.runs.locking": "discsyn.runs.coupled.locking",
    "discsyn.runs.minutes": "discsyn.runs.staged.minutes",
    "discsyn.runs.passing": "discsyn.runs.staged.jump_and_dip",
    "discsyn.runs.stages": "discsyn.runs.staged.sequences",
    "discsyn.runs.sweeps": "discsyn.runs.sweeping.sweeps",
    "discsyn.runs.synchrony": "discsyn.runs.coupled.synchrony",
    "discsyn.schemes": "discsyn.model.schemes",
    "discsyn.settings": "discsyn.base.settings",
    "discsyn.simulation": "discsyn.runs.simulation",
    "discsyn.stages": "discsyn.runs.staged.sequences",
    "discsyn.sweeps": "discsyn.runs.sweeping.sweeps",
    "discsyn.synapses": "discsyn.runs.synapses",
    "discsyn.synchrony": "discsyn.runs.coupled.synchrony",
    "discsyn.theory": "discsyn.runs.theory",
    "discsyn.wording": "discsyn.display.wording",
}
# Names that left a module as it moved, each with its present place. Only the old path has them.
RENAMED = {
    "components.diagram": {
        "FRAMES": "components.explore.play.PICTURES",
        "frames": "components.explore.play.pictures",
    },
    "components.pages": {
        "PAGES": "components.shell.pages.PAGES",
        "Page": "components.shell.pages.Page",
    },
    "components.pages.minutes": {"Recording": "components.slice.recording_figure.Drawn"},
    "discsyn.display.tables": {"frame": "discsyn.display.tabular.data_frame"},
    "discsyn.readers.arrays": {"as_table": "discsyn.readers.table.from_variables.as_table"},
    "discsyn.readers.frames": {
        "frame_table": "discsyn.readers.table.from_pandas.data_frame_table",
        "is_frame": "discsyn.readers.table.from_pandas.is_data_frame",
    },
}
DISSOLVED = {"components.pages", "discsyn.classics"}  # packages whose modules have all moved

_listed_as: dict[str, str] = {}  # our imported packages; another `components` is someone else's


def keep_old_names(package: str, listed_as: str) -> None:
    """Open a package's old paths, also as attributes of it and of its imported subpackages.

    Type checkers do not see the `__getattr__` that this adds, so they still catch a misspelt name.
    """
    _listed_as[package] = listed_as
    for name, module in sys.modules.copy().items():
        if name.partition(".")[0] == package and hasattr(module, "__path__"):
            _offer_old_modules(module)


def old_module(name: str) -> ModuleType:
    """For a package's `__getattr__`: `discsyn.sweeps` needed no import of its own."""
    if _listed(name) not in MOVED and _listed(name) not in DISSOLVED:
        package, _, attribute = name.rpartition(".")
        raise AttributeError(f"module {package!r} has no attribute {attribute!r}")
    return importlib.import_module(name)


def _offer_old_modules(package: ModuleType) -> None:
    name = package.__name__
    vars(package)["__getattr__"] = lambda attribute: old_module(f"{name}.{attribute}")


def _listed(name: str) -> str:
    """A module's name as the tables spell it; empty if it is not ours."""
    package, dot, rest = name.partition(".")
    return _listed_as[package] + dot + rest if package in _listed_as else ""


def _imported(listed: str, package: str) -> ModuleType:
    """A module that the tables name, from the package as it is installed."""
    home, _, rest = listed.partition(".")
    return importlib.import_module(f"{package}.{rest}" if home == _listed_as[package] else listed)


def _is_a_file(name: str, path: Sequence[str] | None) -> bool:
    """An old path hides no file of that name. What lies in a moved package has another name."""
    found = PathFinder.find_spec(name, path)
    return bool(found and found.origin) and _listed(name.rpartition(".")[0]) not in MOVED


class _OldNames(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = _listed(name)
        if (old in MOVED or old in DISSOLVED) and not _is_a_file(name, path):
            return ModuleSpec(name, self, is_package=old in DISSOLVED)
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        old, package = _listed(name), name.partition(".")[0]
        if old in DISSOLVED:
            _offer_old_modules(module)
        else:  # an import hands out whatever stands in `sys.modules` afterwards
            module = sys.modules[name] = _imported(MOVED[old], package)
        for old_name, place in RENAMED.get(old, {}).items():
            holder, _, new_name = place.rpartition(".")
            setattr(module, old_name, getattr(_imported(holder, package), new_name))


sys.meta_path.insert(0, _OldNames())
