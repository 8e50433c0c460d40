"""Students' names, as they are typed on different days."""

import difflib
import re
import unicodedata

_ALIKE = 0.75  # of two spellings of a word, as difflib measures it


def words_of(name: str) -> list[str]:
    """Without case, accents, punctuation or order. Bottles follow from it: never change it."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return sorted(re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c))))


def may_be_one_name(first: str, second: str) -> bool:
    """Whether one could be the other mistyped, shortened, or left out."""
    fewer, more = sorted((words_of(first), words_of(second)), key=len)
    return all(any(_may_be_one_word(word, other) for other in more) for word in fewer)


def _may_be_one_word(first: str, second: str) -> bool:
    if re.sub(r"\D", "", first) != re.sub(r"\D", "", second):  # as in students' numbers
        return False
    is_shortened = first.startswith(second) or second.startswith(first)
    return is_shortened or difflib.SequenceMatcher(None, first, second).ratio() >= _ALIKE
