"""One HTML file that shows a run as Explore does, with a slider. It needs no server."""

import base64
import html
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib.resources import files
from importlib.resources.abc import Traversable
from string import Template
from typing import Any

import orjson

from ..base.errors import DiscsynError, InputError, quoted, unknown, warn_caller
from ..base.settings import Number, Text, listed
from ..base.version import __version__
from ..charts import captions
from ..charts.pixels import on_pixel_grid
from ..charts.plots import DASHES, plotly_script
from ..charts.run_view import SHOWN, RunView, check_zoom, pins_from
from ..charts.stops import sliders_of, usual_stops
from ..display.wording import a_few, headline, marked_kind_of
from ..evidence.caveats import caveats_of
from ..model.constants import PARAMETERS
from ..model.schemes import Scheme
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, as_run, warn_of_left_out
from ..runs.parallel import portion
from ..runs.progress import Progress, no_progress
from ..runs.stage import ProtocolLike

MOST_BYTES, MOST_VALUES = 6_000_000, 400
TITLE = Text("title", "Title", "The figure's heading.", longest=200)
_OF_A_VIEW = (*SHOWN, "pins")
_OF_SINGLE_SYNAPSES = ("synapses", "seed")
_HERE = files(__package__)

Frame = dict[str, Any]


def interactive_figure(
    experiment: ProtocolLike | ModelLike = None,
    slider: str | None = None,
    values: Iterable[float] | None = None,
    *,
    title: str = "",
    view: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
) -> str:
    """The text of an HTML file with Explore's panels, and a slider whose every stop is a run.

    The file works offline, and has at most 6 MB. Write it as UTF-8.

    Parameters
    ----------
    experiment : Experiment, Stage or Protocol
        One protocol, with its model. The slider starts at its value, or at the nearest stop.
    slider : str, optional
        The setting to vary, such as "isi" or any parameter. By default it is the protocol's first.
    values : iterable of float, optional
        Its stops. By default they cover the range of the dashboard's slider.
    title : str, optional
        The heading, as plain text.
    view : mapping, optional
        As in an experiment file: `zoom`, `panels`, `show_rates`, `shown_repeat`, `single` with its
        `synapses` and `seed`, and `pins`, as in `{"A": other.settings()}`.
    progress : callable, optional
        It is called with the fraction that is done.

    Returns
    -------
    str
        The same as **Share → Download an interactive figure** gives for this view.

    Examples
    --------
    >>> page = interactive_figure(Experiment.of(protocol="pair"), "delay", [-15, 0, 15])
    >>> page.startswith("<!DOCTYPE html>")
    True
    """
    shown, title = _view_of(as_run(experiment), view or {}), str(TITLE.check(title))
    setting = _slider_of(shown.run, slider)
    present = shown.run[setting.name]
    if values is None:
        frames = _usual_frames(shown, setting, progress)
    else:
        stops = _given_stops(setting, values)
        frames = {
            stop: _frame(shown, setting, stop, portion(progress, index, len(stops)))
            for index, stop in enumerate(stops)
        }
    start = min(frames, key=lambda stop: abs(stop - present))
    while len((page := _page(setting, frames, start, title)).encode()) > MOST_BYTES:
        if values is not None or len(frames) <= 3:
            raise InputError("This figure would have over 6 MB. Give it fewer values.")
        kept = {start, *list(frames)[::2], max(frames)}
        frames = {stop: frame for stop, frame in frames.items() if stop in kept}
    return page


