"""One run as Explore shows it: the stretch that is drawn, and the runs that stand beside it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, IntegrationError, quoted
from ..base.settings import MAX_SPIKES, Flag, Number, Setting, Subset, Times
from ..runs.experiment import Experiment
from ..runs.progress import Progress
from ..runs.result import Result
from ..runs.simulation import LEAD
from ..runs.synapses import SEED, SYNAPSES, simulate_synapses
from .plots import Figure, TimeAxis, calcium_ceiling, ceiling
from .repeats import Repeats, repeats_of, run_within
from .traces import PIN_NAMES, CloseUp, traces_figure

PANELS = Subset(
    "panels",
    "Panels",
    "panel",
    {name: name for name in ("voltage", "calcium", "sensors", "states", "diagram", "drawing")},
    "What a lesson shows on Explore beside the strength; by default all.",
)
ZOOM = Times("zoom", "Time window", "From and to, in ms; leave it empty to see the whole run.")
SHOW_RATES = Flag("show_rates", "Show the enzymes' rates f and g", "Adds a panel with both.")
SINGLE = Flag("single", "Show single synapses", "Adds individual synapses that jump at random.")
SHOWN_REPEAT = Number(
    name="shown_repeat",
    label="Repeat shown in detail",
    symbol="",
    unit="",
    default=1,
    low=1,
    high=MAX_SPIKES,
    hint="Which repeat the upper panels show.",
    whole=True,
)
_DECLARED: list[Setting] = [ZOOM, SHOW_RATES, SINGLE, SYNAPSES, SEED, PANELS, SHOWN_REPEAT]
SHOWN = {setting.name: setting for setting in _DECLARED}
MOST_SPIKES_KEPT = 1000
_DEFAULT = Experiment()


def check_zoom(zoom: Sequence[float]) -> None:
    if zoom and (len(zoom) != 2 or zoom[1] - zoom[0] < 0.01):
        raise InputError("The time window needs two different times, such as 0, 50.")


def pins_from(given: Any) -> dict[str, Experiment]:
    tables = isinstance(given, Mapping) and all(isinstance(v, Mapping) for v in given.values())
    if not tables or not given.keys() <= set(PIN_NAMES):
        raise InputError(f"Pins must be settings under the names A to D (got {quoted(given)}).")
    return {name: _DEFAULT.updated({**given[name], "stages": ()}) for name in sorted(given)}


class Drawn(NamedTuple):
    figure: Figure
    result: Result
    pinned: Mapping[str, Result]
    drug_free: Result | None


@dataclass(frozen=True)
class RunView:
    run: Experiment
    pins: Mapping[str, Experiment]
    shown: Mapping[str, Any]  # a value for each of `SHOWN`

    @cached_property
    def repeats(self) -> Repeats | None:
        """Unless none of them is shown in detail."""
        return None if self.shown["zoom"] else repeats_of(self.run)

    @property
    def hidden(self) -> list[str]:
        """The panels that a lesson leaves out."""
        chosen = self.shown["panels"] or PANELS.options
        return [name for name in PANELS.options if name not in chosen]

    def cost(self, run_cost: float) -> float:
        cost = run_cost + sum(pin.cost() for pin in self.pins.values())
        if self.run.block:
            cost += run_cost
        if self.repeats:
            cost *= 2
        if self.shown["single"]:
            cost += 2 * (run_cost + self.shown["synapses"])
        return cost

    def draw(self, progress: Progress) -> Drawn:
        result, window = self.shown_run(progress)
        pinned, drug_free = self._beside(partial(_unchanging_run, window, progress))
        synapses = None
        if self.shown["single"]:
            whole = self.run.run(progress=progress)
            synapses = simulate_synapses(whole, self.shown["synapses"], self.shown["seed"])
        ceilings = {
            "ca": calcium_ceiling(result, *pinned.values(), drug_free or result),
            "rate": ceiling(max(result.f.max(), result.g.max(), 1e-4)),
        }
        figure = traces_figure(
            result,
            TimeAxis(*window),
            ceilings,
            pinned,
            show_rates=self.shown["show_rates"],
            synapses=synapses,
            drug_free=drug_free,
            close_up=self.repeats and self._close_up(self.repeats, progress),
            hidden=[*self.hidden, "voltage"] if self.run.sets_calcium else self.hidden,
        )
        return Drawn(figure, result, pinned, drug_free)

    def shown_run(self, progress: Progress) -> tuple[Result, tuple[float, float]]:
        """The run, and the stretch of it to draw."""
        run, zoom = self.run, self.shown["zoom"]
        start, end = zoom or _whole_run([run, *self.pins.values()])
        # A slow sensor keeps the synapses moving after the last spike; one run should cover that.
        reach = end if zoom else max(end, run.pattern.start + run.extent()[1] + 5 * run["tau_d"])
        result = run.run(window=(start, reach), progress=progress)
        if not zoom and _still_moving(result, -1):  # as without Mg
            whole = run.run(progress=progress)
            end = whole.time[_still_moving(whole)].max(initial=end) + 100
            result = run.run(window=(start, end), progress=progress)
        elif reach > end:
            end = min(result.time[_still_moving(result)].max(initial=end) + 100, reach)
        return result, (float(start), float(end))

    def _beside(
        self, run: Callable[[Experiment], Result]
    ) -> tuple[dict[str, Result], Result | None]:
        """The pinned runs, and the run without its drugs."""
        pinned = {name: run(pin) for name, pin in self.pins.items()}
        if self.run.block:
            with suppress(IntegrationError):  # without its drug, the cell may have no rest
                return pinned, run(self.run.replace(block=()).essential())
        return pinned, None

    def _close_up(self, repeats: Repeats, progress: Progress) -> CloseUp:
        number = self.shown["shown_repeat"]
        run = partial(run_within, window=repeats.window(number), progress=progress)
        pinned, drug_free = self._beside(run)
        return CloseUp(
            axis=TimeAxis(*repeats.span),
            onset=repeats.onset(number),
            title=repeats.title(number),
            result=run(self.run),
            pinned=pinned,
            drug_free=drug_free,
        )


def _unchanging_run(window: tuple[float, float], progress: Progress, run: Experiment) -> Result:
    """A run that a drag leaves as it is, such as a pin, is kept if it is small."""
    if run.extent()[0] > MOST_SPIKES_KEPT:
        return run.run(window=window, progress=progress)
    return _kept_run(run, window)


@lru_cache(maxsize=8)
def _kept_run(run: Experiment, window: tuple[float, float]) -> Result:
    return run.run(window=window)


def _whole_run(runs: list[Experiment]) -> tuple[float, float]:
    starts = [run.pattern.start for run in runs]
    first, last = min(starts), max(s + run.extent()[1] for s, run in zip(starts, runs, strict=True))
    margin = (last - first) / 50
    tail = max(min(150 + (last - first) / 6, 300), min(margin, 2000))  # room to settle
    return first - max(LEAD, margin), last + tail


def _still_moving(result: Result, samples: int | slice = slice(None)) -> NDArray[np.bool_]:
    """At each sample, whether the occupancies are visibly short of where they end."""
    left = [
        np.abs(own.occupancies[samples] - own.occupancy).max(axis=-1) for own in result.pathways
    ]
    return np.asarray(np.max(left, axis=0) > 1e-4)
