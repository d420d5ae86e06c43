"""Reads records for `calibrate`, and measures their amplitudes."""

import functools
import inspect
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from itagmpe.calibration.amplitudes.measuring import (
    amplitude_table,
    checked_measuring,
    measure_pending,
)
from itagmpe.commands.recordings import note_records, nothing_usable, rejected_frame, rejection_note
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.parallel import check_jobs, ordered_map
from itagmpe.tabular.progress import progress
from itagmpe.tabular.spelling import suggestion
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.pipeline import RecordSettings, find_records
from itagmpe.waveforms.records import Rejection

_READING = inspect.signature(RecordSettings).parameters
_MEASURING = inspect.signature(checked_measuring).parameters


def measure_records(
    paths: Sequence[FilePath],
    keywords: Mapping[str, Any],
    jobs: int,
    executor: Executor | None,
    out: FilePath | None,
    notes: Notes,
) -> dict[str, pd.DataFrame]:
    """The "amplitudes" and the "rejected"; nothing if there are no paths."""
    for name in keywords.keys() - {*_READING, *_MEASURING}:
        hint = suggestion(name, [*_READING, *_MEASURING])
        raise TypeError(f"calibrate() got an unexpected keyword argument {name!r}{hint}")
    if not paths:
        flags = ", ".join("--" + name.replace("_", "-") for name in keywords)
        raise ValueError(f"{flags}: this is for records, and the input is a table of amplitudes")
    check_jobs(jobs, executor)
    measuring = checked_measuring(**{key: keywords[key] for key in keywords if key in _MEASURING})
    options = RecordSettings(**{key: keywords[key] for key in keywords if key in _READING})
    found = find_records(paths, options, notes, out)
    measure = functools.partial(measure_pending, measuring)
    measured, rejected = [], list(found.rejected)
    outcomes = ordered_map(measure, found.pending, jobs, executor)
    for outcome in progress(outcomes, "Measuring records", len(found.pending)):
        if isinstance(outcome, Rejection):
            rejected.append(outcome)
        else:
            measured.append(outcome)
    if not measured:
        raise nothing_usable(rejected)
    notes.add(rejection_note(rejected))
    note_records(((each.record, each.notes) for each in measured), notes)
    return {"amplitudes": amplitude_table(measured), "rejected": rejected_frame(rejected)}
