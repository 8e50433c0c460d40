"""A run in words, for titles and labels."""

from ..base.settings import Choice, Flag, Number, Subset
from ..display.wording import a_few, counted, percent, sentence
from ..model.parameters import PRESET, bath_in_words
from ..model.schemes import SCHEME, Scheme
from ..runs.experiment import SETTINGS, Experiment, Stage
from ..runs.result import Result
from ..runs.stage import protocol_of as protocol_of  # released here
from ..runs.stage import setup_of


def drugs_of(stage: Stage) -> str:
    return bath_in_words(stage.doses)


def changes_of(run: Experiment) -> list[str]:
    return [f"{name} = {value:.4g}" for name, value in run.parameters.changes.items()]


def model_of(run: Experiment, most_named: int = 3) -> str:
    words = f"Preset: {PRESET.options[run['preset']]}"
    if changes := changes_of(run):
        is_short = len(changes) <= most_named
        words += f", with {', '.join(changes) if is_short else counted(len(changes), 'change')}"
    if isinstance(run.scheme, Scheme):
        words += f" · A scheme of its own, with the levels {', '.join(run.scheme.names)}"
    elif run.scheme != SCHEME.default:
        words += f" · {SCHEME.options[str(run.scheme)]}"
    return words


def conditions(run: Experiment) -> str:
    return f"{drugs_of(run) or 'No drug'} · {model_of(run)}"


def with_rate(name: str, value: float, words: str) -> str:
    """The words for a setting's value, with the rate in Hz if it is the spike interval."""
    if name != "isi":
        return words
    rate = float(f"{1000 / value:.3g}")
    return f"{words} ({rate:g} Hz)"


def setting_of(run: Experiment, name: str) -> str:
    setting, value = SETTINGS[name], run[name]
    if isinstance(setting, Number):
        amount = "off" if value is None else f"{value:.4g} {setting.unit}".strip()
        return with_rate(name, value, f"{setting.short} {amount}")
    if isinstance(setting, Choice):
        return setting.options[value]
    if isinstance(setting, Subset):
        return " + ".join(setting.options[item] for item in value) or "no drug"
    if isinstance(setting, Flag):
        return f"{setting.label} {'on' if value else 'off'}"
    first = " ".join(f"{time:g}" for time in value[:3])
    return f"{name} {first} … ({len(value)})" if len(value) > 3 else f"{name} {first}"


def briefly(result: Result) -> str:
    change = percent(result.delta_g)
    return change if result.settled else f"{change} (not settled)"


def outcome_in_words(result: Result) -> str:
    words = sentence(result.delta_g)
    if result.second:
        first, second = (percent(own.delta_g) for own in result.pathways)
        words = f"Pathway 1: {first}. Pathway 2: {second}."
    if not result.settled:
        words += " They were still changing 10 s after the last spike."
    return words


def in_full(run: Experiment) -> str:
    """All that tells this run from another, for a figure that stands alone."""
    parts = [run.spike_times().description + setup_of(run)]
    if run.protocol == "free":
        sides = {"Presynaptic": run.pre, "Postsynaptic": run.post, "Pathway 2": run.second}
        for side, times in sides.items():
            if times:
                parts.append(f"{side} times in ms: {a_few([f'{t:g}' for t in times], most=12)}")
    parts += [drugs_of(run) or "No drug", model_of(run, len(SETTINGS))]
    parts += [setting_of(run, name) for name in ("feedback", "fixed_step") if run[name]]
    return " · ".join(parts)
