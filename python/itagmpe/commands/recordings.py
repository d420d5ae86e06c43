"""What the commands that read recordings have in common: one loop, and its rejections."""

import collections
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from itagmpe.commands.results import write_frame
from itagmpe.tabular.notes import Note, Notes, Weight, counted, listed
from itagmpe.tabular.parallel import ordered_map
from itagmpe.tabular.progress import progress
from itagmpe.tabular.rows import is_path
from itagmpe.waveforms import gain
from itagmpe.waveforms.examining import examine
from itagmpe.waveforms.grouping import Pending, rejection
from itagmpe.waveforms.options import RecordSettings, as_sources
from itagmpe.waveforms.pipeline import Found
from itagmpe.waveforms.reading.sources import close_archives
from itagmpe.waveforms.records import BadRecord, Record, Rejection
from itagmpe.waveforms.screening import WRONG_GAIN

REJECTED_COLUMNS = ("record_id", "event_id", "station_code", "reason", "detail", "files")

T = TypeVar("T")

_PARAMETERS = """\
events : path, DataFrame, obspy.Catalog or a list of them, optional
        Tables of earthquakes, or QuakeML. Times are UTC, and depths in km.
    stations : path, DataFrame, obspy.Inventory or a list of them, optional
        Tables of stations, with Vs30 in m/s, or files of responses such as StationXML.
    rupture : path, optional
        The engine's rupture file, for the distances to the fault.
    picks : path or DataFrame, optional
        A table of event_id, station, phase and time, in UTC.
    band : pair of float, optional
        The corners for raw records, in Hz. By default the header's, or from the noise.
    corners : path or DataFrame, optional
        A table of corners by record, in Hz: event_id, station_code, low and high.
    scheme : {"itaca", "zonno-montaldo"}
        How raw records are filtered.
    units : str, optional
        Of samples that are not counts, if their files do not say: "m/s2", "g", "cm/s" and the like.
    keep : str or list of str, optional
        The screens to overrule: "clipped", "spike", "dead-channel", "low-signal", "wrong-gain" or
        "cut-short".
    columns : dict, optional
        For any of our names, the header that the tables give it.
    dt : float, optional
        The interval of plain columns that give no time, in s.
    components : list of str, optional
        The names of plain columns, in order, such as ["E", "N", "Z"].
    processed : bool
        Whether plain columns and streams are processed already, and are to be left unfiltered."""


def with_record_parameters(function: T) -> T:
    """Describes the keywords of `RecordSettings`, at `{record parameters}` in a docstring."""
    text = inspect.cleandoc(function.__doc__ or "")
    function.__doc__ = text.replace("{record parameters}", _PARAMETERS.replace("\n    ", "\n"))
    return function


def over_records(
    work: Callable[[Pending], T | Rejection],
    found: Found,
    label: str,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Iterator[tuple[Pending, T]]:
    """Each record with its result, as they arrive. Rejections go to `found`, and archives close."""
    try:
        arriving = progress(
            ordered_map(work, found.pending, jobs, executor), label, len(found.pending)
        )
        for outcome, pending in zip(arriving, found.pending, strict=True):
            if isinstance(outcome, Rejection):
                found.rejected.append(outcome)
            else:
                yield pending, outcome
    finally:
        close_archives()


class _Measured(NamedTuple, Generic[T]):
    size_ratio: float
    outcome: T | Rejection


def sound_records(
    measure: Callable[[Record], T],
    found: Found,
    label: str,
    jobs: int = 1,
    executor: Executor | None = None,
) -> list[T]:
    """`measure` of each record that `process` would keep. It may raise `BadRecord` to reject more.

    The record that it gets is filtered, and still has the noise before its earthquake.
    """
    work = functools.partial(_measured, measure)
    results = list(over_records(work, found, label, jobs, executor))
    apart = size_outliers([(pending, each.size_ratio) for pending, each in results])
    outcomes = [apart.get(index, each.outcome) for index, (_, each) in enumerate(results)]
    found.rejected.extend(each for each in outcomes if isinstance(each, Rejection))
    return [each for each in outcomes if not isinstance(each, Rejection)]


def _measured(measure: Callable[[Record], T], pending: Pending) -> _Measured[T] | Rejection:
    found = examine(pending)
    if found.rejection:
        return found.rejection
    try:
        return _Measured(found.size_ratio, measure(found.record))
    except BadRecord as error:
        # Its size still counts among its event's, as it does for `process`.
        return _Measured(found.size_ratio, rejection(found.record, error))


def size_outliers(sized: Sequence[tuple[Pending, float]]) -> dict[int, Rejection]:
    """By index, the records whose size ratio is far from that of their event's others."""
    events = [pending.record.event.id for pending, _ in sized]
    errors = gain.outliers(events, [ratio for _, ratio in sized])
    return {
        index: rejection(sized[index][0].record, error)
        for index, error in errors.items()
        if WRONG_GAIN not in sized[index][0].treatment.keep
    }


def note_records(remarks: Iterable[tuple[str, Sequence[str]]], notes: Notes) -> None:
    """Says each of the records' own notes once, given their ids and notes."""
    by_text = collections.defaultdict(list)
    for name, texts in remarks:
        for text in texts:
            by_text[text].append(name)
    for text, names in by_text.items():
        weight = text.weight if isinstance(text, Note) else Weight.ASSUMED
        topic = text.topic if isinstance(text, Note) else ""
        notes.add(f"{listed(names, 3)}: {text}.", topic or "records", weight)


def files_among(paths: Any, options: RecordSettings) -> list[Any]:
    """The inputs that a result must not overwrite."""
    named = (paths, options.events, options.stations, options.picks, options.corners)
    return [path for each in named for path in as_sources(each) if is_path(path)]


def rejected_frame(rejected: Sequence[Rejection]) -> pd.DataFrame:
    rows = [
        (x.record, x.event_id, x.station_code, x.reason, x.detail, " | ".join(x.files))
        for x in rejected
    ]
    return pd.DataFrame(rows, columns=list(REJECTED_COLUMNS))


def write_rejected(folder: Path, rejected: Sequence[Rejection]) -> None:
    write_frame(folder / "rejected.csv", rejected_frame(rejected))


def rejection_note(rejected: Sequence[Rejection]) -> Note:
    reasons = collections.Counter(each.reason for each in rejected).most_common()
    summary = ", ".join(f"{reason} ({count:,})" for reason, count in reasons)
    text = f"Rejected {counted(len(rejected), 'record')}: {summary}." if rejected else ""
    return Note(text, "left out", Weight.CHANGES)


def nothing_usable(rejected: Sequence[Rejection]) -> ValueError:
    def cause(each: Rejection) -> str:
        is_named = any(name in each.detail for name in each.files) or not each.files
        return each.detail if is_named else f"{each.files[0]}: {each.detail}"

    more = f"; and {len(rejected) - 3:,} more" if len(rejected) > 3 else ""
    return ValueError(f"no record could be used: {'; '.join(map(cause, rejected[:3]))}{more}")
