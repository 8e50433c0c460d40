"""From a file to text, within the size limit and whatever the encoding."""

import codecs
import os
import re
import tomllib
from typing import Any

from ...base.errors import InputError
from .unpack.limits import MAX_BYTES, Refusal, check_size

Source = bytes | str | os.PathLike[str]  # a file's content, or its path

LARGEST_TOML, DEEPEST_TOML = 1_000_000, 10  # characters, and parts of a key
_TOML_TEXT = re.compile(  # strings and comments
    r'"""(?s:[^\\]|\\.)*?(?:"{3,5}|\Z)|"(?:[^"\\\n]|\\.)*+"?|#.*|'
    r"'''(?s:.)*?(?:'{3,5}|\Z)|'[^'\n]*+'?"
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not Unicode are taken as Windows' Latin-1."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("discsyn-western", _as_western)


def read_bytes(source: Source) -> bytes:
    if not isinstance(source, bytes):
        try:
            with open(source, "rb") as file:
                source = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot read {os.fspath(source)!r}: {error.strerror}.") from None
    if len(source) > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES / 1e6:g} MB.")
    return source


def read_toml(source: Source) -> dict[str, Any]:
    """Its size and depth come first: parsing one long dotted key can take a gigabyte."""
    text = decode(read_bytes(source))
    if len(text) > LARGEST_TOML:
        raise InputError(f"It is larger than the limit of {LARGEST_TOML // 1000:,} kB.")
    bare = _TOML_TEXT.sub("t", text)
    if re.search(rf"(\.[ \t]*+[\w-]++[ \t]*+){{{DEEPEST_TOML}}}", bare):
        raise InputError("It is nested too deeply.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("It is nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"{error}.") from None


def check_unpacked(size: int) -> None:
    try:
        check_size(size)
    except Refusal as refusal:
        raise InputError(str(refusal)) from None


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or a Western code page."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode(encoding, errors="discsyn-western")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("This is not a text file, nor a workbook, nor a NumPy, MATLAB or NWB one.")
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )
