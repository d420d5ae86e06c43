"""Suggests the word that was meant."""

import difflib
from collections.abc import Iterable


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    by_lower_case = {each.lower(): each for each in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=likeness)
    return f" (did you mean {by_lower_case[close[0]]}?)" if close else ""
