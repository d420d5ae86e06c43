"""Slip on the fault, as a grid of weights: rows from the top, columns along the strike."""

import math
import re
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.tabular.numerals import decimal_marks, read_number
from itagmpe.tabular.rows import is_path, open_rows
from itagmpe.tabular.text_files import FilePath, read_bytes, read_text

LIMIT_MB = 5
# Not a spreadsheet's error, such as #DIV/0! or #N/A, whose row must not be lost.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/[AD]|#*[,;]).*|^sep=.$")


def read_slip(source: Any) -> Array:
    """From a file of nothing but the grid, or from an array. The mean weight becomes 1."""
    name = str(source) if is_path(source) else "slip"
    if is_path(source):
        grid = _from_file(source)
    else:
        try:
            grid = np.array(source, dtype=float, ndmin=2)
        except (TypeError, ValueError):
            raise ValueError("slip must be uniform, random, a file or a grid of numbers") from None
    if grid.ndim != 2 or not grid.size:
        raise ValueError(f"{name} must be a grid: a row for each depth, from the top")
    for row, column in np.argwhere(~np.isfinite(grid) | (grid < 0))[:1]:
        raise ValueError(
            f"{name}: the slip in row {row + 1}, column {column + 1} of the grid is "
            f"{grid[row, column]:g}; it must be a number, 0 or more"
        )
    if not grid.any():
        raise ValueError(f"{name}: the slip is 0 everywhere")
    if grid.shape[1] > 2 and len(grid) > 1 and np.array_equal(grid[0], range(grid.shape[1])):
        raise ValueError(f"{name}: the first row numbers the columns; save the grid alone")
    grid /= grid.max()
    weights: Array = grid / grid.mean()
    return weights


def _from_file(path: FilePath) -> Array:
    if read_bytes(path, LIMIT_MB).startswith(b"PK\x03\x04"):
        lines = {number: list(cells) for number, cells in open_rows(path, len, LIMIT_MB).rows}
    else:
        lines = _split(read_text(path, LIMIT_MB))
    for cells in lines.values():
        while cells and not cells[-1]:
            cells.pop()
    lines = {number: cells for number, cells in lines.items() if cells}
    marks = decimal_marks("\n".join(cell for cells in lines.values() for cell in cells))
    rows: list[list[float]] = []
    for number, cells in lines.items():
        if rows and len(cells) != len(rows[0]):
            raise ValueError(
                f"{path}, row {number}: it has {len(cells)} values, and the first {len(rows[0])}"
            )
        try:
            rows.append([read_number(cell, marks) for cell in cells])
        except ValueError as error:
            raise ValueError(
                f"{path}, row {number}: {error}. A slip file holds only a grid of weights, "
                "and comments after #"
            ) from None
    return np.array(rows, ndmin=2)


def _split(text: str) -> dict[int, list[str]]:
    lines = [_COMMENT.sub("", line.replace('"', "")).rstrip() for line in text.split("\n")]
    body = "\n".join(line.strip() for line in lines)
    # A comma is a decimal mark where something else parts the numbers.
    separator = ";" if ";" in body else None if re.search(r"\d[ \t]+[-+.\d]", body) else ","
    return {
        number: [cell.strip() for cell in line.split(separator)]
        for number, line in enumerate(lines, start=1)
    }


def averaged(grid: Array, edges: Array, rows: int, new_edges: Array) -> Array:
    """The grid's mean over each of other cells. Edges are those of the columns, from 0 to 1."""
    down = _overlaps(np.linspace(0, 1, rows + 1), np.linspace(0, 1, len(grid) + 1))
    means: Array = down @ grid @ _overlaps(new_edges, edges).T
    return means


def _overlaps(new: Array, old: Array) -> Array:
    shared = np.minimum.outer(new[1:], old[1:]) - np.maximum.outer(new[:-1], old[:-1])
    shares: Array = np.maximum(shared, 0) / np.diff(new)[:, None]
    return shares


def unevenness(moments: Array) -> float:
    """The factor by which uneven moments raise EXSIM's spectrum, at every frequency."""
    return math.sqrt(float(np.mean(moments**2))) / float(np.mean(moments))
