"""From paths and options to processed, screened records."""

import collections
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from itagmpe.tabular.fields import ColumnNames
from itagmpe.tabular.notes import Notes, counted, listed
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.corner_table import corners_of, read_corners
from itagmpe.waveforms.cutting import no_event
from itagmpe.waveforms.examining import examine
from itagmpe.waveforms.grouping import Pending, group, rejection
from itagmpe.waveforms.metadata import Metadata
from itagmpe.waveforms.options import RecordSettings, as_sources
from itagmpe.waveforms.reading.columns import Told
from itagmpe.waveforms.reading.objects import is_obspy
from itagmpe.waveforms.reading.scanning import FORMATS, Scan, scan
from itagmpe.waveforms.reading.sources import close_archives
from itagmpe.waveforms.records import NAN, Record, Rejection

__all__ = [
    "Found",
    "Pending",
    "RecordSettings",
    "find_records",
    "load_record",
]


@dataclass(frozen=True)
class Found:
    pending: list[Pending]
    rejected: list[Rejection]


def find_records(
    paths: Any,
    options: RecordSettings,
    notes: Notes,
    out: FilePath | None = None,
    noise: bool = False,
) -> Found:
    """Reads headers only. `out` is not searched. With `noise`, a stream needs no earthquake."""
    inputs, columns = as_sources(paths), ColumnNames(options.columns)
    if not inputs or not all(is_path(each) or is_obspy(each) for each in inputs):
        raise ValueError("give the records as files, folders, zip archives or ObsPy streams")
    rows = [row for x in as_sources(options.corners) for row in read_corners(x, notes, columns)]
    try:
        metadata = Metadata(options, notes, columns)
        columns.check_all_used()
        files = _scanned(inputs, options, out)
        metadata.add(files)
        grouped = list(group(files.headers, metadata))
    finally:
        close_archives()
    pending, rejected = [], files.rejected
    for each in grouped:
        if isinstance(each, Rejection):
            rejected.append(each)
        elif _lacks_its_event(each, metadata) and not noise:
            fault = no_event(*each.span, each.record.station, metadata.catalogue)
            rejected.append(rejection(each.record, fault))
        else:
            pending.append(each)
    passed = ", ".join(f"{count} {suffix}" for suffix, count in files.passed_over.most_common(8))
    if not (pending or rejected):
        names = listed((type(x).__name__ if is_obspy(x) else x for x in inputs), 3)
        found = f"found; passed over: {passed}" if passed else "found"
        raise ValueError(
            f"{names}: no accelerogram or seismogram {found}. We read {FORMATS}. Plain columns "
            "are read if their file is named, or with --components or --dt"
        )
    if passed:
        total = counted(files.passed_over.total(), "file")
        notes.add(f"Passed over {total} of other kinds, such as spectra: {passed}.", "passed over")
    metadata.note_unmatched([each.record for each in pending])
    described = _distinctly_named(metadata.with_rupture([each.record for each in pending]))
    corners, treatment = corners_of(described, rows, notes), options.treatment()
    pending = [
        replace(each, record=record, corners=table, treatment=treatment)
        for each, record, table in zip(pending, described, corners, strict=True)
    ]
    return Found(sorted(pending, key=lambda each: each.record.id), rejected)


def _scanned(inputs: Sequence[Any], options: RecordSettings, out: FilePath | None) -> Scan:
    # A pattern may have caught the tables too.
    named = (options.events, options.stations, options.picks, options.corners, options.rupture)
    taken = {Path(x).resolve() for each in named for x in as_sources(each) if is_path(x)}
    told = Told(
        units=options.units or "",
        dt=options.dt or NAN,
        components=options.components or (),
        processed=options.processed,
        tables=frozenset(map(str, taken)),
    )
    return scan(inputs, out, told)


def _lacks_its_event(pending: Pending, metadata: Metadata) -> bool:
    """Only continuous data are picked out by their events."""
    is_stream = pending.channels[0].header.is_stream
    return is_stream and bool(metadata.catalogue.entries) and not pending.record.event.id


def _distinctly_named(described: Sequence[Record]) -> list[Record]:
    """Even where file names ignore case."""
    seen: collections.Counter[str] = collections.Counter()
    named = []
    for record in described:
        seen[record.id.lower()] += 1
        count = seen[record.id.lower()]
        named.append(record if count == 1 else replace(record, id=f"{record.id}+{count}"))
    return named


def load_record(pending: Pending) -> Record | Rejection:
    found = examine(pending)
    return found.rejection or found.record
