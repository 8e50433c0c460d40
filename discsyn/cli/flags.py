"""Kinds of flag that several commands use, and warnings in the words of flags."""

import re
import sys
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


def warn(note: str) -> None:
    if note:
        print("discsyn: warning:", for_a_shell(note), file=sys.stderr)


def for_a_shell(note: str) -> str:
    note = note.replace("by_group=True", "--by-group")
    note = re.sub(r'protocol="(\w+)"', r"--set protocol=\1", note)
    note = re.sub(r"Run saturated_recipe\('(\w+)', model\)", r"Use --recipe \1", note)
    return re.sub(r"the blocker '(\w+)' in block", r"--block \1", note)
