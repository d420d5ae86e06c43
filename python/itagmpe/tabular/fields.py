"""The one reader of a table's columns: their aliases, units, limits and keys.

A unit in a header is converted or refused, never ignored. It may be written "vs30 (ft/s)",
"vs30 [ft/s]" or "vs30_ft_s".
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.tabular.numerals import is_missing
from itagmpe.tabular.sheet import Sheet, column_flag, key_of, read_unpicked, split_unit
from itagmpe.tabular.spelling import suggestion
from itagmpe.tabular.units import factor, is_unit, spelled, units_within

_BRACKETED = re.compile(r"(.+?)_?[(\[](.*)[)\]]")
# Between a name and its unit.
_PARTING = re.compile(r"[,:]_?|_(in_)?|/|(?=%)")
# Our own CSV guards text that a spreadsheet would take for a formula.
_GUARD = re.compile(r"^'(?=[=+@-])")
_SHAPED_LIKE_A_CODE = re.compile("[A-Z]{2,3}")


@dataclass(frozen=True)
class Field:
    """A column. `headers` are its aliases, the preferred first.

    `unit` is None for text, and "" for a pure number. `remarks`, if given, are all that may stand
    in brackets after the header of a text or a pure number. A code may be NA or ND, which in other
    text mark a blank.
    """

    name: str
    headers: tuple[str, ...]
    unit: str | None = None
    limits: tuple[float, float] = (-math.inf, math.inf)
    is_required: bool = False
    may_be_blank: bool = True
    is_code: bool = False
    remarks: tuple[str, ...] | None = None

    def required(self, may_be_blank: bool = False) -> "Field":
        return replace(self, is_required=True, may_be_blank=may_be_blank)

    def filled(self) -> "Field":
        """The column may be absent, but none of its cells blank."""
        return replace(self, may_be_blank=False)

    def also(self, *headers: str) -> "Field":
        return replace(self, headers=(*self.headers, *headers))

    def preferring(self, *headers: str) -> "Field":
        return replace(self, headers=(*headers, *self.headers))

    def match(self, key: str) -> tuple[int, list[str]] | None:
        """The rank of the alias that a header's key spells, and the units within that key."""
        units = []
        if bracketed := _BRACKETED.fullmatch(key):
            key, units = bracketed[1], [bracketed[2].replace("_", " ")]
        for rank, header in enumerate(self.headers):
            if key == header:
                return rank, units
            if self.unit is not None and key.startswith(header):
                parted = _PARTING.match(key, len(header))
                suffix = key[parted.end() :].replace("_per_", "_") if parted else ""
                if suffix and is_unit(suffix := suffix.replace("_", "/")):
                    return rank, [*units, suffix]
        return None


class ColumnNames:
    """`--column NAME=COLUMN`, for all the tables of one command."""

    def __init__(self, columns: Mapping[str, str] | None = None) -> None:
        self.given = {key_of(name): str(header) for name, header in (columns or {}).items()}
        self._used: set[str] = set()
        self._names: dict[str, None] = {}
        self._headers: dict[str, None] = {}

    def within(self, sheet: Sheet, fields: Iterable[Field]) -> dict[str, str]:
        """The headers that were named for these fields, and that this table has."""
        keys = set(map(key_of, sheet.all_headers))
        self._headers |= dict.fromkeys(sheet.all_headers)
        found = {}
        for field in fields:
            self._names[field.name] = None
            for name, header in self.given.items():
                if (name == field.name.lower() or field.match(name)) and key_of(header) in keys:
                    found[field.name] = header
                    self._used.add(name)
        return found

    def unused(self) -> dict[str, str]:
        return {name: header for name, header in self.given.items() if name not in self._used}

    def check_all_used(self) -> None:
        """Call it once every table is read."""
        for name, header in self.given.items():
            if name in self._used:
                continue
            if key_of(header) not in map(key_of, self._headers):
                hint = suggestion(header, self._headers)
                raise ValueError(f"--column: no table has a column {header}{hint}")
            raise ValueError(
                f"--column: {name}{suggestion(name, self._names)} is not read from the table "
                f"that has {header}; the names are {', '.join(self._names)}"
            )


