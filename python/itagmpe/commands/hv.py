"""H/V ratios by station, from ambient noise or from earthquakes."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.commands.hv_tables import hv_tables
from itagmpe.commands.recordings import (
    files_among,
    note_records,
    nothing_usable,
    over_records,
    rejected_frame,
    rejection_note,
    with_record_parameters,
    write_rejected,
)
from itagmpe.commands.results import recorded, results_in, with_notes, write_frame
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.parallel import check_jobs
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.grouping import rejection
from itagmpe.waveforms.hv import GRIDS, Ratios, earthquake_ratios
from itagmpe.waveforms.hv_curves import Curve, curves_of, file_by_file, method_of
from itagmpe.waveforms.hv_noise import noise_parts, noise_ratios
from itagmpe.waveforms.hv_settings import HvSettings
from itagmpe.waveforms.pipeline import Found, Pending, RecordSettings, find_records, load_record
from itagmpe.waveforms.records import BadRecord, Rejection

_MOST_NAMED = 5


@recorded
@with_record_parameters
def hv(
    paths: Any,
    *,
    out: FilePath | None = None,
    method: str = "auto",
    window: float = 60.0,
    frequencies: Sequence[float] | str | None = None,
    reject_windows: bool = False,
    sta_lta: float | None = None,
    pool: bool = False,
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
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Computes H/V curves, from ambient noise or earthquakes: a row per curve and frequency.

    Parameters
    ----------
    paths : path, list of paths, or obspy.Stream
        Files, folders or zip archives of recordings.
    out : path, optional
        The folder in which to write what `itagmpe hv` does.
    method : {"auto", "noise", "earthquake"}
        "auto" takes a record of a known earthquake as one, and any other as noise.
    window : float
        The length of a window of noise, in s.
    frequencies : pair of float or "LOW:HIGH", optional
        The curve's range, in Hz. By default 0.3 to 40 for noise, and 0.4 to 18 for earthquakes.
    reject_windows : bool
        Whether to leave out the windows of noise that a passing source disturbs.
    sta_lta : float, optional
        Rejects the windows in which a second is this many times the usual one. With
        `reject_windows` alone it is 3.
    pool : bool
        Whether to average a sensor's separate recordings of noise into one curve.
    {record parameters}
    report : bool
        Whether to write the page and the figures in `out`.
    jobs : int
        The number of processes.
    executor : concurrent.futures.Executor, optional
        Workers to use instead, which must see the same paths.

    Returns
    -------
    DataFrame
        The frequency is in Hz, and `hv` the geometric mean. `attrs` holds the "notes", and three
        lists of dictionaries: the "peaks", SESAME's "criteria", and the "rejected" records.
    """
    check_jobs(jobs, executor)
    settings = HvSettings(
        method=method,
        window=window,
        frequencies=frequencies,
        reject_windows=reject_windows,
        sta_lta=sta_lta,
        pool=pool,
    )
    grids = {}
    for name, (lowest, highest, count) in GRIDS.items():
        low, high = settings.frequencies or (lowest, highest)
        grids[name] = np.geomspace(low, high, count)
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
    notes = Notes()
    with showing_progress():
        found = find_records(paths, options, notes, out, noise=settings.method != "earthquake")
        sums = _summed(found, settings, grids, jobs, executor, notes)
    if not sums:
        raise nothing_usable(found.rejected)
    notes.add(rejection_note(found.rejected))
    _note_windows(sums, notes)
    curves, peaks, criteria = hv_tables(sums, grids, settings.window, notes)
    rejected = rejected_frame(found.rejected)
    if out is not None:
        with results_in(out, notes, files_among(paths, options)) as written, showing_progress():
            write_frame(written.folder / "hv.csv", curves)
            write_frame(written.folder / "peaks.csv", peaks)
            if len(criteria):
                write_frame(written.folder / "criteria.csv", criteria)
            write_rejected(written.folder, found.rejected)
            if report:
                from itagmpe.reports.hv_page import hv_report

                own_peaks = {curve: each.peaks for curve, each in sums.items()}
                written.page = hv_report(curves, peaks, criteria, rejected, own_peaks)
    tables = {"peaks": peaks, "criteria": criteria, "rejected": rejected}
    curves.attrs.update({name: table.to_dict("records") for name, table in tables.items()})
    result: pd.DataFrame = with_notes(curves, notes)
    return result


def _summed(
    found: Found,
    settings: HvSettings,
    grids: Mapping[str, Array],
    jobs: int,
    executor: Executor | None,
    notes: Notes,
) -> dict[Curve, Ratios]:
    recordings = [
        part
        for each in found.pending
        for part in (file_by_file(each) if method_of(each, settings.method) == "noise" else [each])
    ]
    curves, parted = curves_of(recordings, settings)
    if parted:
        notes.add(
            f"{listed(parted, _MOST_NAMED)}: each recording of noise has a curve of its own, since "
            "the sensor may have been moved; --pool averages them.",
            "recordings",
            Weight.CHANGES,
        )
    curve_of = {x.record.id: curve for x, curve in zip(recordings, curves, strict=True)}
    parts = [
        part
        for each, curve in zip(recordings, curves, strict=True)
        for part in (noise_parts(each, settings.window) if curve.method == "noise" else [each])
    ]
    sums: dict[Curve, Ratios] = {}
    remarks, work = {}, functools.partial(_ratios, settings, grids)
    for pending, (ratios, texts) in over_records(
        work, Found(parts, found.rejected), "H/V", jobs, executor
    ):
        curve = curve_of[pending.record.id]
        sums[curve] = sums[curve] + ratios if curve in sums else ratios
        remarks[pending.record.id] = texts
    note_records(remarks.items(), notes)
    return dict(sorted(sums.items()))


def _ratios(
    settings: HvSettings, grids: Mapping[str, Array], pending: Pending
) -> tuple[Ratios, tuple[str, ...]] | Rejection:
    """With the record's notes."""
    try:
        with np.errstate(all="ignore"):
            if method_of(pending, settings.method) == "noise":
                limit = settings.most_sta_lta
                ratios = noise_ratios(pending, grids["noise"], settings.window, limit)
                return ratios, pending.record.notes
            record = load_record(pending)
            if isinstance(record, Rejection):
                return record
            return earthquake_ratios(record, grids["earthquake"]), record.notes
    except BadRecord as error:
        return rejection(pending.record, error)


def _note_windows(sums: Mapping[Curve, Ratios], notes: Notes) -> None:
    for curve, ratios in sums.items():
        causes = {
            "with a gap, a spike or clipping": ratios.faulty,
            "as disturbed": ratios.disturbed,
        }
        if lost := [f"{counted(count, 'window')} {why}" for why, count in causes.items() if count]:
            is_most = ratios.faulty + ratios.disturbed > len(ratios.peaks)
            weight = Weight.CHANGES if is_most else Weight.ASSUMED
            notes.add(f"{curve.name}: left out {listed(lost)}.", "left out", weight)
