"""Experiment files: versioned JSON that the dashboard saves and the command line runs."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ..base.errors import InputError, quoted
from ..model.parameters import PRESET
from ..model.schemes import Scheme
from ..readers.containers.text import MAX_BYTES, Source, decode, read_bytes
from ..runs.experiment import Experiment
from ..runs.from_arguments import ModelLike, as_run
from ..runs.stage import ProtocolLike

FORMAT = 1


def check_format(version: Any) -> None:
    if str(version) != str(FORMAT):
        raise InputError(
            f"Its format is {quoted(version)}, and this discsyn reads format {FORMAT}. "
            "If a newer discsyn made it, upgrade."
        )


def plain_settings(experiment: Experiment) -> dict[str, Any]:
    """Its settings, with a scheme of the user's own as a table."""
    settings = experiment.settings()
    if isinstance(experiment.scheme, Scheme):
        settings["scheme"] = asdict(experiment.scheme)
    return settings


def dump_experiment(
    experiment: ProtocolLike | ModelLike, view: Mapping[str, Any] | None = None
) -> str:
    """The text of an experiment file.

    Parameters
    ----------
    experiment : Experiment, Stage or Protocol
        A scheme of your own is saved with it.
    view : mapping, optional
        What only the dashboard reads.

    Returns
    -------
    str
        JSON, for `load_experiment`, `discsyn run FILE` and the dashboard.

    Examples
    --------
    >>> print(*dump_experiment(Experiment.of(eta=3)).split())
    { "format": 1, "experiment": { "eta": 3.0 }, "view": {} }
    """
    settings = plain_settings(as_run(experiment))
    document = {"format": FORMAT, "experiment": settings, "view": view or {}}
    text = json.dumps(document, indent=2, ensure_ascii=False) + "\n"
    if len(text) > 100_000:  # a line for each spike would double the size
        text = json.dumps(document, separators=(",", ":"), ensure_ascii=False) + "\n"
    if len(text) > MAX_BYTES:
        raise InputError(
            f"This experiment would not open again: it is over {MAX_BYTES / 1e6:g} MB."
        )
    return text


def read_document(source: Source) -> tuple[Experiment, dict[str, Any]]:
    """The experiment in a file, and the dashboard's view of it."""
    try:
        document = json.loads(decode(read_bytes(source)))
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"This is not an experiment file: broken JSON at {where}.") from None
    except InputError:
        raise
    except ValueError:  # Python's limit on the digits of an integer
        raise InputError(
            "This is not an experiment file: a number in it is far too long."
        ) from None
    except RecursionError:
        raise InputError("This is not an experiment file: it is nested too deeply.") from None
    if not isinstance(document, dict) or "format" not in document:
        raise InputError('This is not an experiment file: it has no "format".')
    check_format(document["format"])
    settings, view = document.get("experiment"), document.get("view", {})
    if not isinstance(settings, dict) or not isinstance(view, dict):
        raise InputError('"experiment" and "view" must each be a table of settings.')
    return Experiment.of(preset=PRESET.default).updated(settings), view  # as a file means it


def load_experiment(source: Source) -> Experiment:
    """Open an experiment file.

    Parameters
    ----------
    source : path or bytes
        As saved by the dashboard or by `dump_experiment`.

    Returns
    -------
    Experiment
        Without the dashboard's view of it.

    Examples
    --------
    >>> load_experiment(b'{"format": 1, "experiment": {"protocol": "pair", "delay": -15}}')
    Experiment.of(protocol='pair', delay=-15.0)
    """
    return read_document(source)[0]
