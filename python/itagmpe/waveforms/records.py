"""What a record is, whatever file it came from.

Accelerations are in cm/s², and times in POSIX seconds. An unknown number is NaN.
"""

import math
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

from itagmpe.arrays import Array
from itagmpe.tabular.notes import Note, Weight

NAN = math.nan
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

T = TypeVar("T", "Event", "Station", "Distances")


@dataclass(frozen=True)
class Event:
    id: str = ""
    time: float = NAN
    lon: float = NAN
    lat: float = NAN
    depth: float = NAN
    mw: float = NAN
    ml: float = NAN
    ms: float = NAN
    other_magnitude: float = NAN
    other_magnitude_type: str = ""
    mechanism: str = ""
    strike: float = NAN
    dip: float = NAN
    rake: float = NAN
    z_top: float = NAN
    length: float = NAN
    width: float = NAN
    name: str = ""

    @property
    def magnitude(self) -> tuple[float, str]:
        """The best that is known, and its type."""
        known = [(self.mw, "Mw"), (self.ml, "ML"), (self.ms, "Ms")]
        known.append((self.other_magnitude, self.other_magnitude_type))
        return next((pair for pair in known if not math.isnan(pair[0])), (NAN, ""))


@dataclass(frozen=True)
class Station:
    network: str = ""
    code: str = ""
    location: str = ""
    lon: float = NAN
    lat: float = NAN
    elevation: float = NAN
    sensor_depth: float = NAN
    vs30: float = NAN
    ec8: str = ""
    name: str = ""

    @property
    def id(self) -> str:
        return f"{self.network}.{self.code}" if self.network else self.code


@dataclass(frozen=True)
class Distances:
    """In km. The azimuth is from the epicentre to the station."""

    repi: float = NAN
    rhypo: float = NAN
    rjb: float = NAN
    rrup: float = NAN
    rx: float = NAN
    ry0: float = NAN
    azimuth: float = NAN


@dataclass(frozen=True, eq=False)
class Component:
    """`low` and `high` are the corners of the filter that it went through."""

    samples: Array
    channel: str = ""
    azimuth: float = NAN
    low: float = NAN
    high: float = NAN


@dataclass(frozen=True, eq=False)
class Record:
    """One instrument's acceleration in one earthquake. The components share their times."""

    id: str = ""
    event: Event = field(default_factory=Event)
    station: Station = field(default_factory=Station)
    distances: Distances = field(default_factory=Distances)
    dt: float = NAN
    start: float = NAN
    first: Component | None = None
    second: Component | None = None
    vertical: Component | None = None
    p_time: float = NAN
    s_time: float = NAN
    late_triggered: bool = False
    analogue: bool = False
    simulated: bool = False
    processing: str = ""
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # Tells apart a station's instruments: "HH", "HN", or a name. Empty if unknown.
    sensor: str = ""

    @property
    def components(self) -> dict[str, Component]:
        """Those that it has, by ESM's letters."""
        every = {"U": self.first, "V": self.second, "W": self.vertical}
        return {letter: each for letter, each in every.items() if each is not None}

    @property
    def horizontals(self) -> list[Component]:
        return [each for each in (self.first, self.second) if each is not None]

    def without_samples(self) -> "Record":
        first, second, vertical = (
            each and replace(each, samples=each.samples[:0].copy())
            for each in (self.first, self.second, self.vertical)
        )
        return replace(self, first=first, second=second, vertical=vertical)

    def __len__(self) -> int:
        return next((len(each.samples) for each in self.components.values()), 0)

    def __bool__(self) -> bool:
        return True


@dataclass(frozen=True)
class Rejection:
    """A record, or a file, that was left out. `reason` is a few fixed words."""

    record: str
    reason: str
    detail: str
    files: tuple[str, ...] = ()
    event_id: str = ""
    station_code: str = ""


class BadRecord(ValueError):
    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(reason, detail)
        self.reason, self.detail = reason, detail

    def __str__(self) -> str:
        return self.detail


def doubt(text: str) -> Note:
    """A record's note that alters its values, or casts doubt on them."""
    return Note(text, weight=Weight.CHANGES)


def is_known(value: Any) -> bool:
    return bool(value != "" and value == value)


def overlaid(base: T, over: T) -> T:
    """`base`, with all that `over` knows in its place."""
    values = {each.name: getattr(over, each.name) for each in fields(over)}
    return replace(base, **{name: value for name, value in values.items() if is_known(value)})


def moment_of(time: float) -> datetime:
    """Unlike `fromtimestamp`, this works before 1970 everywhere."""
    return _EPOCH + timedelta(milliseconds=round(time * 1000))
