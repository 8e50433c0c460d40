"""The settings of an upload. It stays in its owner's browser, so links and files leave them out."""

from dataclasses import asdict, replace

from discsyn.base.settings import Flag, OptionalNumber, Setting, Text
from discsyn.fitting.optimise import BY_GROUP, FREE
from discsyn.readers.meanings.units import SAMPLE_RATE, TIME_UNIT
from discsyn.readers.measurements.read import SCALE
from discsyn.readers.spike_trains.read import LAYOUT
from discsyn.readers.table.table import DECIMAL

_RATE = replace(OptionalNumber(**asdict(SAMPLE_RATE)), default=None)  # nobody has chosen one yet


def _train(side: str) -> list[Setting]:
    whose = f"{side.title()}synaptic"
    return [
        Text(f"{side}_train", f"{whose} train", "Which of the file's trains to use."),
        replace(TIME_UNIT, name=f"{side}_unit", label=f"{whose} time unit"),
        replace(_RATE, name=f"{side}_sample_rate"),
        replace(LAYOUT, name=f"{side}_layout", label=f"{whose} file layout"),
        replace(DECIMAL, name=f"{side}_decimal", label=f"{whose} decimal mark"),
    ]


WINDOW = Text(
    "spike_window",
    "Time window (10-20 min, then Enter)",
    "From and to, in ms unless a unit is given; leave it empty for the whole recording.",
)
REFIT = Flag("refit_rivals", "Refit the rival rules too", "On the same folds, for a fair contest.")


PRIVATE: list[Setting] = [*_train("pre"), *_train("post"), WINDOW, SCALE, DECIMAL]
PRIVATE += [FREE, REFIT, BY_GROUP]
