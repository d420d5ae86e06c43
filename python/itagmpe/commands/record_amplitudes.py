"""Reads records for `calibrate`, and measures their amplitudes."""

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from itagmpe.calibration.amplitudes.measuring import amplitude_table, measure_record
from itagmpe.calibration.settings import Measuring
from itagmpe.commands import recordings
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.options import RecordSettings
from itagmpe.waveforms.pipeline import find_records


def measure_records(
    sources: Sequence[Any],
    reading: RecordSettings,
    measuring: Measuring,
    notes: Notes,
    *,
    out: FilePath | None,
    jobs: int,
    executor: Executor | None,
) -> dict[str, pd.DataFrame]:
    """The "amplitudes" of the records that `process` would keep, and the "rejected"."""
    found = find_records(sources, reading, notes, out)
    measure = functools.partial(measure_record, measuring=measuring)
    measured = recordings.sound_records(measure, found, "Measuring records", jobs, executor)
    if not measured:
        raise recordings.nothing_usable(found.rejected)
    notes.add(recordings.rejection_note(found.rejected), "left out", Weight.CHANGES)
    recordings.note_records(((each.record, each.notes) for each in measured), notes)
    return {
        "amplitudes": amplitude_table(measured),
        "rejected": recordings.rejected_frame(found.rejected),
    }
