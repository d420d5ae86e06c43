"""Finds where a plain file's numbers start, and what the lines above them say."""

import itertools
import math
import re
import unicodedata
from dataclasses import dataclass

from itagmpe.waveforms.reading import values
from itagmpe.waveforms.records import NAN, BadRecord

_NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_ROW = re.compile(r"[\s\"]*[-+−]?[.,]?\d[-+−\d.,;eEdD\s\"|]*")
_INTERVAL = re.compile(
    r"(?:\bdt|\bdelta[ _]?t|Δt|time[ _]?(?:step|interval|increment)|sampling[ _]interval|passo)"
    rf"\s*(?:[(\[]\s*(\w+)\s*[)\]])?\s*[=:]\s*({_NUMBER})(?: */ *({_NUMBER}))? *[(\[]?(\w*)",
    re.I,
)
_SECONDS = {
    r"s|secs?|second[sio]?": 1.0,
    r"ms|msecs?|millisec\w*": 1e-3,
    r"[uµμ]s(ecs?)?|microsec\w*": 1e-6,
}
# With no unit, a longer interval is as likely to be in milliseconds.
_LONGEST_BARE_INTERVAL = 0.1
# With any divisor or factor that follows it: "g x 1e-3" is not g.
_UNIT = re.compile(
    r"(?:\bacc\w*|\bunit\w*)\s*(?:[=:(\[]|\bin\b|\bof\b)\s*"
    r"([^\s,;)\]]+(?: +(?:/ *|[x×*] *(?=\d))[^\s,;)\]]+)*)",
    re.I,
)
# A peak may be stated in another unit than the samples'.
_PEAK = re.compile(r"\b(?:peak|max|maximum|pga|picco|massim\w)\b[^\n,;]*", re.I)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]")
_KINDS = {
    "time": r"t|times?|tempo|secs?|seconds",
    "counter": r"n[or]|i|index|step|sample",
    "frequency": r"f|freq\w*|period\w*|p?sa|psv|sd",
    "acceleration": r"a|ag|acc\w*",
    "other": r"v|vel\w*|d|dis\w*|spost\w*",
}
_MOST_HEADER_LINES, _FEWEST_ROWS = 100, 10


@dataclass(frozen=True)
class Column:
    """`kind` is one of `_KINDS`, or empty if nothing says."""

    kind: str = ""
    unit: str = ""
    component: str = ""


@dataclass(frozen=True, kw_only=True)
class Layout:
    """An empty `delimiter` is any blanks. `count`, `dt` and `unit` are what the header states."""

    start: int
    delimiter: str
    columns: list[Column]
    count: float = NAN
    dt: float = NAN
    unit: str = ""


def layout_of(text: str) -> Layout | None:
    """None unless rows of numbers follow a short header."""
    matches = re.finditer(r"(?m)^.*[^\s,;].*$", text)
    lines = list(itertools.islice(matches, _MOST_HEADER_LINES + _FEWEST_ROWS))
    are_rows = [_is_row(line[0]) for line in lines]
    starts = (i for i in range(len(lines)) if sum(are_rows[i : i + _FEWEST_ROWS]) == _FEWEST_ROWS)
    if (first := next(starts, None)) is None:
        return None
    delimiter = _delimiter([line[0] for line in lines[first + 1 :]])
    width = len(_cells(lines[first + 1][0], delimiter))
    count = dt = NAN
    sizes = re.fullmatch(rf"\s*(\d+)[\s,;]+({_NUMBER})\s*", lines[first][0])
    if sizes and _are_sizes([_cells(line[0], delimiter) for line in lines[first : first + 3]]):
        count, dt = float(sizes[1]), values.number_of(sizes[2], "the interval")
        header, first = [line[0] for line in lines[:first]], first + 1
    else:
        header = [line[0] for line in lines[:first]]
    # A fault among the first rows must not pass for a header.
    if sum(are_rows[: len(header)]) > 2:
        first = are_rows.index(True)
    above = "\n".join(header)
    if interval := _INTERVAL.search(above):
        size, divisor = (values.number_of(x or "1", "the interval") for x in interval.group(2, 3))
        # The word after the number may begin another statement.
        unit = interval[1] or (interval[4] if _is_time_unit(interval[4]) else "")
        dt = in_seconds(size / (divisor or NAN), unit)
    units = _UNIT.findall(_PEAK.sub("", above))
    return Layout(
        start=lines[first].start(),
        delimiter=delimiter,
        columns=_columns(header, width),
        count=count,
        dt=dt,
        unit=next((unit for unit in units if _order_of(unit) is not None), ""),
    )


