"""What a single cell or heading holds."""

import re
import unicodedata

from ...display.tabular import unguarded

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
COMMENT = re.compile(r'"?(#(?!N/A|DIV|REF|VALUE|NUM|NAME)|%(?! ?\w+[,;\t])|//|```)')

_NUMERIC = re.compile(r"[-+]?(\d[\d.,' ]*|[.,]\d+)([eE][-+]?\d+)?%?")
_PLAIN = str.maketrans({"−": "-", "–": "-", "\u200b": None, "’": "'", "∆": "Δ"})


def normalised(text: str) -> str:
    """Plain minus signs, digits and spaces in place of their typographic forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN)


def is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell.replace(" %", "%")) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING or is_excluded(cell)


def label_in(cell: str) -> str:
    """Any text can be a label, `none` and `NA` too, but for what programs write into a gap."""
    return "" if cell.lower() in ("nan", "#n/a", "null") else unguarded(cell)


def is_excluded(cell: str) -> bool:
    """Prism puts a star after a value that its user has excluded."""
    return cell.endswith("*") and is_numeric(cell[:-1])


def is_text(cell: str) -> bool:
    return not is_numeric(cell) and not is_missing(cell)


def words(heading: str) -> list[str]:
    """A heading's words in lower case: "spikeTime (ms)" gives spike, time, ms, and "Δ T" dt."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", normalised(heading)).replace("%", " percent ")
    plain = re.sub(r"(?:δ|delta)[\s_-]*([tgw])(?![a-z])", r" d\1 ", spaced.lower())
    return re.findall(r"[^\W_]+", plain.replace("μ", "u").replace("δ", " delta "))
