"""What every reader gives: a header for each component, and later its samples."""

from dataclasses import dataclass, field
from typing import Any

from itagmpe.arrays import Array
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import NAN, BadRecord, Distances, Event, Station

MOST_SAMPLES = 2_000_000
# How the files that we save mark a simulated record.
SIMULATED = "simulated"
BY_PROVIDER = "by the provider"


@dataclass(frozen=True, slots=True, kw_only=True)
class Header:
    """`dip` is SEED's: 0 is horizontal and −90 up."""

    source: Source
    format: str
    channel: str
    station: Station
    # Where in the source the samples are. Only the format's own reader understands it.
    part: Any = field(default=None, compare=False, repr=False)
    # A stretch of a station's continuous data, where the others are one earthquake's.
    is_stream: bool = False
    # SEED's band and instrument letters; and the instrument's name, for where they are missing.
    sensor: str = ""
    instrument: str = ""
    event: Event = field(default_factory=Event)
    distances: Distances = field(default_factory=Distances)
    # The record's id, if the file has one; and another name that a table of stations may use.
    record: str = ""
    alias: str = ""
    # Headers that differ in this are never one record's.
    group: str = ""
    start: float = NAN
    end: float = NAN
    # If not, the times of a stream count from no real date.
    is_dated: bool = True
    dt: float = NAN
    azimuth: float = NAN
    dip: float = NAN
    # Of a format whose samples may be counts: the unit that the file claims instead, and a note
    # for when that claim is used.
    unit: str = ""
    unit_note: str = ""
    # Empty for a raw record.
    processing: str = ""
    low: float = NAN
    high: float = NAN
    late_triggered: bool | None = None
    analogue: bool = False
    simulated: bool = False
    natural_frequency: float = NAN
    damping: float = NAN
    p_time: float = NAN
    s_time: float = NAN
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Series:
    """Samples without a gap."""

    samples: Array
    dt: float
    start: float = NAN
    note: str = ""
    # Why it ends where it does, if samples are missing after it.
    fault: BadRecord | None = None

    @property
    def end(self) -> float:
        return self.start + (len(self.samples) - 1) * self.dt


def check_length(count: float) -> None:
    if count > MOST_SAMPLES:
        raise BadRecord("too large", f"{count:,.0f} samples are past the limit of {MOST_SAMPLES:,}")
