"""What the coefficients file and the file of station terms share.

Each is CSV between `# key: value` lines and `# end`, and can travel inside a model's option.
"""

import base64
import math
import zlib
from collections.abc import Iterable, Mapping

from itagmpe.measures import Measure, parse_measure, spectral
from itagmpe.models.options import Options
from itagmpe.tabular.output import csv_text
from itagmpe.tabular.rows import Content
from itagmpe.tabular.sheet import Sheet
from itagmpe.tabular.text_files import read_bytes


def stored_text(about: Mapping[str, object], rows: Iterable[Iterable[object]]) -> str:
    # A spreadsheet would split a comment at these.
    plain = str.maketrans(',;"\t|\n\r', "  '    ")
    comments = [[f"# {key}: {str(value).translate(plain)}"] for key, value in about.items()]
    return csv_text([*comments, *rows, ["# end"]])


def packed(content: Content) -> str:
    """The file inside an option, so that a stored job or a logic tree needs nothing beside it."""
    return base64.urlsafe_b64encode(zlib.compress(content.data)).decode().rstrip("=")


def content_of(options: Options, file: str, copy: str, limit_mb: int) -> Content:
    """The file that the option `file` names, or else what is packed in the option `copy`."""
    if file in options or copy not in options:
        path = options.path(file)
        return Content(str(path), read_bytes(path, limit_mb))
    unpacker = zlib.decompressobj()
    try:
        compressed = base64.urlsafe_b64decode(f"{options.given[copy]}==")
        data = unpacker.decompress(compressed, limit_mb * 10**6)
    except (ValueError, zlib.error):
        data = b""
    if not unpacker.eof:
        raise ValueError(f"{copy} is damaged; give {file} instead")
    return Content(copy, data)


def measure_in(sheet: Sheet, index: int, label: str) -> Measure:
    """The measure that a cell of the column imt names."""
    label = label.replace(",", ".")
    measure = parse_measure(f"SA({label})" if label[:1].isdigit() else label)
    if measure.kind == "SA" and 0 < measure.period < math.inf:
        return spectral(measure.period)
    if measure.kind not in ("PGA", "PGV", "IA"):
        raise sheet.error("imt", index, f"{label[:40]!r} is not PGA, PGV, IA or SA(period)")
    return measure


class About:
    """The `# key: value` lines. `kind` names the kind of file, for messages."""

    def __init__(self, sheet: Sheet, kind: str) -> None:
        self.sheet = sheet
        self.kind = kind
        self.values: dict[str, str] = {}
        self.rows: dict[str, int] = {}
        for number, cells in sheet.comments:
            key, _, value = " ".join(cells).lstrip("# ").partition(":")
            key = key.strip().lower()
            self.values[key], self.rows[key] = value.strip(), number

    def error(self, key: str, cause: str) -> ValueError:
        return ValueError(f"{self.sheet.name}, row {self.rows[key]}: {key} {cause}")

    def check_version(self, key: str, known: int) -> None:
        if (version := self.text(key)) != str(known):
            cause = f"is version {version}, and this itagmpe reads version {known}; upgrade itagmpe"
            raise self.error(key, cause)

    def check_whole(self, columns: Iterable[str]) -> None:
        sheet = self.sheet
        for name in columns:
            if name.lower() not in sheet:
                raise ValueError(f"{sheet.name}, row {sheet.header_row}: the header lacks {name}")
        if self.rows.get("end", 0) < sheet.rows[-1]:
            raise ValueError(f"{sheet.name} is cut short: no '# end' follows row {sheet.rows[-1]}")

    def text(self, key: str) -> str:
        if key not in self.values:
            raise ValueError(
                f"{self.sheet.name} has no line '# {key}: ...' above row {self.sheet.header_row}; "
                f"it is not a whole {self.kind} from itagmpe fit"
            )
        return self.values[key]

    def choice(self, key: str, choices: Iterable[str]) -> str:
        known = {choice.lower(): choice for choice in choices}
        if self.text(key).lower() not in known:
            raise self.error(key, f"must be one of {', '.join(known.values())}")
        return known[self.text(key).lower()]

    def span(self, key: str) -> tuple[float, float]:
        words = self.text(key).lower().replace(",", ".").split("to")
        try:
            low, high = map(float, words)
        except ValueError:
            low = high = math.nan
        if not -10 <= low <= high < math.inf:
            raise self.error(key, "must be two numbers, as in '4 to 6.5'")
        return low, high
