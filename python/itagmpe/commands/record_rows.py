"""What `process` makes of one record, in a worker, and the notes on all its rows."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from itagmpe.arrays import Array
from itagmpe.commands.recordings import note_records
from itagmpe.reports.record_drawing import record_drawing
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.waveforms.examining import examine
from itagmpe.waveforms.fourier import smoothed_spectra
from itagmpe.waveforms.grouping import Pending
from itagmpe.waveforms.measuring import Measurer
from itagmpe.waveforms.neighbours import disagreements, side_by_side
from itagmpe.waveforms.options import Saving
from itagmpe.waveforms.records import Record, Rejection, is_known
from itagmpe.waveforms.saving import encode_record
from itagmpe.waveforms.usable import Usable, blanked, usable_of

_MOST_NAMED = 3


@dataclass(kw_only=True)
class Row:
    """`record` has no samples. `drawing` and `files` are put on disk as they arrive."""

    record: Record
    rejection: Rejection | None = None
    values: Array | None = None
    usable: dict[str, Usable] = field(default_factory=dict)
    is_blanked: bool = False
    fourier: Array | None = None
    size_ratio: float = math.nan
    drawing: bytes = b""
    drawn_at: tuple[int, int] = (0, 0)
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RowMaker:
    measurer: Measurer
    # The ids of the records whose Fourier spectra are needed; None for all.
    fourier_of: Collection[str] | None
    draws: bool
    saving: Saving | None

    def __call__(self, pending: Pending) -> Row:
        found = examine(pending)
        record = found.measured
        row = Row(
            record=record.without_samples(), rejection=found.rejection, size_ratio=found.size_ratio
        )
        if found.rejection is None:
            components = (record.first, record.second, record.vertical)
            first, second, vertical = (each.samples if each else None for each in components)
            row.values = self.measurer.measure(first, second, vertical, record.dt)
            row.usable = usable_of(record)
            # Who chooses a band wants its peaks, so those are only marked.
            row.is_blanked = found.is_band_forced and any(x.lost_peaks for x in row.usable.values())
            if row.is_blanked:
                row.values = blanked(row.values, row.usable, self.measurer)
            if self.fourier_of is None or record.id in self.fourier_of:
                row.fourier = smoothed_spectra(record)
            row.files = encode_record(record, self.saving) if self.saving else {}
        if self.draws and record.components:
            with np.errstate(all="ignore"):
                row.drawing = record_drawing(found, row.usable).encode()
        return row


def note_rows(rows: Sequence[Row], notes: Notes) -> None:
    """Of the rows that are kept."""
    records = [row.record for row in rows]
    note_records(((record.id, record.notes) for record in records), notes)
    _note_bands(rows, notes)
    _note_neighbours(rows, notes)
    lacking = {
        "magnitude; --events gives it": [not is_known(x.event.magnitude[0]) for x in records],
        "distance; --events and --stations give coordinates": [
            not is_known(x.distances.repi) for x in records
        ],
        "Vs30 or site class; --stations gives them": [
            not (is_known(x.station.vs30) or x.station.ec8) for x in records
        ],
    }
    for what, flags in lacking.items():
        if any(flags):
            notes.add(f"For {counted(sum(flags), 'record')} there is no {what}.", "metadata")


def _note_bands(rows: Sequence[Row], notes: Notes) -> None:
    def named(chosen: Sequence[Row]) -> str:
        return listed((row.record.id for row in chosen), _MOST_NAMED)

    narrow = [row for row in rows if any(x.lost_peaks for x in row.usable.values())]
    fates = {True: "are left blank", False: "are given as filtered, and marked"}
    for is_blanked, fate in fates.items():
        if chosen := [row for row in narrow if row.is_blanked == is_blanked]:
            notes.add(
                f"{named(chosen)}: the band is too narrow for PGA or PGV in some direction. Those "
                f"peaks, and the measures that follow them, {fate}; rank and fit leave them out. "
                "The flatfile gives each record's usable periods.",
                "band",
                Weight.CHANGES,
            )
    ids = {row.record.id for row in narrow}
    cut = [row for row in rows if any(x.shortest_period > 0 for x in row.usable.values())]
    if cut := [row for row in cut if row.record.id not in ids]:
        notes.add(
            f"{named(cut)}: the band ends before the spectrum does. The flatfile gives the "
            "shortest usable period, below which rank and fit leave a record out.",
            "band",
        )


def _note_neighbours(rows: Sequence[Row], notes: Notes) -> None:
    groups = [[rows[index] for index in each] for each in side_by_side(x.record for x in rows)]
    if extra := sum(len(group) - 1 for group in groups):
        notes.add(
            f"Some stations have several sensors, which adds {counted(extra, 'row')}. Choose by "
            "instrument_code or location_code before ranking or fitting.",
            "sensors",
            Weight.CHANGES,
        )
    spectra = ([(x.record, x.fourier) for x in group if x.fourier is not None] for group in groups)
    if apart := [text for sensors in spectra for text in disagreements(sensors)]:
        more = f"; and {counted(len(apart) - _MOST_NAMED, 'more pair')}"
        notes.add_first(
            f"Sensors of one station differ, so a gain may be wrong: "
            f"{'; '.join(apart[:_MOST_NAMED])}{more if len(apart) > _MOST_NAMED else ''}.",
            "sensors",
        )
