"""The commands and their flags."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..base.errors import InputError
from ..evidence.published import STUDIES
from ..fitting import DEFAULT_FREE
from ..fitting.optimise import DENDRITIC_SPIKE
from ..model.parameters import BLOCKERS, PRESETS
from ..model.schemes import SCHEME
from ..runs.coupled.synchrony import CONDUCTANCE, DRIVE, SITE
from ..runs.experiment import STAGE_SETTINGS
from ..runs.staged.minutes import FOLLOW_UP
from ..runs.staged.sequences import RECIPES
from . import commands
from .files import add_measurement_flags, add_spike_flags
from .flags import add_choices

VALUES_HELP = "a list such as 1,10,20, or FROM:TO:COUNT"
JSON_KEYS = {
    "run": "delta_g, occupancy, peak_ca, settled and second_delta_g",
    "sweep": "x, delta_g, and y for a heat map",
    "sync": "frequency and ratio",
    "claims": "claim, found and holds, in each item of a list",
    "classics": "experiment, expected, delta_g, agrees and verdict, in each item of a list",
    "compare": "measured, predicted, groups, roster, rmse and rivals",
    "fit": "parameters, intervals, undetermined, rmse and cv_rmse, or else groups and differences",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    return build_parser().parse_args(_with_negatives_attached(argv))


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(prog="discsyn", description="Synaptic plasticity with discrete-state synapses.")
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Callable[..., Any], name: str) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=function.__doc__, description=function.__doc__)
        sub.set_defaults(command=function)
        if name in JSON_KEYS:
            sub.epilog = f"The main keys of its JSON are {JSON_KEYS[name]}."
        _shared_flags(sub)
        return sub

    run, export = command(commands.run, "run"), command(commands.export, "export")
    run.add_argument("--traces", type=Path, metavar="CSV", help="also write the traces there")
    export.add_argument(
        "target", type=Path, metavar="TARGET", help="a .mod, .py, .mmt or .html file"
    )
    export.add_argument("--slider", metavar="NAME", help="what a figure's slider varies")
    export.add_argument("--values", help=f"its stops: {VALUES_HELP}")
    export.add_argument("--title", help="the figure's heading")
    slices = command(commands.slices, "slices")
    slices.add_argument("target", type=Path, metavar="CSV", help="the file to write")
    slices.add_argument("--count", default=6, help="how many slices; 6 by default")
    slices.add_argument("--seed", default=1, help="the first slice's number; 1 by default")
    slices.add_argument("--group", default="slices", metavar="NAME", help="the group's name")
    slices.add_argument("--minutes", default=FOLLOW_UP, help="recorded after the last stage")
    for sub in (run, export, slices):
        sub.add_argument("file", nargs="?", help="an experiment file saved from the dashboard")
        sub.add_argument("--recipe", choices=RECIPES, help="a ready-made staged experiment")
        add_spike_flags(sub)

    sweep = command(commands.sweep, "sweep")
    sweep.add_argument(
        "axis", help="frequency, timing, hold, stimulus, or the name of any parameter"
    )
    sweep.add_argument("--values", help=VALUES_HELP)
    sweep.add_argument("--doublet-gap", metavar="MS", help="use a doublet with this gap")
    sweep.add_argument("--y", metavar="AXIS", help="a second axis, for a heat map")
    sweep.add_argument("--y-values", help=VALUES_HELP)

    sync = command(commands.sync, "sync")
    sync.add_argument("--frequencies", help=VALUES_HELP)
    sync.add_argument("--conductance", default=CONDUCTANCE.default, help=CONDUCTANCE.hint)
    sync.add_argument("--drive", default=DRIVE.default, help=DRIVE.hint)
    sync.add_argument("--static", action="store_true", help="a synapse without plasticity")
    add_choices(sync, SITE)

    command(commands.claims, "claims")
    command(commands.classics, "classics")
    command(commands.parameters, "parameters")

    figures = command(commands.figures, "figures")
    figures.add_argument(
        "folder", nargs="?", type=Path, default=Path("figures"), help="to write to"
    )
    figures.add_argument("--format", choices=("svg", "png", "pdf"), default="svg")
    figures.add_argument(
        "--size", metavar="WxH", help="in inches, or with cm or mm; 5.5x3.6 by default"
    )
    figures.add_argument("--dpi", help="the dots an inch of a png; 130 by default")
    figures.add_argument("--no-titles", action="store_true", help="leave out each figure's title")
    figures.add_argument("--measured", metavar="FILE", help="measurements to draw on Fig. 5")

    compare, fit = command(commands.compare, "compare"), command(commands.fit, "fit")
    for sub in (compare, fit):
        sub.add_argument("file", help=f"a table of measurements, or {' or '.join(STUDIES)}")
        spike = DENDRITIC_SPIKE
        sub.add_argument("--dendritic-spike", choices=spike.options, help=spike.hint)
    for sub in (compare, fit, figures):
        add_measurement_flags(sub)
    fit.add_argument("--free", help=f"default: {','.join(DEFAULT_FREE)}")
    kind = fit.add_mutually_exclusive_group()
    kind.add_argument(
        "--rivals", action="store_true", help="refit the rival rules on the same folds"
    )
    kind.add_argument("--by-group", action="store_true", help="fit each group, and compare them")
    kind.add_argument("--classics", action="store_true", help="aim at the classic results as well")
    kind.add_argument(
        "--slice", action="store_true", help="fit the twelve slice recordings too, as for `slice`"
    )
    kind.add_argument(
        "--hebbian", action="store_true", help="free the membrane too, as for `hebbian`"
    )
    fit.add_argument("--csv", type=Path, metavar="FILE", help="write means, curves and parameters")
    fit.add_argument("--seed", default=0, help="the same seed gives the same fit")

    return parser


def _shared_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", metavar="NAME", help=", ".join(PRESETS))
    protocol_names = ", ".join(name for name in STAGE_SETTINGS if name not in ("block", "wait"))
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"a name from `discsyn parameters`; for run, slices and sweep also {protocol_names}",
    )
    parser.add_argument(
        "--block", action="append", default=[], metavar="NAME", help=", ".join(BLOCKERS)
    )
    parser.add_argument("--scheme", metavar="NAME", help=", ".join(SCHEME.options))
    parser.add_argument("--json", action="store_true", help="print JSON, for programs")


def _with_negatives_attached(argv: Sequence[str]) -> list[str]:
    """Turn `--pre -5,0` into `--pre=-5,0`, which argparse would otherwise take for a flag."""
    joined: list[str] = []
    for word in argv:
        if joined and re.match(r"-\.?\d", word) and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
