"""The numbers, times, units and names that headers and tables hold."""

import contextlib
import math
import os
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from itagmpe import _core
from itagmpe.tabular.numerals import PLACEHOLDERS, is_missing, read_number
from itagmpe.tabular.units import factor, spelled
from itagmpe.waveforms.records import NAN, BadRecord, Event, Station, moment_of

# What `--units` calls samples that the response must be removed from.
COUNTS = "counts"
_TIME = re.compile(
    r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)"
    r"(?:[T_ ]*(\d\d|\d(?=:))[:.]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d*)?))?)?"
    r" ?(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)?",
    re.ASCII,
)
_DAY_FIRST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(.*)", re.ASCII)
_COMPONENT_NAMES = {
    "N|NS|SN|NORTH|NORD": ("N", 0.0, 0.0),
    "E|WE|EW|EO|EAST|EST": ("E", 90.0, 0.0),
    "S|SOUTH": ("S", 180.0, 0.0),
    "WEST": ("W", 270.0, 0.0),
    r"Z|UP|UD|V|VER\w*|VRT": ("Z", NAN, -90.0),
    "DWN|DOWN|DN": ("Z", NAN, 90.0),
}
_RANGES = {
    "lat": (-90, 90),
    "lon": (-180, 360),
    "depth": (-10, 800),
    "vs30": (10, 10_000),
    "rake": (-180, 360),
    "dip": (0, 90),
} | dict.fromkeys(("mw", "ml", "ms", "other_magnitude"), (-4, 10))


def text_of(cell: str) -> str:
    return "" if is_missing(cell.strip()) else cell.strip()


def number_of(cell: str, what: str) -> float:
    try:
        value = read_number(cell.strip(), "," if "," in cell and "." not in cell else ".")
    except ValueError:
        raise BadRecord("bad header", f"{what} is {cell.strip()[:40]!r}, not a number") from None
    return NAN if value in PLACEHOLDERS else value


def location_of(code: str) -> str:
    """A blank location is also written as -- or ??."""
    return "" if code.strip() in ("??", "__") else text_of(code)


def is_time(time: float) -> bool:
    """Within the years 1000 to 3000."""
    return -3.06e10 < time < 3.25e10


def time_of(cell: str, what: str, near: float = NAN, day_first: bool = False) -> float:
    """UTC, unless an offset is written.

    05/03/2021 is ambiguous, unless the format has the day first, or a time `near` it is known.
    """
    text = text_of(cell)
    if not text.strip("0_.:- "):
        return NAN
    if match := _DAY_FIRST.fullmatch(text):
        day, month = map(int, match.groups()[:2])
        orders = [(month, day)] if day_first else {(month, day), (day, month)}
        dates = [f"{match[3]}-{x:02}-{y:02}{match[4]}" for x, y in orders if x <= 12]
        if len(dates) > 1:
            dates = [date for date in dates if abs(time_of(date, what) - near) < 2 * 86_400]
            if not dates:
                raise BadRecord("bad header", f"{what} {text!r} is ambiguous; write YYYY-MM-DD")
        text = dates[0] if dates else text
    try:
        if not (match := _TIME.fullmatch(text)):
            raise ValueError
        year, month, day, hour, minute = (int(part or 0) for part in match.groups()[:5])
        seconds = float((match[6] or "0").replace(",", "."))
        if seconds >= 61 or not 1000 < year < 3000:
            raise ValueError
        offset = timedelta(hours=int(match[8] or 0), minutes=int(match[9] or 0))
        moment = datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        cause = f"{what} is {text[:40]!r}, not a time such as 2009-04-06 01:32:40"
        raise BadRecord("bad header", cause) from None
    return (moment + offset if match[7] == "-" else moment - offset).timestamp() + seconds


def have_day_first(cells: Iterable[str]) -> bool:
    """Whether a column's dates show that order, as 25/02/2021 does, and none the other."""
    pairs = [(int(x[1]), int(x[2])) for x in map(_DAY_FIRST.fullmatch, cells) if x]
    return any(day > 12 for day, _ in pairs) and all(month <= 12 for _, month in pairs)


def id_from_time(time: float) -> str:
    return "" if math.isnan(time) else f"{moment_of(time):%Y%m%d_%H%M%S}"


def unit_of(text: str) -> tuple[float, int]:
    """Its size in cm and seconds, and 0, 1 or 2 for displacement, velocity or acceleration."""
    name = spelled(re.sub("met(er|re)s?", "m", re.sub("[()]", "", text.lower())))
    name = re.sub("/ss$", "/s2", name)
    # A Fourier amplitude converts to a speed, and is none.
    if name != "gs" and not name.endswith("/hz"):
        for order, ours in enumerate(("cm", "cm/s", "cm/s2")):
            with contextlib.suppress(ValueError):
                return factor(name, ours), order
    raise BadRecord("unknown units", f"the unit {text[:40]!r} is not one of ground motion we know")


