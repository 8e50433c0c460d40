"""The settings of an upload. It stays in its owner's browser, so links and files leave them out."""

from dataclasses import replace

from discsyn.base.settings import Flag, Setting, Text
from discsyn.fitting.optimise import FREE
from discsyn.readers.spikes import LAYOUT
from discsyn.readers.strengths import SCALE
from discsyn.readers.tables import DECIMAL
from discsyn.readers.units import SAMPLE_RATE, TIME_UNIT


def _train(side: str) -> list[Setting]:
    whose = f"{side.title()}synaptic"
    return [
        Text(f"{side}_train", f"{whose} train", "Which of the file's trains to use."),
        replace(TIME_UNIT, name=f"{side}_unit", label=f"{whose} time unit"),
        replace(SAMPLE_RATE, name=f"{side}_sample_rate"),
        replace(LAYOUT, name=f"{side}_layout", label=f"{whose} file layout"),
        replace(DECIMAL, name=f"{side}_decimal", label=f"{whose} decimal mark"),
    ]


REFIT = Flag("refit_rivals", "Refit the rival rules too", "On the same folds, for a fair contest.")


PRIVATE: list[Setting] = [*_train("pre"), *_train("post"), SCALE, DECIMAL, FREE, REFIT]
