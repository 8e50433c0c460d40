"""Students' names, as they are typed on different days."""

import difflib
import re
import unicodedata

_ALIKE = 0.8  # as difflib measures it; Jon and John are above it, and Maria and Mario are not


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
    is_initial = first == second[0] or second == first[0]
    return is_initial or difflib.SequenceMatcher(None, first, second).ratio() > _ALIKE
