"""The columns of a user's table, with the row numbers that messages need."""

import functools
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.tabular.numerals import PLACEHOLDERS, decimal_marks, is_missing, read_number
from itagmpe.tabular.rows import is_path, open_rows
from itagmpe.tabular.units import row_of_units, spelled

_UNIT = re.compile(r"(.+?)\s*[(\[]\s*([a-z%°][^()\[\]=]*?)\s*[)\]]")
_MARK = re.compile("[.,]")
# Few enough to stay in the processor's cache.
_ROWS_AT_A_TIME = 40
_CHARACTERS_AT_A_TIME = 1 << 16


def split_unit(header: str) -> tuple[str, str | None]:
    """ "PGA (g)" is the key "pga" and the unit "g". Letter case and word separators are free."""
    name = header.strip().lstrip("#\ufeff").strip().lower()
    name, unit = match.groups() if (match := _UNIT.fullmatch(name)) else (name, None)
    return re.sub(r"[\s-]+", "_", re.sub(r"\s*([()])\s*", r"\1", name)), unit


def key_of(header: str) -> str:
    return split_unit(header)[0]


def column_flag(name: str, header: str) -> str:
    """As any shell takes it."""
    pair = f"{name}={' '.join(header.split())}"
    return f"--column {pair}" if re.fullmatch(r"[\w=./-]+", pair) else f'--column "{pair}"'


class _Cells(Mapping[str, Sequence[str]]):
    """A column is kept as one string, since a million small ones take ten times the memory."""

    def __init__(self, columns: Sequence[str], places: Mapping[str, int]) -> None:
        self.columns = columns
        self.places = places
        self.last: tuple[str, Sequence[str]] | None = None

    def __getitem__(self, key: str) -> Sequence[str]:
        if self.last is None or self.last[0] != key:
            self.last = key, _split(self.columns[self.places[key]])
        return self.last[1]

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)


def _split(column: str) -> list[str]:
    return list(map(str.strip, column.split("\0")))


def _shared_cells(column: str) -> Iterator[str]:
    """Equal cells are one string, since an id may fill a million rows."""
    seen: dict[str, str] = {}
    start = 0
    while start <= len(column):
        end = column.find("\0", start + _CHARACTERS_AT_A_TIME)
        end = len(column) if end < 0 else end
        cells = _split(column[start:end])
        yield from map(seen.setdefault, cells, cells)
        start = end + 1


@dataclass(frozen=True)
class Sheet:
    """Columns go by key. `comments` are the rows above the header, and those that start with #.

    `places` are the picked columns' positions. `missing` are words that mark a missing value in
    this file, beside the usual ones.
    """

    name: str
    header_row: int
    all_headers: Sequence[str]
    columns: Sequence[str]
    rows: Array
    comments: Sequence[tuple[int, Sequence[str]]]
    kept: Array
    worksheets: Sequence[str]
    places: Mapping[str, int] = field(default_factory=dict)
    missing: Collection[str] = ()

    @functools.cached_property
    def headers(self) -> dict[str, str]:
        return {key: self.all_headers[place] for key, place in self.places.items()}

    @functools.cached_property
    def cells(self) -> Mapping[str, Sequence[str]]:
        return _Cells(self.columns, self.places)

    def __contains__(self, key: str) -> bool:
        return key in self.places

    def __len__(self) -> int:
        return len(self.rows)

    def picking(self, is_wanted: Callable[[str], bool]) -> "Sheet":
        places: dict[str, int] = {}
        for place, cell in enumerate(self.all_headers):
            if is_wanted(key := key_of(cell)) and places.setdefault(key, place) != place:
                raise ValueError(
                    f"{self.name}, row {self.header_row}: two columns are named {cell}"
                )
        return replace(self, places=places)

    def as_written(self, place: int) -> Array:
        """Any column, picked or not."""
        return np.fromiter(_shared_cells(self.columns[place]), object)[self.kept]

    def where(self, keep: Array) -> "Sheet":
        return replace(self, rows=self.rows[keep], kept=self.kept[keep])

    def note_other_worksheets(self, notes: Notes) -> None:
        if others := listed(self.worksheets[1:], 8):
            text = f"{self.name}: only the sheet {self.worksheets[0]} is read, and not {others}."
            notes.add(text, "unread", Weight.CHANGES)

    def error(self, key: str, index: int, cause: object) -> ValueError:
        place = f"column {self.headers[key]}, row {self.rows[index]}"
        return ValueError(f"{self.name}, {place}: {cause}")

    def text(self, key: str) -> Array:
        """Missing values are empty."""
        cells = self.as_written(self.places[key])
        for word in set(cells):
            if word and (is_missing(word) or word.lower() in self.missing):
                cells[cells == word] = ""
        return cells

    def numbers(self, key: str) -> Array:
        """Missing values are NaN."""
        values = _plain_numbers(self.columns[self.places[key]]) if self._has_no_comma else None
        values = self._any_numbers(key) if values is None else values[self.kept]
        values[np.isin(values, PLACEHOLDERS)] = np.nan
        return values

    @functools.cached_property
    def _has_no_comma(self) -> bool:
        """Then a point can only be a decimal mark."""
        return not any("," in self.columns[place] for place in self.places.values())

    def _any_numbers(self, key: str) -> Array:
        cells = self.cells[key]
        lines = "\n".join(cells)
        # A column with no mark at all needs no convention.
        marks = decimal_marks(lines) or (self._marks_of_file if _MARK.search(lines) else "")
        if len(self) < len(cells):
            cells = [cells[index] for index in self.kept.tolist()]
        values = None
        if cells and (marks in ("", ".") or "." not in lines):
            values = _plain_numbers("\0".join(cells).replace(",", "." if marks == "," else ","))
        if values is None:
            values = np.fromiter(self._one_by_one(key, cells, marks), float, len(cells))
        return values

    def _one_by_one(self, key: str, cells: Sequence[str], marks: str) -> Iterator[float]:
        for index, cell in enumerate(cells):
            try:
                yield math.nan if cell.lower() in self.missing else read_number(cell, marks)
            except ValueError as error:
                raise self.error(key, index, error) from None

    @functools.cached_property
    def _marks_of_file(self) -> str:
        marks = {mark for cells in self.cells.values() for mark in decimal_marks("\n".join(cells))}
        return "".join(sorted(marks))


