"""The `discsyn` command."""

import io
import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from ..base.errors import DiscsynError, InputError
from ..runs.progress import Progress
from .arguments import parse


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_encoding()
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        with _progress_bar() as progress:
            data, text = arguments.command(arguments, progress)
        print(json.dumps(data, allow_nan=False) if arguments.json else text, flush=True)
    except DiscsynError as error:
        remedy = [f"Use {error.flag}."] if isinstance(error, InputError) and error.flag else []
        print(
            "discsyn:", *getattr(error, "words", str(error)).splitlines(), *remedy, file=sys.stderr
        )
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def tolerate_any_encoding() -> None:
    """A pipe on Windows has no Δ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
            stream.reconfigure(errors="replace")


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """A bar for work that outlasts half a second, on a terminal only."""
    layout = "{percentage:3.0f}% {bar} {elapsed}"
    with tqdm(total=100, delay=0.5, disable=None, leave=False, bar_format=layout) as bar:

        def show(fraction: float) -> None:
            bar.update(int(100 * fraction) - bar.n)

        yield show
