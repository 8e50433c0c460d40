"""The settings that a click sends to show a run on another page."""

from typing import Any

from discsyn import Experiment


def opening(run: Experiment) -> dict[str, Any]:
    """These show `run` on Explore, or its stages, whatever the workspace holds now."""
    model = {name: run[name] for name in ("preset", "scheme", "feedback", "fixed_step")}
    if run.stages:
        shown = {
            "page": "stages",
            "stages": [stage.settings() for stage in run.stages],
            "stage": len(run.stages),
            "slice": None,
        }
    else:
        shown = {"page": "explore", "zoom": []} | {n: run[n] for n in ("rate", *run.used_settings)}
    return shown | model | run.parameters.changes
