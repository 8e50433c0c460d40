"""A run in words, for titles and labels."""

from discsyn import Experiment, Stage
from discsyn.display.wording import counted
from discsyn.model.parameters import PRESET, bath_in_words
from discsyn.model.schemes import SCHEME
from discsyn.runs.stage import protocol_of as protocol_of  # released here


def drugs_of(stage: Stage) -> str:
    return bath_in_words(stage.doses)


def model_of(run: Experiment) -> str:
    words = f"Preset: {PRESET.options[run['preset']]}"
    if changes := run.parameters.changes:
        listed = ", ".join(f"{name} = {value:.4g}" for name, value in changes.items())
        words += f", with {listed if len(changes) <= 3 else counted(len(changes), 'change')}"
    if run.scheme != SCHEME.default:
        words += f" · {SCHEME.options[str(run.scheme)]}"
    return words


def conditions(run: Experiment) -> str:
    return f"{drugs_of(run) or 'No drug'} · {model_of(run)}"


def with_rate(name: str, value: float, words: str) -> str:
    """The words for a setting's value, with the rate in Hz if it is the spike interval."""
    return f"{words} ({1000 / value:.3g} Hz)" if name == "isi" else words
