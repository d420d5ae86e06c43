"""Selects rows by a pandas condition, on our names or the file's own."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.cells import by_word, is_same_mechanism
from itagmpe.flatfiles.columns import our_name
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.flatfiles.scenarios import LIMITS, decoded
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.sheet import Sheet, key_of

_FLAGS = ("below_surface", "inside_structure", "late_trigger", "macroseismic")
_WITH_STAND_INS = (*LIMITS, "rx")


def names_in(query: str | None) -> Collection[str]:
    """The words of a query that may be columns."""
    unquoted = re.sub(r"""(["']).*?\1""", "", query or "")
    return [a or b for a, b in re.findall(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)", unquoted)]


def meeting(records: Inputs, query: str, notes: Notes) -> Array:
    """Our name for an input has its substitutes, whatever header the file gives it."""
    import pandas as pd

    sheet = records.sheet
    found = {name: _values(records, name, query) for name in names_in(query)}
    columns = {name: values for name, values in found.items() if values is not None}
    try:
        frame = pd.DataFrame(columns, index=range(len(sheet)))
        keep = frame.eval(query, engine="python", local_dict={}, global_dict={})
        if np.shape(keep) != (len(sheet),) or not np.isin(keep, (0, 1)).all():
            raise ValueError('it must be a condition, such as "mag >= 4 and rjb < 200"')
    except Exception as error:  # pandas raises whatever the expression does
        raise ValueError(f"--query {query!r} failed on {sheet.name}: {error}") from None
    rows = np.asarray(keep, bool)
    if not rows.any():
        raise ValueError(f"no row of {sheet.name} meets --query {query!r}")
    notes.add(f"The query keeps {rows.sum():,} of {len(sheet):,} rows.", "query")
    _note_absent_words(query, columns, notes)
    _note_blanks(records, columns, rows, notes)
    return rows


def _compared_with(name: str, query: str) -> list[str]:
    """The quoted words that follow the name, after ==, != or in."""
    word = r"""(?:"[^"]*"|'[^']*')"""
    test = rf"(?<![\w.]){re.escape(name)}`?\s*(?:[!=]=|(?:not\s+)?in\b|\.isin\()[\s\[(]*"
    lists = re.findall(rf"{test}((?:{word}[\s,]*)+)", query)
    return [each[1:-1] for each in re.findall(word, " ".join(lists))]


def _as_asked(records: Inputs, key: str, asked: Collection[str]) -> Array | None:
    """Text, even if it looks like numbers, and in the query's spelling where there are several."""
    words = records.words(key)
    if words is None:
        return records.sheet.text(key) if key in records.sheet else None
    if key == "station_id" and (ids := records.identifiers(key)) is not None:
        return np.where(np.isin(ids, list(asked)), ids, words)
    if key == "mechanism":
        return by_word(words, lambda x: next((y for y in asked if is_same_mechanism(x, y)), x))
    return words


def _values(records: Inputs, name: str, query: str) -> Array | None:
    sheet, key = records.sheet, key_of(name)
    if key in _WITH_STAND_INS:
        return records.quietly(key)
    if key == "ec8":
        return decoded(records.given(key))
    if key in _FLAGS:
        return records.flagged(key)
    if asked := _compared_with(name, query):
        return _as_asked(records, key, asked)
    if columns := records.columns.quantities.get(key):
        return records.words(key) if columns[0].codes else _plain(sheet, columns[0].key, query)
    return _plain(sheet, key, query) if key in sheet else None


def _plain(sheet: Sheet, key: str, query: str) -> Array:
    try:
        return sheet.numbers(key)
    except ValueError:
        text = sheet.text(key)
        if set(map(str.lower, text)) <= {"true", "false"}:
            return np.array([cell.lower() == "true" for cell in text])
        # With no text to compare, the column was meant to hold numbers.
        if not re.search("[\"']", query):
            raise
        return text


def _note_absent_words(query: str, columns: Mapping[str, Array], notes: Notes) -> None:
    """`ev_nation_code != 'Italy'` keeps every row of a file that writes IT."""
    for name, word in ((x, y) for x in columns for y in _compared_with(x, query)):
        if word not in (found := dict.fromkeys(map(str, columns[name]))):
            some = listed((repr(each[:20]) for each in found), 6)
            notes.add(
                f"No row has the {name} {word!r} of the query; its values include {some}.",
                "query",
                Weight.CHANGES,
            )


def _note_blanks(records: Inputs, columns: Mapping[str, Array], kept: Array, notes: Notes) -> None:
    for name, values in columns.items():
        ours = our_name(name)
        if ours not in _WITH_STAND_INS or values.dtype.kind != "f":
            continue
        if key_of(name) == ours:
            if count := int((kept & np.isnan(records.given(ours)) & ~np.isnan(values)).sum()):
                notes.add(
                    f"In {count:,} of the rows that it keeps, the query's {name} is a substitute.",
                    "query",
                )
        elif count := int((~kept & np.isnan(values)).sum()):
            notes.add(
                f"The query drops {counted(count, 'row')} whose {name} is blank; write {ours} to "
                "judge them by their substitutes.",
                "query",
                Weight.CHANGES,
            )
