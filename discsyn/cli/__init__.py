"""The `discsyn` command."""

import json
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

from ..base.errors import DiscsynError, DiscsynWarning, InputError
from ..display.encodings import tolerate_any_encoding
from ..runs.progress import Progress
from .arguments import parse
from .flags import warn


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_encoding()
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        with _warnings_as_lines(), _progress_bar() as progress:
            data, text = arguments.command(arguments, progress)
        print(json.dumps(data, allow_nan=False) if arguments.json else text, flush=True)
    except DiscsynError as error:
        remedy = [f"Use {error.flag}."] if isinstance(error, InputError) and error.flag else []
        print(
            "discsyn:", *getattr(error, "words", str(error)).splitlines(), *remedy, file=sys.stderr
        )
        if overview := getattr(error, "overview", ""):
            print(overview, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Each of the library's warnings once, as one line on stderr."""
    said, show_other = set[str](), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, DiscsynWarning):
            show_other(message, category, *place, **more)
        elif str(message) not in said:
            said.add(str(message))
            warn(str(message))

    with warnings.catch_warnings(action="always", category=DiscsynWarning):
        warnings.showwarning = show
        yield


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """A bar for work that outlasts half a second, on a terminal only."""
    layout = "{percentage:3.0f}% {bar} {elapsed}"
    with tqdm(total=100, delay=0.5, disable=None, leave=False, bar_format=layout) as bar:

        def show(fraction: float) -> None:
            bar.update(int(100 * fraction) - bar.n)

        yield show
