"""Turns recordings into a flatfile."""

import contextlib
import math
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from itagmpe.commands.record_rows import Row, RowMaker, note_rows
from itagmpe.commands.recordings import (
    files_among,
    nothing_usable,
    over_records,
    rejected_frame,
    rejection_note,
    size_outliers,
    with_record_parameters,
    write_rejected,
)
from itagmpe.commands.results import recorded, results_in, with_notes, write_files
from itagmpe.flatfiles.writing import (
    BAND_COLUMNS,
    FlatfileLayout,
    describe_band,
    describe_record,
    fourier_header,
    fourier_line,
)
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.parallel import check_jobs
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.measuring import SCALARS, Measurer
from itagmpe.waveforms.neighbours import side_by_side
from itagmpe.waveforms.options import Saving
from itagmpe.waveforms.pipeline import Found, Pending, RecordSettings, find_records
from itagmpe.waveforms.records import Record, Rejection


@recorded
@with_record_parameters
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

    Parameters
    ----------
    paths : path, list of paths, or obspy.Stream
        Files, folders or zip archives of recordings.
    out : path, optional
        The folder in which to write what `itagmpe process` does.
    {record parameters}
    periods : list of float, optional
        Of the response spectra, in s. By default ESM's 36, from 0.01 to 10.
    damping : float
        Of the response spectra, as a fraction of critical.
    spectra : {"pseudo", "absolute"}
        The kind of spectral acceleration.
    save_records : bool
        Whether to write the processed records in `out`, as they were measured.
    save_format : {"esm", "columns", "at2"}
        Their format: ESM's ASCII, plain columns, or PEER's AT2.
    save_units : str, optional
        Their unit, for columns and AT2: "g", "m/s2", "cm/s2" and the like.
    report : bool
        Whether to write the page in `out`.
    jobs : int
        The number of processes.
    executor : concurrent.futures.Executor, optional
        Workers to use instead, which must see the same paths.

    Returns
    -------
    DataFrame
        Accelerations are in cm/s², PGV, CAV, Arias intensity and ASI in cm/s, PGD and Housner's
        intensity in cm, durations in s, distances in km and corners in Hz. `attrs` holds "notes",
        a list of sentences, and "rejected", a dictionary for each record that was left out, with
        record_id, event_id, station_code, reason, detail and files.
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
    with contextlib.ExitStack() as stack:
        stack.enter_context(showing_progress())
        found = find_records(paths, options, notes, out)
        # The pages are written as `written` closes, and read the drawings then.
        drawings = stack.enter_context(tempfile.TemporaryFile())
        written = folder = None
        if out is not None:
            written = stack.enter_context(results_in(out, notes, files_among(paths, options)))
            folder = written.folder
        maker = RowMaker(
            measurer=measurer,
            fourier_of=None if folder else _with_neighbours(found),
            draws=bool(report and folder),
            saving=saving,
        )
        arriving = over_records(maker, found, "Processing", jobs, executor)
        rows = _screened([(x, _stored(row, folder, drawings)) for x, row in arriving], folder)
        kept = [row for row in rows if row.rejection is None]
        rejected = [*found.rejected, *(row.rejection for row in rows if row.rejection)]
        # With nothing to show, an earlier run's results are worth more.
        if not kept and (out is None or Path(out, "flatfile.csv").exists()):
            raise nothing_usable(rejected)
        notes.add(rejection_note(rejected))
        note_rows(kept, notes)
        layout = FlatfileLayout(measurer, last=BAND_COLUMNS)
        described = [describe_record(row.record) | describe_band(row.usable) for row in kept]
        table = layout.frame(described, [row.values for row in kept])
        if written is not None:
            _write_tables(written.folder, layout, described, kept)
            write_rejected(written.folder, rejected)
            if report:
                written.more_pages = _pages(rows, found.rejected, drawings)
    if not kept:
        raise nothing_usable(rejected)
    table.attrs["rejected"] = rejected_frame(rejected).to_dict("records")
    frame: pd.DataFrame = with_notes(table, notes)
    return frame


def _with_neighbours(found: Found) -> set[str]:
    records = [each.record for each in found.pending]
    return {records[index].id for group in side_by_side(records) for index in group}


def _stored(row: Row, folder: Path | None, drawings: IO[bytes]) -> Row:
    if row.files and folder is not None:
        (folder / "records").mkdir(exist_ok=True)
        write_files(folder / "records", row.files)
    place = (drawings.tell(), drawings.write(row.drawing))
    return replace(row, drawing=b"", files=dict.fromkeys(row.files, b""), drawn_at=place)


def _screened(made: Sequence[tuple[Pending, Row]], folder: Path | None) -> list[Row]:
    """The rows, once each is held against its event's others."""
    kept = [(pending, row) for pending, row in made if row.rejection is None]
    for index, rejection in size_outliers([(x, row.size_ratio) for x, row in kept]).items():
        row = kept[index][1]
        row.rejection = rejection
        for name in row.files:
            Path(folder or "", "records", name).unlink()
    return [row for _, row in made]


def _write_tables(
    folder: Path, layout: FlatfileLayout, described: Sequence[Any], kept: Sequence[Row]
) -> None:
    with (
        (folder / "flatfile.csv").open("w", encoding="utf-8", newline="") as flatfile,
        (folder / "fourier.csv").open("w", encoding="utf-8", newline="") as fourier,
    ):
        flatfile.write(layout.header())
        fourier.write(fourier_header())
        for description, row in zip(described, kept, strict=True):
            assert row.values is not None
            assert row.fourier is not None
            flatfile.write(layout.line(description, row.values))
            fourier.write(fourier_line(description, row.fourier))


def _pages(rows: Sequence[Row], unread: Sequence[Rejection], drawings: IO[bytes]) -> dict[str, Any]:
    from itagmpe.reports.records_page import Card, records_report

    def drawing_at(place: tuple[int, int]) -> bytes:
        drawings.seek(place[0])
        return drawings.read(place[1])

    def peaks(row: Row) -> tuple[float, ...]:
        columns = [SCALARS.index(name) for name in ("pga", "pgv", "pgd", "T90")]
        if row.values is None:
            return (math.nan,) * len(columns)
        return tuple(np.fmax(*row.values[:2, columns]).tolist())

    cards = [
        Card(
            record=x.record,
            rejection=x.rejection,
            peaks=peaks(x),
            usable=x.usable,
            drawing=x.drawn_at,
        )
        for x in rows
    ]
    cards += [Card(record=Record(id=each.record), rejection=each) for each in unread]
    return dict(records_report(cards, drawing_at))
