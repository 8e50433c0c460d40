"""The files that commands write."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import InputError, quoted
from ..output.documents import read_document
from ..output.interactive import interactive_figure, view_among
from ..output.myokit import myokit_text
from ..output.simulators import SIGNATURE, brian2_text, neuron_text
from ..runs.experiment import Experiment
from ..runs.progress import Progress
from .inputs import values

_OF_THE_RULE = {".mod": neuron_text, ".py": brian2_text}
EXPORTS = (".mmt", ".html", *_OF_THE_RULE)


def exported(experiment: Experiment, arguments: Namespace, progress: Progress) -> str:
    """The text for the target, by its suffix."""
    suffix = arguments.target.suffix.lower()
    if suffix == ".html":
        return _figure(experiment, arguments, progress)
    if {arguments.slider, arguments.values, arguments.title} != {None}:
        raise InputError("--slider, --values and --title are for an .html file.")
    if suffix == ".mmt":
        return myokit_text(experiment)
    _spare_own_code(arguments.target)
    return _OF_THE_RULE[suffix](experiment)


def _spare_own_code(path: Path) -> None:
    try:
        with path.open("rb") as file:
            first = file.readline(200)
    except OSError:  # it is new, or `write` will say what is wrong
        return
    if first and SIGNATURE.encode() not in first:
        raise InputError(
            f"{quoted(str(path))} exists, and is no export of the rule. Choose another name."
        )


def _figure(experiment: Experiment, arguments: Namespace, progress: Progress) -> str:
    view = read_document(arguments.file)[1] if arguments.file else {}
    return interactive_figure(
        experiment,
        arguments.slider,
        None if arguments.values is None else values(arguments.values, "--values"),
        title=arguments.title or "",
        view=view_among(view),
        progress=progress,
    )


def check_suffix(path: Path, *suffixes: str) -> None:
    if path.suffix.lower() not in suffixes:
        endings = " or ".join(suffixes)
        raise InputError(f"The file to write must end in {endings} (got {quoted(str(path))}).")


def write(path: Path, parts: Iterable[str]) -> None:
    try:
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(parts)
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None
