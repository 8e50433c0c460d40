"""Work done before anyone asks for it."""

import logging
import threading
from contextlib import suppress
from functools import cache

import numpy as np

from discsyn import RULES, DiscsynError, Experiment, Stage, timing_curve
from discsyn.fitting import Shortcut
from discsyn.runs.simulation import thin

from ..lessons import Catalog
from ..shell.pages import PAGES
from ..state.view import CLASSIC, CURVE
from ..state.workspace import Workspace
from .scheduler import Jobs, lower_priority  # noqa: F401 (released here)

log = logging.getLogger("discsyn")


@cache
def compile_kernels() -> None:
    """Load every kernel from disk, or compile it if this CPU has no copy there."""
    model = Experiment()
    result = model.replace(spikes=500).run()
    model.replace(spikes=500, electrode="both").run()
    thin(np.array(result.time), np.array(result.ca), 1)
    timing_curve([0])
    Shortcut([Stage()], model)(model.parameters)
    for rule in RULES.values():
        rule.predict([Stage("pair")])


def warm_in_background(catalog: Catalog, jobs: Jobs) -> None:
    threading.Thread(target=warm_cache, args=(catalog, jobs), daemon=True, name="warm").start()


def warm_cache(catalog: Catalog, jobs: Jobs) -> None:
    """Compute what the default pages and every lesson step show."""
    views = [{}, *({"page": "curves", "curve": kind} for kind in CURVE.options)]
    views += [{"page": "classics", "classic": key} for key in CLASSIC.options]
    views += [dict(step.settings) for lesson in catalog.load()[0].values() for step in lesson.steps]
    for settings in [
        *views,
        {"page": "measurements", "preset": "hebbian", "study": "ca1_slices"},
        *({"page": page} for page in ("stages", "measurements", "synchrony", "model")),
    ]:
        workspace = Workspace().change(settings)
        # A lesson's fault is reported when it is opened; a RuntimeError means Python is exiting.
        with suppress(DiscsynError, RuntimeError):
            for task in PAGES[workspace["page"]].scene(workspace, catalog).tasks:
                if task.when != "on_request":
                    jobs.check_limits(task)
                    jobs.warm(task)
    log.info("The lessons and default curves are warm.")