def in_seconds(interval: float, unit: str) -> float:
    """NaN if the unit is not one of time, or if there is none and it may not be seconds."""
    if not unit:
        return interval if interval <= _LONGEST_BARE_INTERVAL * 1.001 else NAN
    sizes = (size for names, size in _SECONDS.items() if re.fullmatch(names, unit, re.I))
    return interval * next(sizes, NAN)


def _is_time_unit(unit: str) -> bool:
    return in_seconds(1, unit) > 0


def _are_sizes(rows: list[list[str]]) -> bool:
    """Whether the first is the count and the interval, above samples with or without times."""
    if len(rows[1]) == 1:
        return len(rows[0]) + rows[0][0].count(".") > 1
    if [len(row) for row in rows] != [2, 2, 2]:
        return False
    try:
        count, dt, first, second = (
            values.number_of(x, "") for x in (*rows[0], rows[1][0], rows[2][0])
        )
    except BadRecord:
        return False
    return count > second and math.isclose(second - first, dt, rel_tol=0.05)


def _is_row(line: str) -> bool:
    """A row with a missing or an odd number is one too, lest it be dropped as a header."""
    plain = re.sub(r"(?i)\b(nan|inf|na)\b|#[A-Z/0]+[!?]?", "0", unicodedata.normalize("NFKC", line))
    return _ROW.fullmatch(plain) is not None


def _delimiter(rows: list[str]) -> str:
    body = "\n".join(rows)
    for mark in ";|":
        if mark in body:
            return mark
    # With no point in sight, a comma between digits is a decimal mark, unless a number has two.
    is_decimal = "." not in body and not re.search(r',[-+\s"]|,[^\s,]*,', body)
    # Or unless what comes before it counts the rows.
    pairs = re.findall(r"(?m)^ *(\d+),(\d+) *$", body)
    steps = {int(b[0]) - int(a[0]) for a, b in itertools.pairwise(pairs)}
    is_counted = len(pairs) == len(rows) and len(steps) == 1 and min(steps) > 0
    return "," if "," in body and (is_counted or not is_decimal) else ""


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == "," and '"' in line:
        return re.findall(r'"[^"]*"|[^,"\s]+', line)
    return line.strip().rstrip(delimiter).split(delimiter) if delimiter else line.split()


def _order_of(unit: str) -> int | None:
    try:
        return values.unit_of(unit)[1]
    except BadRecord:
        return None


def _columns(header: list[str], width: int) -> list[Column]:
    """From the last line that has a name for each; their units may be on a line below it."""
    units = [""] * width
    for line in reversed(header[-3:]):
        line = line.strip().lstrip("#%!").replace('"', "").strip()
        # pandas and R leave the header of their row numbers blank.
        if re.match("[,;]", line):
            line = f"index{line}"
        splits = (
            re.split(x, line)
            for x in (r" *[\t,;|] *", r"\s\s+(?![(\[])", r"\s+(?![(\[])|(?<=[)\]])\s+")
        )
        cells = next((x for x in ([*filter(None, x)] for x in splits) if len(x) == width), None)
        if cells is None or re.search("[=:]", line) or _PEAK.search(line):
            continue
        bare = [cell.strip("()[] ") for cell in cells]
        if width > 1 and all(_is_time_unit(x) or _order_of(x) is not None for x in bare):
            units = bare
            continue
        return [_column(cell, unit) for cell, unit in zip(cells, units, strict=True)]
    return [_column("", unit) for unit in units]


def _column(cell: str, unit: str) -> Column:
    bracketed = _BRACKETED.fullmatch(cell)
    name, unit = bracketed.groups() if bracketed else (cell, unit)
    words = re.split(r"[\s_]+", name.strip())
    if values.is_component_name(unit) and unit.lower() != "s":
        words, unit = [*words, unit], ""
    # As in time_s and acc_m_s2.
    for cut in range(1, len(words)):
        ending = "/".join(words[cut:])
        is_time = _is_time_unit(ending) and ending != "S"  # which is south
        if not unit and (is_time or _order_of(ending) is not None):
            words, unit = words[:cut], ending
            break
    kinds = (x for x, mark in _KINDS.items() if re.fullmatch(mark, words[0], re.I))
    kind, order = next(kinds, ""), _order_of(unit)
    # Ahead of the others, since ms may also be read as m/s.
    if _is_time_unit(unit) and kind in ("", "time"):
        kind = "time"
    elif order is not None:
        kind = (
            "acceleration"
            if order == 2 and kind != "frequency"
            else kind
            if order == 2
            else "other"
        )
    named = [
        x
        for x in words
        if values.is_component_name(x) or re.fullmatch("[XYxy]|[Hh][12]|[A-Z][HN][ENZ123]", x)
    ]
    return Column(kind, unit, named[-1] if named and kind in ("", "acceleration") else "")