def acceleration_unit(text: str) -> float:
    size, order = unit_of(text)
    if order != 2:
        raise BadRecord("unknown units", f"the unit {text!r} is not one of acceleration")
    return size


def mechanism_of(text: str, rake: float = NAN) -> str:
    """ESM's code, from a name or else from the rake."""
    name = text.strip().lower()
    for code, pattern in (
        ("O", r"o$|.*oblique"),
        ("NF", r"nf$|n$|nm$|normal"),
        ("TF", r"tf$|r$|rv$|rf$|thrust|reverse|invers"),
        ("SS", r"ss$|strike|trascorrente"),
    ):
        if re.match(pattern, name):
            return code
    if name in ("ns", "ts"):
        return name.upper()
    if math.isnan(rake):
        return ""
    return ("NF", "TF", "SS", "")[_core.mechanisms_of(np.array([signed_rake(rake)]))[0]]


def signed_rake(rake: float) -> float:
    return rake - 360 if rake > 180 else rake


def site_class_of(text: str) -> str:
    """A star marks a class that was not measured."""
    match = re.match(r"([A-E]|S[12])\b(.*)", text.strip().upper())
    if match is None:
        return ""
    return f"{match[1]}*" if re.search(r"\*|INFERRED", match[2]) else match[1]


def magnitude_of(value: float, kind: str) -> Event:
    """An event of which only this magnitude is known."""
    if math.isnan(value):
        return Event()
    match kind.strip().lower()[:2]:
        # Mw(mB) and its like are regressions on another magnitude.
        case "mw" if not re.search(r"(?i)[(_]\s*m(b|l|s|d|wp)", kind):
            return Event(mw=value)
        case "ml":
            return Event(ml=value)
        case "ms":
            return Event(ms=value)
    return Event(other_magnitude=value, other_magnitude_type=kind.strip() or "M")


def orientation_of(name: str) -> tuple[str, float, float]:
    """The channel's letter, the azimuth and the dip that a component's name stands for."""
    text = name.strip().upper().replace("-", "")
    if re.fullmatch(r"\d{1,3}(\.\d*)?", text) and (len(text) > 1 or text == "0"):
        azimuth = float(text) % 360
        return {0.0: "N", 90.0: "E"}.get(azimuth, text), azimuth, 0.0
    if bearing := re.fullmatch(r"([NS])(\d\d?)([EW])", text):
        turn = float(bearing[2]) * (1 if bearing[1] + bearing[3] in ("NE", "SW") else -1)
        return text, (turn + 180 * (bearing[1] == "S")) % 360, 0.0
    for pattern, meaning in _COMPONENT_NAMES.items():
        if re.fullmatch(pattern, text):
            return meaning
    # PEER may add the location to a SEED code: BHZ00.
    if located := re.fullmatch(r"([BHESCDFG][HNL][ENZ123])[ ._]?\d\d", text):
        text = located[1]
    # SEED's last letter holds even where the others are unknown, as in ?HZ and S Z.
    if re.fullmatch(r"[A-Z?_ ]{2}[ENZ]|[A-Z?]{1,2}[ _.]+[ENZ]", text):
        return text, *orientation_of(text[-1])[1:]
    return text, NAN, NAN


def is_component_name(name: str) -> bool:
    """Whether it is a word or a bearing, such as VER, N-S or N30E, where others are codes."""
    text = name.strip().upper().replace("-", "")
    return any(re.fullmatch(x, text) for x in (*_COMPONENT_NAMES, r"[NS]\d\d?[EW]"))


def sensor_of(channel: str) -> str:
    """SEED's band and instrument letters, if the channel's code has them."""
    match = re.fullmatch(r"([A-Z?]{2})[ _.]?[A-Z\d]|([A-Z])[ _][ENZ]", channel)
    return (match[1] or match[2]) if match else ""


def common_start(names: Sequence[str]) -> str:
    """What names share, less the mark that parts it from the rest."""
    return os.path.commonprefix(list(names)).rstrip("-_. ")  # noqa: RUF071


def means_raw(processing: str) -> bool:
    return re.match("none|no[t ]|un|raw|converted", processing, re.I) is not None


def check_ranges(described: Event | Station) -> None:
    for name, (low, high) in _RANGES.items():
        value = getattr(described, name, NAN)
        if value < low or value > high:
            owner = type(described).__name__.lower()
            raise BadRecord("bad header", f"the {owner}'s {name} is {value:g}, not {low} to {high}")
