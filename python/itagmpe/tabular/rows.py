"""Splits a CSV file, a workbook or a DataFrame into rows of text, and finds the header."""

import csv
import functools
import io
import itertools
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from itagmpe.tabular.text_files import FilePath, decode, read_bytes

# A row's number, as an editor or a spreadsheet shows it, and its cells.
Rows: TypeAlias = Iterator[tuple[int, Sequence[str]]]
Score: TypeAlias = Callable[[Sequence[str]], int]

_ROWS_BEFORE_HEADER = 100
_LINE = re.compile(r".*\n|.+")
_SAYS_PER_CENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
# In a cell's format, a quoted or escaped % is mere text.
_LITERAL = re.compile(r'"[^"]*"|\\.')


class Content(str):
    """A file that is in memory already, under its name."""

    data: bytes

    def __new__(cls, name: str, data: bytes) -> "Content":
        content = super().__new__(cls, name)
        content.data = data
        return content


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


class Opened(NamedTuple):
    """`worksheets` are the one that is read, then any others that look like such a table."""

    header_row: int
    rows: Rows
    worksheets: Sequence[str] = ()


def open_rows(source: Any, score: Score, limit_mb: int) -> Opened:
    """The header's row number, and every row. `score` counts the names that it knows in a row."""
    if not is_path(source):
        if not hasattr(source, "itertuples"):
            raise ValueError(f"expected a path or a DataFrame, not {type(source).__name__}")
        return Opened(0, _frame_rows(source))
    data = source.data if isinstance(source, Content) else read_bytes(source, limit_mb)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{source} is an old or encrypted workbook; save it as .xlsx or CSV")
    if is_workbook := data.startswith(b"PK\x03\x04"):
        readings = _worksheets(data, source, limit_mb)
    else:
        text = decode(data, source)
        readings = {each: functools.partial(_text_rows, text, each, source) for each in ",;\t|"}
    found = {name: _best_header(reading(), score) for name, reading in readings.items()}
    best = max(found, key=found.__getitem__)
    (known, _, negated_row), reading = found.pop(best), readings[best]
    if not negated_row:
        list(itertools.islice(reading(), _ROWS_BEFORE_HEADER))  # raises the cause, if there is one
        raise ValueError(f"{source} is empty")
    rivals = [name for name, (count, _, _) in found.items() if count >= max(0.75 * known, 1)]
    return Opened(-negated_row, reading(), [best, *rivals] if is_workbook else ())


def _best_header(rows: Rows, score: Score) -> tuple[int, int, int]:
    """The known names in the likeliest header, its width if none is known, and minus its row."""
    best = (0, 0, 0)
    try:
        for number, cells in itertools.islice(rows, _ROWS_BEFORE_HEADER):
            if any(cells):
                known = score(cells)
                best = max(best, (known, 0 if known else len(cells), -number))
    except ValueError:
        pass  # Under the wrong delimiter, quotes need not balance.
    return best


def _text_rows(text: str, delimiter: str, path: FilePath) -> Rows:
    lines = (match[0] for match in _LINE.finditer(text))
    if '"' not in text:
        # Twice as fast as the csv module, which has nothing to add here.
        yield from enumerate((line.strip(" \n").split(delimiter) for line in lines), start=1)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{path}, row {start}: {error}; is a quote left open?") from None


def _frame_rows(frame: Any) -> Rows:
    yield 0, [str(name) for name in frame.columns]
    for number, values in enumerate(frame.itertuples(index=False, name=None), start=1):
        yield number, [str(value).replace("\0", "") for value in values]


def _shows_per_cent(cell: Any) -> bool:
    """A cell that shows 2% holds 0.02, which a header in per cent would divide again."""
    return isinstance(cell.value, int | float) and "%" in _LITERAL.sub("", cell.number_format)


def _worksheets(data: bytes, path: FilePath, limit_mb: int) -> dict[str, Callable[[], Rows]]:
    import openpyxl

    def damaged(error: Exception) -> ValueError:
        return ValueError(f"{path} is not a readable .xlsx workbook ({error}); save it as CSV")

    def rows(sheet: Any) -> Rows:
        # Some programs write a wrong size, which would hide rows.
        sheet.reset_dimensions()
        width, in_per_cent = 0, set[int]()
        try:
            for number, row in enumerate(sheet.iter_rows(), start=1):
                width = max(width, len(row))
                cells = ["" if cell.value is None else str(cell.value) for cell in row]
                for place in in_per_cent:
                    if place < len(row) and _shows_per_cent(row[place]):
                        cells[place] = f"{row[place].value * 100:.15g}"
                if number <= _ROWS_BEFORE_HEADER and sum(map(bool, cells)) > 1:  # so, no title
                    in_per_cent |= {i for i, x in enumerate(cells) if _SAYS_PER_CENT.search(x)}
                yield number, cells + [""] * (width - len(cells))
        except Exception as error:
            raise damaged(error) from None

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size <= limit_mb * 10**6:
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {sheet.title: functools.partial(rows, sheet) for sheet in book.worksheets}
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise damaged(error) from None
    raise ValueError(f"{path} unpacks to more than the limit of {limit_mb} MB; save it as CSV")
