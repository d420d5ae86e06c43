"""Numbers as people write them, with either decimal mark."""

import math
import re

_MISSING = {"", "na", "n/a", "n.a.", "nan", "<na>", "nat", "null", "none", "nd", "n.d.", "n/d"}
_MISSING |= {"#n/a", "#n/d", "-", "--", "–", "—"}
PLACEHOLDERS = (-999.0, -9999.0)

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d*)?")
    for mark, other in (".,", ",.")
}
# A number in which the mark cannot be a thousands separator.
_SURELY_DECIMAL = {
    mark: re.compile(
        rf"^(?![-+−]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$)[-+−]?\d*[{mark}]\d+([eE][-+]?\d+)?$",
        re.MULTILINE,
    )
    for mark in ".,"
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def decimal_marks(lines: str) -> str:
    """The marks that these cells, one to a line, show to be decimal."""
    return "".join(mark for mark in ".," if mark in lines and _SURELY_DECIMAL[mark].search(lines))


def read_number(cell: str, marks: str) -> float:
    """NaN for a missing value. `marks` are the decimal marks known to be in use."""
    if is_missing(cell):
        return math.nan
    text = _SPACED.sub("", cell.replace("−", "-"))
    for mark in ".,":
        if _GROUPED[mark].fullmatch(text):
            could_be_decimal = text.count(".") + text.count(",") == 1
            if could_be_decimal and len(marks) != 1 and (marks or mark == ","):
                raise ValueError(
                    f"{cell!r} is ambiguous: is the {mark!r} a decimal mark or a thousands "
                    "separator? Use one decimal mark throughout, and no separators"
                )
            if not could_be_decimal or (marks and marks != mark):
                text = text.replace(mark, "")
            break
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or math.isinf(float(text)):
        raise ValueError(f"{cell[:40]!r} is not a number")
    return float(text)