def _plain_numbers(column: str) -> Array | None:
    """The quick way, for a column of nothing but plain numbers and blanks."""
    return _core.plain_numbers(column.encode()) if column.isascii() else None


def read_sheet(source: Any, is_wanted: Callable[[str], bool], limit_mb: int) -> Sheet:
    """Picks the columns whose key is wanted. The header is the row that names most of them."""
    return read_unpicked(source, is_wanted, limit_mb).picking(is_wanted)


def read_unpicked(source: Any, is_known: Callable[[str], bool], limit_mb: int) -> Sheet:
    """Under a header with no known key, no rows are read."""
    name = str(source) if is_path(source) else "the DataFrame"
    header_row, rows, worksheets = open_rows(
        source, lambda cells: sum(is_known(key_of(cell)) for cell in cells[:5000]), limit_mb
    )
    comments = []
    for number, first_cells in rows:
        if number == header_row:
            break
        comments.append((number, first_cells))
    header = [cell.strip() for cell in first_cells]
    while header and not header[-1]:
        header.pop()
    is_table = any(is_known(key_of(cell)) for cell in header)
    below = list(itertools.islice(rows, int(is_table)))
    if below and (units := row_of_units(below[0][1], len(header))):
        header, below = _with_units(header, units), []
    if comments and (units := row_of_units(comments[-1][1], len(header))):
        header = _with_units(header, units)

    numbers: list[int] = []

    def records() -> Iterator[Sequence[str]]:
        for number, cells in itertools.chain(below, rows):
            if not is_table or cells == first_cells or not any(map(str.strip, cells)):
                continue
            if cells[0].startswith("#") and not _is_record(cells, header):
                comments.append((number, cells))
            elif len(cells) < len(header) or "".join(cells[len(header) :]).strip():
                counts = f"it has {len(cells)} fields, and the header {len(header)}"
                raise ValueError(f"{name}, row {number}: {counts}")
            else:
                numbers.append(number)
                yield cells

    columns = _joined_columns(records(), len(header))
    if is_table and not numbers:
        raise ValueError(f"{name} has no rows below its header")
    everything = np.arange(len(numbers))
    return Sheet(
        name, header_row, header, columns, np.array(numbers), comments, everything, worksheets
    )


def _with_units(header: Sequence[str], units: Sequence[str]) -> list[str]:
    return [
        f"{cell} ({unit})" if unit and spelled(split_unit(cell)[1]) != unit else cell
        for cell, unit in zip(header, units, strict=True)
    ]


def _joined_columns(records: Iterator[Sequence[str]], width: int) -> list[str]:
    parts: list[list[str]] = [[] for _ in range(width)]
    while some := list(itertools.islice(records, _ROWS_AT_A_TIME)):
        for part, cells in zip(parts, zip(*some, strict=False), strict=False):
            part.append("\0".join(cells))
    return ["\0".join(part) for part in parts]


def _is_record(cells: Sequence[str], header: Sequence[str]) -> bool:
    """An id may start with # too."""
    return len(cells) >= len(header) and 2 * sum(map(bool, cells)) > len(header) + 1