@dataclass(frozen=True)
class Table:
    """The fields of a user's table, by name. `keys` and `units` are those of the columns found."""

    sheet: Sheet
    fields: Mapping[str, Field]
    keys: Mapping[str, str]
    units: Mapping[str, str]

    def __contains__(self, name: str) -> bool:
        return name in self.keys

    def __len__(self) -> int:
        return len(self.sheet)

    def __getitem__(self, name: str) -> Array:
        """Text, or numbers in the field's unit and limits. What is blank or absent is "" or NaN."""
        field = self.fields[name]
        if name not in self:
            return (
                np.full(len(self), "", object) if field.unit is None else np.full(len(self), np.nan)
            )
        if field.unit is None:
            values = self._text(field)
        else:
            values = self.sheet.numbers(self.keys[name]) * self._factor(field)
            self.check(name, values, *field.limits, field.unit)
        return values if field.may_be_blank else self._without_blanks(name, values)

    def filled(self, name: str) -> Array:
        """The values, of which none may be blank."""
        return self._without_blanks(name, self[name])

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self]:
            present = listed((header[:30] for header in self.sheet.all_headers), 12)
            raise ValueError(
                f"{self.sheet.name} has no column {listed(missing)}; name it with --column "
                f"{missing[0]}=COLUMN (the table has: {present})"
            )

    def as_written(self, name: str) -> Array:
        return self.sheet.as_written(self.sheet.places[self.keys[name]])

    def where(self, keep: Array) -> "Table":
        return replace(self, sheet=self.sheet.where(keep))

    def error(self, name: str, index: int, cause: object) -> ValueError:
        return self.sheet.error(self.keys[name], index, cause)

    def check(self, name: str, values: Array, low: float, high: float, unit: str) -> Array:
        """Refuses the first value outside the limits. Blanks pass."""
        is_outside = (values < low) | (values > high)
        if is_outside.any():
            index = int(is_outside.argmax())
            allowed = f"from {low:g} to {high:g}" if high < math.inf else f"at least {low:g}"
            cause = f"it is {values[index]:g}; it must be {allowed} {unit}"
            raise self.error(name, index, cause.strip())
        return values

    def refuse_repeats(self, keys: Iterable[Any], what: str) -> None:
        """`keys` has each row's identity, as a text or a tuple of them."""
        first: dict[Any, int] = {}
        for row, key in zip(self.sheet.rows.tolist(), keys, strict=True):
            if first.setdefault(key, row) != row:
                name = " ".join(filter(None, map(str, key))) if isinstance(key, tuple) else key
                raise ValueError(
                    f"{self.sheet.name}, rows {first[key]} and {row}: the {what} {name} is listed "
                    "twice; keep one"
                )

    @property
    def unread(self) -> list[str]:
        """The headers that no field took."""
        taken = set(self.keys.values())
        return [x for x in self.sheet.all_headers if x and key_of(x) not in taken]

    def note_unread(self, notes: Notes) -> None:
        """A header that looks like a field that is absent may change the answer."""
        self.sheet.note_other_worksheets(notes)
        absent = {
            x: name
            for name, field in self.fields.items()
            if name not in self
            for x in field.headers
        }
        others = []
        for header in self.unread:
            key = key_of(header)
            # `vs30measured` and its like say how a value was got.
            is_aside = re.search(r"(?<![)\]])measured$|_(ref|method|type|std|unc|err(or)?)$", key)
            words = re.split(r"[\W_]+", key)
            meant = {name for alias, name in absent.items() if len(alias) > 2 and alias in words}
            meant |= {
                name
                for alias, name in absent.items()
                if len(alias) > 3 and suggestion(key, [alias], 0.8)
            }
            if meant and not is_aside:
                name = min(meant)
                notes.add(
                    f"{self.sheet.name}: the column {header} is not used (did you mean {name}? "
                    f"Then give {column_flag(name, header)}).",
                    "unread",
                    Weight.CHANGES,
                )
            else:
                others.append(header)
        if others:
            text = f"{self.sheet.name}: these columns are not read: {listed(others, 20)}."
            notes.add(text, "unread")

    def _without_blanks(self, name: str, values: Array) -> Array:
        is_blank = values == "" if values.dtype == object else np.isnan(values)
        if is_blank.any():
            raise self.error(name, int(is_blank.argmax()), "the value is missing")
        return values

    def _text(self, field: Field) -> Array:
        def meaning(cell: str) -> str:
            if is_missing(cell) and not (field.is_code and _SHAPED_LIKE_A_CODE.fullmatch(cell)):
                return ""
            return _GUARD.sub("", cell)

        cells = self.as_written(field.name).tolist()
        meanings = {cell: meaning(cell) for cell in set(cells)}
        return np.array([meanings[cell] for cell in cells], object)

    def _factor(self, field: Field) -> float:
        unit = self.units.get(field.name)
        if unit is None or field.unit is None or field.remarks is not None:
            return 1.0
        return factor(unit, field.unit)


