"""What is known of a record as it is processed, and the verdict on it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from itagmpe.waveforms.corners import SignalAndNoise
from itagmpe.waveforms.grouping import Pending
from itagmpe.waveforms.records import BadRecord, Record, Rejection, doubt


@dataclass
class Examination:
    """`record` is as far as it got, in `unit`. Once filtered, it still has the noise before P."""

    pending: Pending
    record: Record
    unit: str = "cm/s²"
    # Of a raw record: all its acceleration, unfiltered, and the first sample that went on.
    whole: Record | None = None
    first: int = 0
    # From before the filter, with times that count from that sample.
    spectra: SignalAndNoise | None = None
    # The filtered record without that noise. `lead` turns those times into its own.
    own: Record | None = None
    lead: float = 0.0
    # Whether the noise or the sampling set a corner, and not a person.
    is_band_forced: bool = False
    size_ratio: float = math.nan
    rejection: Rejection | None = None

    @property
    def measured(self) -> Record:
        """What is measured and saved: its own earthquake's time, or all of a processed record."""
        return self.record if self.own is None else replace(self.own, notes=self.record.notes)

    def note(self, text: str) -> None:
        if text and text not in self.record.notes:
            self.record = replace(self.record, notes=(*self.record.notes, text))

    def doubt(self, text: str) -> None:
        """Notes what may make its measures wrong."""
        self.note(doubt(text))

    def refuse(self, reason: str, detail: str) -> None:
        """A fault that the user chose to keep becomes a note."""
        if reason not in self.pending.treatment.keep:
            raise BadRecord(reason, detail) from None
        self.doubt(f"kept as asked, though screened as: {reason}")

    def screen(self, name: str, check: Callable[..., None], *arguments: object) -> None:
        try:
            check(*arguments)
        except BadRecord as error:
            self.refuse(error.reason, f"{name}: {error}" if name else str(error))
