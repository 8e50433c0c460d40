"""The rule alone, as a mechanism for NEURON or as equations for Brian2. Neither is needed here."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from string import Template

from ..base.version import __version__
from ..model.constants import FROM_CALCIUM, PARAMETERS
from ..model.parameters import BLOCKERS, bath_in_words
from ..model.schemes import Scheme
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, only_model, part_of
from .rule_equations import RuleEquations, in_ascii, rule_equations

SIGNATURE = "as exported by discsyn"  # in the first line of each file
_INDENT = "    "
# Brian2 takes xi_… for noise, and lets a neuron's own g, b or alpha clash with a synapse's.
_IN_BRIAN2 = {"xi_p": "half_p", "xi_d": "half_d", "f": "rate_f", "g": "rate_g"}
_IN_BRIAN2 |= {"b": "lock_in", "alpha": "alpha_d", "^": "**"}


def neuron_text(model: ModelLike = None) -> str:
    """An NMODL file of the model's rule, with its constants under its blockers."""
    run, rule = _rule_of(model)
    rule = rule.spelt({"abs": "fabs"})
    constants = _constants(rule)
    text = _filled(
        "rule.mod",
        about=_about(run, prefix=": "),
        ranges=_block(f"RANGE {name}" for name in (*constants, "f", "g", "strength", "change")),
        constants=_block(f"{n} = {run.effective[n]!r} : {words}" for n, words in constants.items()),
        assigned=_block(rule.formulas),
        states=_block(rule.slopes),
        start=_block(f"{name} = {share}" for name, share in rule.start.items()),
        slopes=_block(f"{name}' = {slope}" for name, slope in rule.slopes.items()),
        formulas=_block(f"{name} = {formula}" for name, formula in rule.formulas.items()),
    )
    return re.sub(r"\bp(\d\d)\b", r"p_\1", text)  # NEURON keeps p10 for the start of p1


def brian2_text(model: ModelLike = None) -> str:
    """A Python module with the model's rule as Brian2 equations, and an example."""
    run, rule = _rule_of(model)
    constants = [
        f'"{_IN_BRIAN2.get(name, name)}": {run.effective[name]!r},  # {name}: {words}'
        for name, words in _constants(rule).items()
    ]
    rule = rule.spelt(_IN_BRIAN2)
    slopes = [f"d{name}/dt = ({s}) / ms : 1 (clock-driven)" for name, s in rule.slopes.items()]
    return _filled(
        "rule.brian2",
        about=_about(run, prefix=""),
        constants=_block(constants),
        equations=_block([*(f"{n} = {f} : 1" for n, f in rule.formulas.items()), *slopes]),
        start=_block(f'"{name}": "{share}",' for name, share in rule.start.items()),
    )


def _rule_of(model: ModelLike) -> tuple[Experiment, RuleEquations]:
    run = part_of(only_model(model), FROM_CALCIUM, "the file holds the rule from calcium onwards")
    return run, rule_equations(run.scheme, run.effective)


def _constants(rule: RuleEquations) -> dict[str, str]:
    """Those that the rule uses, each with its meaning and its unit."""
    return {
        name: in_ascii(f"{number.label} ({number.unit})" if number.unit else number.label)
        for name, number in PARAMETERS.items()
        if name in rule.constants
    }


def _about(run: Experiment, prefix: str) -> str:
    names = (re.sub(r"[^A-Za-z0-9 -]", "?", name) for name in run.receiver.levels.names)
    levels = ", ".join(f"p{level} ({name})" for level, name in enumerate(names))
    changed = ", ".join(name for name in run.parameters.changes if name in FROM_CALCIUM)
    drugs = bath_in_words({n: d for n, d in run.doses.items() if BLOCKERS[n].acts_on(FROM_CALCIUM)})
    scheme = "one of your own" if isinstance(run.scheme, Scheme) else run.scheme
    words = (
        f"Version {__version__}. Preset: {run['preset']}. Changed: {changed or 'nothing'}. "
        f"Blockers: {drugs or 'none'}. Scheme: {scheme}. The shares of its levels are {levels}."
    )
    return textwrap.fill(words, 96, initial_indent=prefix, subsequent_indent=prefix)


def _block(lines: Iterable[str]) -> str:
    """Indented, and wrapped, since NEURON limits the length of a line."""
    wrapper = textwrap.TextWrapper(96, _INDENT, 2 * _INDENT, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, lines))


def _filled(template: str, **parts: str) -> str:
    text = Path(__file__).with_name(template).read_text("utf-8")
    return Template(text).substitute(signature=SIGNATURE, **parts)