def read_fields(
    source: Any,
    fields: Sequence[Field],
    limit_mb: int,
    columns: ColumnNames | Mapping[str, str] | None = None,
) -> Table:
    """Reads a CSV file, a workbook or a DataFrame. `columns` maps the fields' names to its headers.

    A plain mapping must be used whole by this one table.
    """
    names = columns if isinstance(columns, ColumnNames) else ColumnNames(columns)
    theirs = set(map(key_of, names.given.values()))
    sheet = read_unpicked(
        source, lambda key: key in theirs or any(field.match(key) for field in fields), limit_mb
    )
    named = names.within(sheet, fields)
    if names is not columns:
        names.check_all_used()
    # A column that was given a new meaning loses its old one.
    free = [x for x in sheet.all_headers if key_of(x) not in map(key_of, named.values())]
    keys, units = {}, {}
    for field in fields:
        if found := _column(field, named.get(field.name), free, sheet):
            keys[field.name], stated = found
            if unit := _unit(field, stated, f"{sheet.name}, column {_header(sheet, found[0])}"):
                units[field.name] = unit
    picked = sheet.picking(set(keys.values()).__contains__)
    table = Table(picked, {field.name: field for field in fields}, keys, units)
    table.require(*(field.name for field in fields if field.is_required))
    if not keys:
        table.require(fields[0].name)
    return table


def named_unit(field: Field, named: str, sheet: Sheet) -> str | None:
    """The unit that the header of a column of `--column` states."""
    key, stated = _named_column(field, named, sheet)
    return _unit(field, stated, f"{sheet.name}, column {_header(sheet, key)}")


def _named_column(field: Field, named: str, sheet: Sheet) -> tuple[str, list[str | None]]:
    key = key_of(named)
    # The unit may end a header of any name, as in spessore_km.
    stem = re.split(r"[_(\[]", key)[0]
    _, within = replace(field, headers=(stem, key)).match(key) or (0, [])
    within = [x for x in within if not re.fullmatch(r"[\d.]+", x)]  # a year or a footnote
    header = _header(sheet, key)
    if field.unit is not None:
        within = within or units_within(header, field.unit)
    return key, [*within, split_unit(named)[1], split_unit(header)[1]]


def _header(sheet: Sheet, key: str) -> str:
    return next(header for header in sheet.all_headers if key_of(header) == key)


def _column(
    field: Field, named: str | None, free: Sequence[str], sheet: Sheet
) -> tuple[str, list[str | None]] | None:
    """The key of the field's column, and each unit that is stated for it."""
    if named is not None:
        return _named_column(field, named, sheet)
    matches = [(found, header) for header in free if (found := field.match(key_of(header)))]
    if not matches:
        return None
    (_, within), header = min(matches, key=lambda pair: pair[0][0])
    return key_of(header), [*within, split_unit(header)[1]]


def _unit(field: Field, stated: Iterable[str | None], where: str) -> str | None:
    units = {spelled(unit): unit for unit in stated if unit}
    if len(units) > 1:
        raise ValueError(f"{where}: it states two units, {listed(units.values())}")
    for plain, unit in units.items():
        if field.remarks is not None:
            if plain not in field.remarks:
                allowed = listed(field.remarks) or "nothing"
                raise ValueError(f"{where}: {unit!r} is not understood; we take {allowed} there")
        elif field.unit is not None:
            try:
                factor(unit, field.unit)
            except ValueError as error:
                raise ValueError(f"{where}: {error}") from None
        return plain
    return None
