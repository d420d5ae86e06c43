"""What every reader gives: a header for each component, and later its samples."""

from dataclasses import dataclass, field

from itagmpe.arrays import Array
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import NAN, BadRecord, Distances, Event, Station

MOST_SAMPLES = 2_000_000
# How the files that we save mark a simulated record.
SIMULATED = "simulated"


@dataclass(frozen=True, slots=True)
class Header:
    """`dip` is SEED's: 0 is horizontal and −90 up. `record` tells apart what nothing else would."""

    source: Source
    format: str
    channel: str
    station: Station
    event: Event = field(default_factory=Event)
    distances: Distances = field(default_factory=Distances)
    record: str = ""
    start: float = NAN
    end: float = NAN
    dt: float = NAN
    azimuth: float = NAN
    dip: float = NAN
    # Of a format whose samples may be counts: the unit that the file claims instead.
    unit: str = ""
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

    @property
    def is_stream(self) -> bool:
        """A stretch of a station's continuous data, where the others are one earthquake's."""
        return self.format in ("miniSEED", "SAC")


@dataclass(frozen=True, eq=False)
class Series:
    """Samples without a gap."""

    samples: Array
    dt: float
    start: float = NAN
    note: str = ""

    @property
    def end(self) -> float:
        return self.start + (len(self.samples) - 1) * self.dt


def check_length(count: float) -> None:
    if count > MOST_SAMPLES:
        raise BadRecord("too large", f"{count:,.0f} samples are past the limit of {MOST_SAMPLES:,}")
