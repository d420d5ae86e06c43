"""Turns recordings into a flatfile."""

import contextlib
import functools
import math
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.commands.recordings import (
    files_among,
    note_records,
    nothing_usable,
    rejected_frame,
    rejection_note,
    write_rejected,
)
from itagmpe.commands.results import recorded, results_in, with_notes, write_files
from itagmpe.flatfiles.writing import FlatfileLayout, describe_record, fourier_header, fourier_line
from itagmpe.reports.record_drawing import record_drawing
from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.parallel import check_jobs, ordered_map
from itagmpe.tabular.progress import progress, showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms import gain
from itagmpe.waveforms.corners import signal_and_noise
from itagmpe.waveforms.examining import Examination, examine
from itagmpe.waveforms.fourier import smoothed_spectra
from itagmpe.waveforms.grouping import rejection
from itagmpe.waveforms.measuring import Measurer
from itagmpe.waveforms.options import Saving
from itagmpe.waveforms.pipeline import Pending, RecordSettings, find_records
from itagmpe.waveforms.reading.sources import close_archives
from itagmpe.waveforms.records import Record, Rejection, is_known
from itagmpe.waveforms.saving import encode_record
from itagmpe.waveforms.screening import WRONG_GAIN


@dataclass
class _Result:
    """`record` has no samples. `drawing` and `files` are put on disk as they arrive."""

    record: Record
    rejection: Rejection | None = None
    values: Array | None = None
    fourier: Array | None = None
    size_ratio: float = math.nan
    drawing: bytes = b""
    files: dict[str, bytes] = field(default_factory=dict)
    drawn_at: tuple[int, int] = (0, 0)


