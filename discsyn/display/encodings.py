"""Printing where the encoding lacks our characters, as a file or a pipe on Windows does."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "discsyn.spelt_out"
# fmt: off
_IN_ASCII = {
    "−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "·": "*", "≈": "~", "≤": "<=", "≥": ">=",
    "→": "->", "←": "<-", "“": '"', "”": '"', "‘": "'", "’": "'", "μ": "u", "∆": "Delta",
    "²": "^2", "°": "deg", "√": "sqrt", "∫": "integral ", "✓": "yes", "✗": "no",
}
# fmt: on


def tolerate_any_encoding() -> None:
    """Spell out what the output cannot encode, so that no sign or unit is lost."""
    codecs.register_error(_HANDLER, _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    if (parts := unicodedata.normalize("NFKD", character)) != character:  # as of ₀, µ, … and ö
        return "".join(_in_ascii(part) for part in parts if not unicodedata.combining(part))
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"]:
        return name[-1].title() if character.isupper() else name[-1].lower()
    return character.encode("ascii", "backslashreplace").decode()
