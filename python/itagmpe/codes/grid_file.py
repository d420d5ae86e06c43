"""Reads the table of Annex B to the 2008 decree: ag, F0 and Tc* at each node and return period."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.codes.grid import RETURN_PERIODS, Grid
from itagmpe.measures import GRAVITY_M_S2
from itagmpe.tabular.rows import Content, is_path, open_rows
from itagmpe.tabular.text_files import decode, read_bytes

LIMIT_MB = 50
_VALUES = 3 * len(RETURN_PERIODS)
# The published 475-year ag spans 0.036 to 0.278 g, so any one node tells g from g/10.
_LARGEST_475_AG = 0.32
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_LAYOUT = (
    "a row must end with LON, LAT, and then ag, F0 and Tc* for each of the return periods "
    + ", ".join(map(str, RETURN_PERIODS))
)


def read_grid(source: Any) -> Grid:
    """Copies differ in their headers, so columns with no known names go by their order."""
    name = str(source) if is_path(source) else "the DataFrame"
    titles, row_numbers, table = _numbers(source, name)
    places, values = table[:, :2], table[:, 2:].reshape(len(table), -1, 3)
    lons, lats = places.T[::-1] if np.median(places[:, 0] - places[:, 1]) > 0 else places.T
    ag, f0, tc = np.moveaxis(values, 2, 0)
    is_tenths = np.median(ag[:, RETURN_PERIODS.index(475)]) > _LARGEST_475_AG
    is_metric = re.search(r"m\s*/\s*s\s*(\^?2|²)", titles.lower())
    unit, factor = ("m/s²", GRAVITY_M_S2) if is_metric else ("g/10", 10) if is_tenths else ("g", 1)
    ag /= factor
    typical = ag[:, RETURN_PERIODS.index(475)]
    # Wide margins about the published table's own extremes.
    checks = {
        "its place is not in Italy": (lons > 5) & (lons < 20) & (lats > 35) & (lats < 48),
        "ag does not grow with the return period": (np.diff(ag) > -0.002).all(axis=1),
        f"ag is not in {unit}": (typical > 0.1 * _LARGEST_475_AG) & (typical < _LARGEST_475_AG),
        "ag is not from 0 to 1 g": ((ag > 0) & (ag < 1)).all(axis=1),
        "F0 is not from 2 to 3.5": ((f0 > 2) & (f0 < 3.5)).all(axis=1),
        "Tc* is not from 0.05 to 0.8 s": ((tc > 0.05) & (tc < 0.8)).all(axis=1),
    }
    for fault, is_sound in checks.items():
        if not is_sound.all():
            raise ValueError(f"{name}, row {row_numbers[is_sound.argmin()]}: {fault}; {_LAYOUT}")
    return Grid(name=name, lons=lons, lats=lats, values=values, unit=unit)


def _numbers(source: Any, name: str) -> tuple[str, list[int], Array]:
    """The text above the nodes, the nodes' row numbers, and their places and values."""
    rows = open_rows(_with_delimiters(source), _count_numbers, LIMIT_MB).rows
    titles: list[str] = []
    row_numbers: list[int] = []
    table = []
    named = None
    for number, raw in rows:
        cells = [cell.strip() for cell in raw]
        # Row 0 holds a DataFrame's column names, which may be numbers.
        if not number or _count_numbers(cells) < _VALUES // 2:
            titles += cells
            named = named or _named_columns(cells)
            continue
        while not cells[-1]:
            cells.pop()
        chosen = [x for i in named for x in cells[i : i + 1]] if named else cells[-_VALUES - 2 :]
        if len(chosen) < _VALUES + 2 or not all(map(_NUMBER.fullmatch, chosen)):
            raise ValueError(f"{name}, row {number}: a value is missing or no number; {_LAYOUT}")
        row_numbers.append(number)
        table.append(" ".join(chosen).replace(",", ".").split())
    if not table:
        raise ValueError(f"{name} is not the code's grid: {_LAYOUT}")
    return " ".join(titles), row_numbers, np.array(table, float)


def _named_columns(header: Sequence[str]) -> list[int] | None:
    """The places of the 29 columns, if this row names them all, as T475ag or ag_475 does."""
    found: dict[tuple[str, str], int] = {}
    for place, cell in enumerate(header[:200]):
        text = re.sub(r"[(\[].*|\*", "", cell.lower()).replace("f0", "fo").replace("f_0", "fo")
        if word := re.search("lon|lat|ag|fo|tc", text):
            found.setdefault((word[0], "".join(re.findall(r"\d+", text))), place)
    keys = [("lon", ""), ("lat", "")]
    keys += [(word, str(years)) for years in RETURN_PERIODS for word in ("ag", "fo", "tc")]
    return [found[key] for key in keys] if all(key in found for key in keys) else None


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in cells[:100])


def _with_delimiters(source: Any) -> Any:
    """The table is also kept as text in columns, with nothing but spaces between them."""
    if not is_path(source):
        return source
    data = read_bytes(source, LIMIT_MB)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        text = decode(data, source)
        if any(_count_numbers(line.split()) > _VALUES for line in text.split("\n", 20)[:20]):
            data = re.sub(r"[ \t]+", "\t", text.replace(", ", " ").replace("; ", " ")).encode()
    return Content(str(source), data)
