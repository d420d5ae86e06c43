"""Reads one column as one of our quantities: a number, a flag, a word or a code."""

from collections.abc import Callable, Mapping

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.layouts import Column
from itagmpe.flatfiles.scenarios import LIMITS
from itagmpe.tabular.sheet import Sheet, key_of, split_unit
from itagmpe.tabular.units import factor, is_unit

# NS, TS, NO and RO are normal and reverse faulting with some strike slip; O is oblique.
_MECHANISMS = {
    ("nf", "n", "nm", "normal"): -90.0,
    ("ns", "no", "nmo", "normal_oblique"): -90.0,
    ("tf", "r", "rv", "rf", "t", "reverse", "thrust"): 90.0,
    ("ts", "ro", "rvo", "reverse_oblique"): 90.0,
    ("ss", "s", "strike_slip", "strikeslip"): 0.0,
    ("", "u", "un", "unknown"): np.nan,
    ("o", "oblique"): np.nan,
}
_RAKES = {spelling: rake for spellings, rake in _MECHANISMS.items() for spelling in spellings}
# An asterisk marks a class inferred from geology. S1 and S2 are outside every model here.
_CLASSES = {f"{x}{mark}": x.upper().encode() for x in "abcde" for mark in ("", "*")}
_CLASSES |= dict.fromkeys(("", "s1", "s2", "s1*", "s2*"), b"")
_TRUTHS = {"": np.nan, "true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0, "y": 1.0, "n": 0.0}
# The unit of a quantity that has no limits, by the end of its name.
_UNITS_BY_ENDING = {"hp": "Hz", "lp": "Hz", "frequency": "Hz", "period": "s"}


def by_word(cells: Array, meaning: Callable[[str], object]) -> Array:
    meanings = {cell: meaning(cell) for cell in dict.fromkeys(cells)}
    return np.array([meanings[cell] for cell in cells])


def _code(cell: str) -> str:
    """A table with gaps writes the code 3 as 3.0."""
    return key_of(cell).removesuffix(".0").removesuffix(",0")


def _short(cell: str) -> str:
    return key_of(cell).removesuffix("_faulting")


def is_same_mechanism(one: str, other: str) -> bool:
    return any({_short(one), _short(other)} <= set(spellings) for spellings in _MECHANISMS)


def words(sheet: Sheet, column: Column) -> Array:
    cells = sheet.text(column.key)
    if column.codes:
        return by_word(cells, lambda cell: column.codes.get(_code(cell), cell)).astype(object)
    return cells


def unit_of(name: str) -> str:
    """Empty for a quantity that has none."""
    return LIMITS[name][-1] if name in LIMITS else _UNITS_BY_ENDING.get(name.rpartition("_")[2], "")


def _scale(sheet: Sheet, name: str, column: Column) -> float:
    """From the unit that the header states, or else that of its layout, to ours."""
    header = sheet.headers[column.key]
    stated, usual = split_unit(header)[1], column.unit or unit_of(name)
    if not (stated and usual):
        return column.factor
    try:
        scale = factor(stated, usual)
    except ValueError as error:
        raise ValueError(f"{sheet.name}, column {header}: {error}") from None
    if scale != 1 and is_unit(ending := column.key.partition("_")[2].replace("_", "/") or "?"):
        raise ValueError(
            f"{sheet.name}, column {header}: it states two units, {ending} and {stated}"
        )
    return scale * column.factor


def numbers(sheet: Sheet, name: str, column: Column) -> Array:
    key = column.key
    if column.true_for:
        return flags(sheet, column)
    scale = _scale(sheet, name, column)
    try:
        values = sheet.numbers(key) * scale
    except ValueError:
        if name in LIMITS:
            raise
        truths = _TRUTHS | {"0": 0.0, "1": 1.0}
        if not set(map(_code, set(sheet.text(key)))) <= set(truths):
            raise
        values = by_word(sheet.text(key), lambda cell: truths[_code(cell)])
    if name in ("vs30", "vs30_proxy"):
        values[values == 0] = np.nan
    if column.missing_below is not None:
        values[values < column.missing_below] = np.nan
    return values


def flags(sheet: Sheet, column: Column) -> Array:
    """By the column's list of words; with none, 1 for a yes or a number above 0. Blank is NaN."""
    listed = set(map(_code, (*column.true_for, *column.false_for)))

    def meaning(cell: str) -> float:
        if listed and cell:
            return float((_code(cell) in listed) == bool(column.true_for))
        try:
            return float(float(cell.replace(",", ".")) > 0)
        except ValueError:
            return _TRUTHS.get(_code(cell), np.nan)

    return by_word(sheet.text(column.key), meaning)


def rakes(sheet: Sheet, column: Column) -> Array:
    return _coded(sheet, column, _RAKES, "a mechanism: NF, TF, SS or U")


def classes(sheet: Sheet, column: Column) -> Array:
    return _coded(sheet, column, _CLASSES, "an EC8 class, A to E").astype("S1")


def _coded(sheet: Sheet, column: Column, codes: Mapping[str, object], expected: str) -> Array:
    cells = words(sheet, column)

    def meaning(cell: str) -> object:
        key = _short(cell)
        if key not in codes:
            index = int(np.argmax(cells == cell))
            raise sheet.error(column.key, index, f"{cell[:40]!r} is not {expected}")
        return codes[key]

    return by_word(cells, meaning)
