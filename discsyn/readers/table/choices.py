"""Applying what the user chose to the columns of a file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import InputError, quoted, unknown
from ...data.reading import REVERSED, UNUSED, Column, Doubt, Origin, Question, Reading, Roles  # noqa: F401 (released here)
from ..meanings.cells import words
from .table import own_name

Columns = Mapping[Any, str]  # a heading, or a number from 1, to "ROLE[:UNIT][:reversed]"


def as_chosen(guessed: Sequence[Column], choices: Columns, roles: Roles) -> list[Column]:
    """The columns, with the user's choices in place of the guesses."""
    columns = list(guessed)
    for key, choice in choices.items():
        column = columns[_index(columns, str(key).strip())]
        role, *parts = (part.strip() for part in str(choice).split(":"))
        if role not in roles:
            raise InputError(f"Unknown role {quoted(role)}. Choose from: {', '.join(roles)}.")
        unit = next((part for part in parts if part != REVERSED), "")
        if unit and unit not in roles[role] and unit != column.unit:
            raise unknown(f"unit for the {role}", unit, roles[role] or ["(none)"])
        if column.role_from == "saved" and role != column.role:
            column = Column(column.number, column.heading)
        column = replace(column, role=role, role_from="user")
        if unit:
            column = replace(column, unit=unit, unit_from="user")
        if parts:
            column = replace(column, sign=-1 if REVERSED in parts else 1, sign_from="user")
        columns[column.number - 1] = column
    return columns


def _index(columns: Sequence[Column], key: str) -> int:
    if key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(columns):
        return int(key) - 1
    for same in (str, words, own_name):
        named = [c.number - 1 for c in columns if c.heading and same(c.heading) == same(key)]
        if len(named) == 1:
            return named[0]
    raise InputError(f"No one column is {quoted(key)}. Give its number, from 1 to {len(columns)}.")


def unused_note(columns: Sequence[Column], filled: Collection[int]) -> list[str]:
    """Names every unused column that has a heading or is among the `filled` numbers."""
    names = [c.name for c in columns if c.role == UNUSED and (c.heading or c.number in filled)]
    return [f"Columns not used: {', '.join(names)}."] if names else []


def answer(assume: Mapping[str, Any], key: str, choices: Sequence[str]) -> str | None:
    """The user's answer to a doubt with fixed choices, if there is one."""
    if key in assume and assume[key] not in choices:
        raise unknown(f"answer to {key}", assume[key], choices)
    return assume.get(key)


def idle_notes(assume: Mapping[str, Any], used: Collection[str]) -> list[str]:
    """A warning for each answer that had no effect."""
    return [
        f"The answer {quoted(f'{key}={value}', 80)} has no effect on this file."
        for key, value in assume.items()
        if key not in used
    ]
