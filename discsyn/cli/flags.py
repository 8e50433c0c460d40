"""Kinds of flag that several commands use."""

from argparse import ArgumentParser
from collections.abc import Sequence

from ..base.errors import InputError, quoted
from ..base.settings import Choice


def add_choices(parser: ArgumentParser, *choices: Choice) -> None:
    for choice in choices:
        flag = "--" + choice.name.replace("_", "-")
        parser.add_argument(flag, choices=choice.options, default=choice.default, help=choice.hint)


def assignments(given: Sequence[str], flag: str) -> dict[str, str]:
    for assignment in given:
        if "=" not in assignment:
            raise InputError(f"{flag} takes NAME=VALUE (got {quoted(assignment)}).")
    return {name.strip(): value for name, value in (text.rsplit("=", 1) for text in given)}
