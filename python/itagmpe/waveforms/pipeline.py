"""From paths and options to processed, screened records."""

import collections
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.rows import is_path
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.examining import examine
from itagmpe.waveforms.grouping import Pending, group, rejection
from itagmpe.waveforms.metadata import Metadata
from itagmpe.waveforms.options import RecordSettings, as_sources
from itagmpe.waveforms.reading.scanning import scan
from itagmpe.waveforms.reading.sources import close_archives
from itagmpe.waveforms.reading.tables import CornerRow, read_corners
from itagmpe.waveforms.records import BadRecord, Record, Rejection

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
    paths, treatment = as_sources(paths), options.treatment()
    if not paths or not all(map(is_path, paths)):
        raise ValueError("give the records as files, folders or zip archives")
    rows = [row for table in as_sources(options.corners) for row in read_corners(table)]
    try:
        metadata = Metadata(options, notes)
        files = scan(paths, out)
    finally:
        close_archives()
    metadata.add(files)
    pending, rejected = [], files.rejected
    for each in group(files.headers, metadata):
        if isinstance(each, Rejection):
            rejected.append(each)
        elif metadata.catalogue.entries and not (noise or each.record.event.id):
            cause = "none of the events given falls within its time"
            rejected.append(rejection(each.record, BadRecord("no event", cause)))
        else:
            pending.append(each)
    passed = ", ".join(f"{count} {suffix}" for suffix, count in files.passed_over.most_common(8))
    if not (pending or rejected):
        raise ValueError(
            f"{', '.join(map(str, paths[:3]))}: no accelerogram or seismogram found"
            + (f"; passed over: {passed}" if passed else "")
        )
    if passed:
        total = counted(files.passed_over.total(), "file")
        notes.add(f"Passed over {total} of other kinds, such as spectra: {passed}.")
    metadata.note_unmatched()
    described = _distinctly_named(metadata.with_rupture([each.record for each in pending]))
    corners = _corners(described, rows, notes)
    pending = [
        replace(each, record=record, corners=table, treatment=treatment)
        for each, record, table in zip(pending, described, corners, strict=True)
    ]
    return Found(sorted(pending, key=lambda each: each.record.id), rejected)


def _distinctly_named(described: Sequence[Record]) -> list[Record]:
    """Even where file names ignore case."""
    seen: collections.Counter[str] = collections.Counter()
    named = []
    for record in described:
        seen[record.id.lower()] += 1
        count = seen[record.id.lower()]
        named.append(record if count == 1 else replace(record, id=f"{record.id}+{count}"))
    return named


def _corners(
    described: Sequence[Record], rows: Sequence[CornerRow], notes: Notes
) -> list[dict[str, tuple[float, float]]]:
    """The row that names most about a record wins."""
    by_key = {
        (row.record,) if row.record else (row.event, row.network, row.code): row for row in rows
    }
    used, found = set(), []
    for record in described:
        event, station = record.event.id, record.station
        names = [(station.network, station.code), ("", station.id), ("", station.code)]
        keys: list[tuple[str, ...]] = [(record.id,), *((event, *name) for name in names)]
        keys += [*(("", *name) for name in names), (event, "", "")]
        key = next((key for key in keys if key in by_key), None)
        used.add(key)
        found.append({} if key is None else by_key[key].corners)
    if unused := [" ".join(filter(None, key)) for key in by_key if key not in used]:
        notes.add(f"--corners has {counted(len(unused), 'row')} for no record, as {unused[0]}.")
    return found


def load_record(pending: Pending) -> Record | Rejection:
    found = examine(pending)
    return found.rejection or found.record
