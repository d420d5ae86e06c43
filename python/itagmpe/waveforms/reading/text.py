"""What the text formats share: decoding, and columns of samples."""

import io
import math
import re
import warnings

import numpy as np

from itagmpe.arrays import Array
from itagmpe.tabular.notes import counted
from itagmpe.tabular.text_files import decode
from itagmpe.waveforms.reading.header import check_length
from itagmpe.waveforms.reading.sources import HEAD_BYTES, Source
from itagmpe.waveforms.records import BadRecord, doubt

_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+])")


def head_text(head: bytes) -> str:
    """The start of a file as text, or nothing if it is not text."""
    # The cut may fall inside a character, and a damaged file may end in zeros.
    shorter = [head[: len(head) - cut] for cut in range(4)] if len(head) == HEAD_BYTES else [head]
    for data in shorter:
        if not data.startswith((b"\xff\xfe", b"\xfe\xff")) and 0 not in data[:2]:
            data = data.partition(b"\0")[0]
            data = data[: data.rfind(b"\n") + 1] or data if len(head) == HEAD_BYTES else data
        try:
            return decode(data, "").replace("\xa0", " ")
        except ValueError:
            continue
    return ""


def whole_text(source: Source) -> str:
    return decoded(source.read())


def decoded(data: bytes) -> str:
    try:
        return decode(data, "it").replace("\xa0", " ")
    except ValueError as error:
        raise BadRecord("unreadable", str(error)) from None


def check_series(count: float, dt: float) -> None:
    if not (count >= 2 and count == int(count)):
        cause = "missing" if math.isnan(count) else f"{count:g}"
        raise BadRecord("bad header", f"the number of samples is {cause}")
    check_length(count)
    if not 1e-5 <= dt <= 10:
        cause = "missing" if math.isnan(dt) else f"{dt:g} s"
        raise BadRecord("bad header", f"the sampling interval is {cause}")


def check_count(count: int, stated: float) -> None:
    if count != stated:
        cause = f"it has {count:,} samples, and its header says {stated:,.0f}"
        raise BadRecord(
            "wrong sample count", f"{cause}; it is truncated" if count < stated else cause
        )


def peak_note(samples: Array, stated: float) -> str:
    peak = np.abs(samples).max()
    is_other = abs(abs(stated) - peak) > 0.02 * peak + 1e-3
    note = "the samples' peak is not the header's PGA; check the file's UNITS"
    return doubt(note) if is_other else ""


def read_columns(text: str, start: int, width: int, delimiter: str = "") -> Array:
    """Returns the rows of `width` finite numbers from `start` on. Blank rows are no samples."""
    body = text[start:]
    check_length(body.count("\n") // 4)
    if delimiter == "," and '"' in body:
        body = re.sub(r'"([^"\n]*)"', lambda cell: cell[1].replace(",", "."), body)
    if delimiter:
        body = body.replace(delimiter, " ").replace('"', " ")
    if "." not in body:
        body = body.replace(",", ".")
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = np.loadtxt(io.StringIO(body), ndmin=2)
        if rows.shape[1] != width or not np.isfinite(rows).all():
            raise ValueError
    except ValueError:
        rows = _row_by_row(body, width, text.count("\n", 0, start) + 1)
    check_length(len(rows))
    last = body[-100 * width * 20 :].split()[::-width][:20]
    if last and not body[-1].isspace() and _is_cut_short(last[0], last[1:]):
        raise BadRecord("wrong sample count", "it is truncated within its last sample")
    return rows


def _row_by_row(body: str, width: int, first_line: int) -> Array:
    """The slow way, which takes Fortran's numbers and names the line at fault."""
    rows = []
    for number, line in enumerate(body.split("\n"), start=first_line):
        plain = line.partition("#")[0].replace("−", "-").upper().replace("D", "E")
        row = [_number(field) for field in _TOUCHING.sub(" ", plain).split()]
        if row and (len(row) != width or not math.isfinite(sum(row))):
            cause = f"line {number} holds {line.strip()[:40]!r}, not {counted(width, 'number')}"
            raise BadRecord("not a number", cause)
        rows += row
    return np.array(rows).reshape(-1, width)


def read_samples(body: str, count: float, first_line: int) -> Array:
    """Exactly `count` finite numbers, which may touch where the next has a sign."""
    check_length(body.count("\n") // 4)
    if "." not in body:
        body = body.replace(",", ".")
    fields = body.split()
    try:
        samples = np.array(fields, dtype=float)
    except ValueError:
        body = _TOUCHING.sub(" ", body.replace("−", "-").upper().replace("D", "E"))
        fields = body.split()
        samples = np.array([_number(field) for field in fields])
    check_count(len(samples), count)
    if not (is_number := np.isfinite(samples)).all():
        index = int(np.argmin(is_number))
        line = first_line + int(
            np.searchsorted(np.cumsum([len(x.split()) for x in body.split("\n")]), index, "right")
        )
        raise BadRecord("not a number", f"line {line} holds {fields[index][:20]!r}, not a number")
    if not body[-1].isspace() and _is_cut_short(fields[-1], fields[-20:-1]):
        raise BadRecord("wrong sample count", "it is truncated within its last sample")
    return samples


def _number(field: str) -> float:
    try:
        return float(field)
    except ValueError:
        return math.nan


def _is_cut_short(last: str, earlier: list[str]) -> bool:
    """Losing an exponent, or a digit of one, would turn the last sample into a spike."""
    exponents = {len(field.upper().partition("E")[2]) for field in earlier}
    return len(exponents) == 1 and len(last.upper().partition("E")[2]) < min(exponents)