@recorded
def process(
    paths: Any,
    *,
    out: FilePath | None = None,
    events: Any = None,
    stations: Any = None,
    rupture: FilePath | None = None,
    picks: Any = None,
    band: Sequence[float] | None = None,
    corners: Any = None,
    scheme: str = "itaca",
    units: str | None = None,
    keep: str | Iterable[str] | None = None,
    columns: Mapping[str, str] | None = None,
    dt: float | None = None,
    components: str | Sequence[str] | None = None,
    processed: bool = False,
    periods: Any = None,
    damping: float = 0.05,
    spectra: str = "pseudo",
    save_records: bool = False,
    save_format: str = "esm",
    save_units: str | None = None,
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Reads, processes, screens and measures recordings: a row per record, in ESM's columns.

    With `out`, it writes what `itagmpe process` does. The result's `attrs` hold the "notes", and
    the "rejected" records as a list of dictionaries. An `executor`'s workers read the same paths.
    """
    check_jobs(jobs, executor)
    if save_records and out is None:
        raise ValueError("save_records needs out, the folder to save them in")
    measurer, notes = Measurer(periods, damping, spectra), Notes()
    options = RecordSettings(
        events=events,
        stations=stations,
        rupture=rupture,
        picks=picks,
        band=band,
        corners=corners,
        scheme=scheme,
        units=units,
        keep=keep,
        columns=columns,
        dt=dt,
        components=components,
        processed=processed,
    )
    saving = Saving(save_format=save_format, save_units=save_units).if_asked(save_records)
    report = report and out is not None
    with contextlib.ExitStack() as stack:
        stack.enter_context(showing_progress())
        stack.callback(close_archives)
        found = find_records(paths, options, notes, out)
        # The pages are written as `written` closes, and read the drawings then.
        drawings = stack.enter_context(tempfile.TemporaryFile())
        written = folder = None
        if out is not None:
            written = stack.enter_context(results_in(out, notes, files_among(paths, options)))
            folder = written.folder
        work = functools.partial(_result, measurer, out is not None, report, saving)
        arriving = ordered_map(work, found.pending, jobs, executor)
        results = [
            _stored(result, folder, drawings)
            for result in progress(arriving, "Processing", len(found.pending))
        ]
        if WRONG_GAIN not in options.treatment().keep:
            _reject_outliers(results, folder)
        kept = [result for result in results if result.rejection is None]
        rejected = [*found.rejected, *(x.rejection for x in results if x.rejection)]
        # With nothing to show, an earlier run's results are worth more.
        if not kept and (out is None or Path(out, "flatfile.csv").exists()):
            raise nothing_usable(rejected)
        _add_notes([result.record for result in kept], rejected, notes)
        layout = FlatfileLayout(measurer)
        described = [describe_record(result.record) for result in kept]
        table = layout.frame(described, [result.values for result in kept])
        if written is not None:
            _write_tables(written.folder, layout, described, kept)
            write_rejected(written.folder, rejected)
            if report:
                written.more_pages = _pages(table, rejected, results, drawings)
    if not kept:
        raise nothing_usable(rejected)
    table.attrs["rejected"] = rejected_frame(rejected).to_dict("records")
    frame: pd.DataFrame = with_notes(table, notes)
    return frame


def _result(
    measurer: Measurer, fourier: bool, draw: bool, saving: Saving | None, pending: Pending
) -> _Result:
    found = examine(pending)
    record = found.measured
    result = _Result(record.without_samples(), found.rejection, size_ratio=found.size_ratio)
    if draw and record.components:
        with np.errstate(all="ignore"):
            result.drawing = _drawing(found).encode()
    if found.rejection is None:
        components = (record.first, record.second, record.vertical)
        first, second, vertical = (each.samples if each else None for each in components)
        result.values = measurer.measure(first, second, vertical, record.dt)
        result.fourier = smoothed_spectra(record) if fourier else None
        result.files = encode_record(record, saving) if saving else {}
    return result


def _drawing(found: Examination) -> str:
    spectra = found.spectra
    if spectra is None and found.rejection is None:
        spectra = signal_and_noise(found.record)
    return record_drawing(found.record, found.unit, spectra, found.lead)


def _stored(result: _Result, folder: Path | None, drawings: IO[bytes]) -> _Result:
    if result.files and folder is not None:
        (folder / "records").mkdir(exist_ok=True)
        write_files(folder / "records", result.files)
    place = (drawings.tell(), drawings.write(result.drawing))
    return replace(result, drawing=b"", files=dict.fromkeys(result.files, b""), drawn_at=place)


def _reject_outliers(results: Sequence[_Result], folder: Path | None) -> None:
    kept = [result for result in results if result.rejection is None]
    events, ratios = [x.record.event.id for x in kept], [x.size_ratio for x in kept]
    for index, error in gain.outliers(events, ratios).items():
        kept[index].rejection = rejection(kept[index].record, error)
        for name in kept[index].files:
            Path(folder or "", "records", name).unlink()


def _add_notes(records: Sequence[Record], rejected: Sequence[Rejection], notes: Notes) -> None:
    notes.add(rejection_note(rejected))
    note_records(((record.id, record.notes) for record in records), notes)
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
            notes.add(f"For {counted(sum(flags), 'record')} there is no {what}.")
    places = {(x.event.id or x.id, x.station.id) for x in records if not x.simulated}
    if extra := sum(not x.simulated for x in records) - len(places):
        notes.add(
            f"Some stations have several sensors, which adds {counted(extra, 'row')}. Choose by "
            "instrument_code or location_code before ranking or fitting."
        )


def _write_tables(
    folder: Path, layout: FlatfileLayout, described: Sequence[Any], kept: Sequence[_Result]
) -> None:
    with (
        (folder / "flatfile.csv").open("w", encoding="utf-8", newline="") as flatfile,
        (folder / "fourier.csv").open("w", encoding="utf-8", newline="") as fourier,
    ):
        flatfile.write(layout.header())
        fourier.write(fourier_header())
        for row, result in zip(described, kept, strict=True):
            assert result.values is not None
            assert result.fourier is not None
            flatfile.write(layout.line(row, result.values))
            fourier.write(fourier_line(row, result.fourier))


def _pages(
    table: pd.DataFrame,
    rejected: Sequence[Rejection],
    results: Sequence[_Result],
    drawings: IO[bytes],
) -> dict[str, Any]:
    from itagmpe.reports.records_page import Card, records_report, summary_of

    def drawing_at(place: tuple[int, int]) -> str:
        drawings.seek(place[0])
        return drawings.read(place[1]).decode()

    cards = [
        Card(
            x.record.id, summary_of(x.record), x.drawn_at, x.rejection.detail if x.rejection else ""
        )
        for x in results
        if x.drawn_at[1]
    ]
    return dict(records_report(table, rejected_frame(rejected), cards, drawing_at))
