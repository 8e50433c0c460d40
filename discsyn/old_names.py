"""Import paths of earlier releases. Each leads to the very module that has taken its place."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "discsyn.claims": "discsyn.evidence.claims",
    "discsyn.classics.caveats": "discsyn.evidence.caveats",
    "discsyn.classics.minutes": "discsyn.runs.minutes",
    "discsyn.classics.preset": "discsyn.evidence.preset",
    "discsyn.classics.published": "discsyn.evidence.published",
    "discsyn.classics.rivals": "discsyn.fitting.rivals",
    "discsyn.classics.table": "discsyn.evidence.classics",
    "discsyn.constants": "discsyn.model.constants",
    "discsyn.documents": "discsyn.output.documents",
    "discsyn.errors": "discsyn.base.errors",
    "discsyn.experiment": "discsyn.runs.experiment",
    "discsyn.export": "discsyn.output.export",
    "discsyn.measurements": "discsyn.data.measurements",
    "discsyn.palette": "discsyn.display.palette",
    "discsyn.paper_figures": "discsyn.output.paper_figures",
    "discsyn.parallel": "discsyn.runs.parallel",
    "discsyn.parameters": "discsyn.model.parameters",
    "discsyn.protocols": "discsyn.model.protocols",
    "discsyn.quantities": "discsyn.base.quantities",
    "discsyn.schemes": "discsyn.model.schemes",
    "discsyn.settings": "discsyn.base.settings",
    "discsyn.simulation": "discsyn.runs.simulation",
    "discsyn.stages": "discsyn.runs.stages",
    "discsyn.sweeps": "discsyn.runs.sweeps",
    "discsyn.synapses": "discsyn.runs.synapses",
    "discsyn.synchrony": "discsyn.runs.synchrony",
    "discsyn.theory": "discsyn.runs.theory",
    "discsyn.wording": "discsyn.display.wording",
}
_DISSOLVED = "discsyn.classics"  # a package that only holds moved modules


class _OldNames(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED or name == _DISSOLVED:
            return ModuleSpec(name, self, is_package=name == _DISSOLVED)
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if name == _DISSOLVED:
            vars(module)["__getattr__"] = lambda attribute: old_module(f"{name}.{attribute}")
        else:  # an import hands out whatever stands in `sys.modules` afterwards
            sys.modules[name] = importlib.import_module(MOVED[name])


def old_module(name: str) -> ModuleType:
    """For a package's `__getattr__`: `discsyn.sweeps` needed no import of its own."""
    if name not in MOVED and name != _DISSOLVED:
        package, _, attribute = name.rpartition(".")
        raise AttributeError(f"module {package!r} has no attribute {attribute!r}")
    return importlib.import_module(name)


sys.meta_path.insert(0, _OldNames())
