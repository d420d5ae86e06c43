"""H/V ratios by station, from ambient noise or from earthquakes."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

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
from itagmpe.commands.results import (
    recorded,
    results_in,
    with_notes,
    write_frame,
)
from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.parallel import check_jobs, ordered_map
from itagmpe.tabular.progress import progress, showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms import hv as ratios
from itagmpe.waveforms.grouping import rejection
from itagmpe.waveforms.options import checked_band
from itagmpe.waveforms.pipeline import (
    Pending,
    RecordSettings,
    find_records,
    load_record,
)
from itagmpe.waveforms.reading.sources import close_archives
from itagmpe.waveforms.records import BadRecord, Rejection

METHODS = ("auto", "noise", "earthquake")
# A station, with its sensor where it has several, and the method.
Key = tuple[str, str]


@dataclass(frozen=True)
class _Part:
    ratios: ratios.Ratios
    left_out: int = 0
    notes: tuple[str, ...] = ()


@recorded
def hv(
    paths: Any,
    *,
    out: FilePath | None = None,
    method: str = "auto",
    window: float = 60.0,
    frequencies: Sequence[float] | None = None,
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
    """Each station's H/V curve: a row per station and frequency.

    With `out`, it writes what `itagmpe hv` does. The result's `attrs` hold the "notes", and the
    "peaks" and the "rejected" records as lists of dictionaries.
    """
    check_jobs(jobs, executor)
    if method not in METHODS:
        raise ValueError(f"method must be {', '.join(METHODS)}; not {method!r}")
    if not (isinstance(window, int | float) and 1 <= window <= 3600):
        raise ValueError(f"window must be from 1 to 3600 seconds, not {window!r}")
    limits = None if frequencies is None else checked_band(frequencies, "frequencies")
    grids = {x: np.geomspace(*(limits or grid[:2]), grid[2]) for x, grid in ratios.GRIDS.items()}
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
        found = find_records(paths, options, notes, out, noise=method != "earthquake")
        keyed = list(_keyed(found.pending, method, window))
        work = functools.partial(_part, grids, window)
        parts = progress(ordered_map(work, keyed, jobs, executor), "H/V", len(keyed))
        sums, rejected = _summed(keyed, parts, notes)
    close_archives()
    rejected = [*found.rejected, *rejected]
    if not sums:
        raise nothing_usable(rejected)
    notes.add(rejection_note(rejected))
    curves = pd.concat(
        [_curve(key, x, grids[key[1]]) for key, x in sums.items()], ignore_index=True
    )
    peaks = pd.DataFrame([_peak(key, each, grids[key[1]], notes) for key, each in sums.items()])
    if out is not None:
        with results_in(out, notes, files_among(paths, options)) as written, showing_progress():
            write_frame(written.folder / "hv.csv", curves)
            write_frame(written.folder / "peaks.csv", peaks)
            write_rejected(written.folder, rejected)
            if report:
                from itagmpe.reports.hv_page import hv_report

                written.page = hv_report(curves, peaks, rejected_frame(rejected))
    curves.attrs["peaks"] = peaks.to_dict("records")
    curves.attrs["rejected"] = rejected_frame(rejected).to_dict("records")
    result: pd.DataFrame = with_notes(curves, notes)
    return result


def _keyed(pending: Sequence[Pending], method: str, window: float) -> Iterable[tuple[Key, Pending]]:
    """A record of a known earthquake is taken as one, and any other as noise."""
    sensors: dict[str, set[str]] = {}
    for each in pending:
        sensors.setdefault(each.record.station.id, set()).add(each.record.station.location)
    for each in pending:
        station = each.record.station
        name = station.id + f".{station.location}" * (len(sensors[station.id]) > 1)
        is_stream = each.channels[0].header.is_stream
        if method == "noise" or (method == "auto" and is_stream and not each.record.event.id):
            yield from (((name, "noise"), part) for part in ratios.noise_parts(each, window))
        else:
            yield (name, "earthquake"), each


def _part(grids: dict[str, Array], window: float, job: tuple[Key, Pending]) -> _Part | Rejection:
    (_, method), pending = job
    try:
        with np.errstate(all="ignore"):
            if method == "noise":
                return _Part(*ratios.noise_ratios(pending, grids[method], window))
            record = load_record(pending)
            if isinstance(record, Rejection):
                return record
            return _Part(ratios.earthquake_ratios(record, grids[method]), notes=record.notes)
    except BadRecord as error:
        return rejection(pending.record, error)


def _summed(
    keyed: Sequence[tuple[Key, Pending]], parts: Iterable[_Part | Rejection], notes: Notes
) -> tuple[dict[Key, ratios.Ratios], list[Rejection]]:
    sums: dict[Key, _Part] = {}
    rejected, remarks = [], []
    for (key, pending), part in zip(keyed, parts, strict=True):
        if isinstance(part, Rejection):
            rejected.append(part)
            continue
        remarks.append((pending.record.id, part.notes))
        if old := sums.get(key):
            part = replace(
                part, ratios=old.ratios + part.ratios, left_out=old.left_out + part.left_out
            )
        sums[key] = part
    note_records(remarks, notes)
    for (name, _), part in sums.items():
        if part.left_out:
            windows = counted(part.left_out, "window")
            notes.add(f"{name}: left out {windows} with a gap, a spike or clipping.")
    return {key: sums[key].ratios for key in sorted(sums)}, rejected


def _curve(key: Key, sums: ratios.Ratios, frequencies: Array) -> pd.DataFrame:
    mean, sigma = sums.mean_and_sigma()
    columns = {"station_id": key[0], "method": key[1], "frequency": frequencies, "hv": mean}
    columns |= {"ln_std": sigma, "hv_low": mean / np.exp(sigma), "hv_high": mean * np.exp(sigma)}
    return pd.DataFrame(columns | {"windows": sums.count})[sums.count > 0]


def _peak(key: Key, sums: ratios.Ratios, frequencies: Array, notes: Notes) -> dict[str, Any]:
    mean, sigma = sums.mean_and_sigma()
    # Where few records reach, one of them would make the peak.
    mean = np.where(2 * sums.count >= len(sums.peaks), mean, np.nan)
    frequency, amplitude = ratios.peak_of(mean, frequencies)
    own = np.log([peak for peak in sums.peaks if math.isfinite(peak)])
    if not amplitude >= 2:
        notes.add(f"{key[0]} has no clear resonance: its H/V has no peak that reaches 2.")
    return {
        "station_id": key[0],
        "method": key[1],
        "peak_frequency": frequency,
        "peak_amplitude": amplitude,
        "amplitude_ln_std": float(np.interp(frequency, frequencies, sigma)),
        "frequency_ln_std": float(np.std(own, ddof=1)) if len(own) > 1 else math.nan,
        "windows": len(sums.peaks),
    }