def view_among(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What a figure shows of a whole view of the dashboard."""
    names = set(_OF_A_VIEW)
    if not settings.get("single"):
        names -= set(_OF_SINGLE_SYNAPSES)
    return {name: value for name, value in settings.items() if name in names}


def _view_of(run: Experiment, view: Mapping[str, Any]) -> RunView:
    if run.stages:
        raise InputError("An interactive figure shows one protocol, and this has stages.")
    if isinstance(run.scheme, Scheme) and len(run.scheme.names) > len(DASHES):
        raise InputError(f"An interactive figure can tell at most {len(DASHES)} levels apart.")
    if strange := view.keys() - set(_OF_A_VIEW):
        raise unknown("setting of a view", min(strange), _OF_A_VIEW)
    shown: dict[str, Any] = {
        name: own.check(view.get(name, own.default)) for name, own in SHOWN.items()
    }
    check_zoom(shown["zoom"])
    if not shown["single"]:
        warn_of_left_out([n for n in _OF_SINGLE_SYNAPSES if n in view], "it needs single=True")
    pins = {name: pin.essential() for name, pin in pins_from(view.get("pins", {})).items()}
    return RunView(run.essential(), pins, shown)


def _slider_of(run: Experiment, name: str | None) -> Number:
    sliders = sliders_of(run)
    if name is None:
        return next(iter(sliders.values()))
    if name not in sliders:
        choices = [each for each in sliders if each not in PARAMETERS]
        choices.append("a parameter that acts within one run")
        raise InputError(
            f"This run has no slider for {quoted(name)}. Choose from: {', '.join(choices)}."
        )
    return sliders[name]


def _given_stops(setting: Number, values: Iterable[float]) -> list[float]:
    stops = sorted({Number.check(setting, value) for value in listed(values, "The values")})
    if not 2 <= len(stops) <= MOST_VALUES:
        raise InputError(f"A slider takes 2 to {MOST_VALUES} different values (got {len(stops)}).")
    return stops


def _usual_frames(view: RunView, setting: Number, progress: Progress) -> dict[float, Frame]:
    """Without the stops that cannot run, such as those at which a run would last too long."""
    present = view.run[setting.name]
    stops, frames, failures = usual_stops(setting, present), {}, {}
    for index, stop in enumerate(stops):
        try:
            frames[stop] = _frame(view, setting, stop, portion(progress, index, len(stops)))
        except DiscsynError as error:
            if stop == present:
                raise
            failures[f"{stop:g}"] = error
    if failures:
        words = f"The slider cannot stop at {a_few([*failures])}. {next(iter(failures.values()))}"
        if len(frames) < 2:
            raise InputError(words)
        warn_caller(words)
    return frames


def _frame(view: RunView, setting: Number, stop: float, progress: Progress) -> Frame:
    run = view.run.updated({setting.name: stop})
    figure, result, pinned, drug_free = replace(view, run=run).draw(progress)
    change = result.delta_g
    outcome = [captions.outcome_in_words(result), *caveats_of(run, change)]
    if drug_free:
        outcome.append(f"Without the drug: {captions.briefly(drug_free)}.")
    caption = [f"{captions.in_full(run)}."]
    caption += [
        f"Pin {name} ({captions.briefly(pinned[name])}): {captions.in_full(pin)}."
        for name, pin in view.pins.items()
    ]
    value = f"{stop:.6g} {setting.unit}".strip().replace("-", "−")
    return {
        "figure": on_pixel_grid(figure),
        "deltaG": change,
        "kind": marked_kind_of(change),
        "text": {
            "value": captions.with_rate(setting.name, stop, value),
            "headline": headline(change),
            "outcome": " ".join(outcome),
            "settings": " ".join(caption),
        },
    }


def _page(setting: Number, frames: Mapping[float, Frame], start: float, title: str) -> str:
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_SORT_KEYS
    packed = zlib.compress(orjson.dumps(list(frames.values()), option=options))
    words = {"title": title.strip() or "A simulated synapse", "label": setting.label}
    words |= {"version": __version__, **frames[start]["text"]}
    return Template(_text(_HERE / "interactive.html")).substitute(
        {name: html.escape(text) for name, text in words.items()},
        count=len(frames),
        last=len(frames) - 1,
        start=list(frames).index(start),
        frames=base64.b64encode(packed).decode(),
        plotly=_text(plotly_script()),
        script=_text(_HERE / "interactive.mjs"),
    )


def _text(file: Traversable) -> str:
    return file.read_text(encoding="utf-8")
