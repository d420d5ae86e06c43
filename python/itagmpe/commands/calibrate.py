"""Learns a region's source, path and site from small earthquakes, and writes its model."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.calibration.amplitudes.gathering import gathered
from itagmpe.calibration.amplitudes.table import is_table, read_rows, within_band
from itagmpe.calibration.parameters import PARAMETERS, held_parameters
from itagmpe.calibration.results.diagnostics import diagnose
from itagmpe.calibration.results.judging import verdict_on
from itagmpe.calibration.results.tables import region_options, tables
from itagmpe.calibration.settings import Measuring, Settings
from itagmpe.calibration.study import Study, study
from itagmpe.commands.results import recorded, results_in, with_notes
from itagmpe.commands.stochastic_model import FittedModel, write_tables
from itagmpe.models.stochastic.parameters_file import FILE_NAME
from itagmpe.settings import frequency_range
from itagmpe.tabular.fields import ColumnNames
from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.parallel import check_jobs
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.options import RecordSettings, as_sources


@recorded
def calibrate(
    inputs: Any,
    method: str = "weak-motion",
    *,
    out: FilePath | None = None,
    fix: Mapping[str, Any] | None = None,
    moments: str = "auto",
    nodes: Sequence[float] | None = None,
    reference_distance: float | None = None,
    reference_station: Any = None,
    reference_hv: bool = False,
    smoothing: float | None = None,
    bootstrap: int = 50,
    seed: int = 0,
    trt: str | None = None,
    columns: Mapping[str, str] | None = None,
    frequencies: Any = None,
    window_energy: float | None = 95.0,
    snr: float | None = 3.0,
    events: Any = None,
    stations: Any = None,
    rupture: FilePath | None = None,
    picks: Any = None,
    band: Sequence[float] | None = None,
    corners: Any = None,
    scheme: str | None = "itaca",
    units: str | None = None,
    keep: str | Iterable[str] | None = None,
    dt: float | None = None,
    components: str | Sequence[str] | None = None,
    processed: bool = False,
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Calibrates WeakMotionRVT on the Fourier spectra of small earthquakes, and gives a verdict.

    Parameters
    ----------
    inputs : path, DataFrame, ObsPy object, or a list of them
        Records, as `process` takes them; or tables with a row per record and frequency, and the
        columns event_id, station_id, mag, rhypo (km), frequency (Hz) and fourier (m/s).
    method : {"weak-motion", "git"}
        One regression for all the terms, or the two steps of Bindi et al. 2004.
    out : path, optional
        The folder in which to write what `itagmpe calibrate` does.
    fix : dict, optional
        Values to hold: stress_drop (MPa), kappa (s), q0, q_exponent, spreading_near and
        spreading_far (exponents of r), hinge (km), path_duration (s/km), shear_velocity (km/s),
        density (g/cm³), and amplification (a factor, or a table's name).
    moments : {"auto", "fitted", "given"}
        "auto" fits an event's moment to its spectrum where its magnitude is not a measured Mw.
        "fitted" does so for every event, and "given" takes every magnitude as Mw.
    nodes : list of float, optional
        Of the distance terms, in km. By default they suit the records.
    reference_distance : float, optional
        Where the distance term is 0, in km. By default 40, or for "git" the nearest node.
    reference_station : str or list of str, optional
        The stations whose mean site term is 1. By default, all.
    reference_hv : bool
        Holds the reference stations at their H/V instead.
    smoothing : float, optional
        The weight of the distance terms' second differences, where a record's is 1. By default
        0, or 2 for "git".
    bootstrap : int
        Resamples of the events: 0, or from 2 to 1000.
    seed : int
        Of the resamples.
    trt : str, optional
        The logic tree's tectonic region; by default, Active Shallow Crust.
    columns : dict, optional
        The tables' headers by our names, as in {"fourier": "FAS"}.
    frequencies : list of float or "LOW:HIGH", optional
        At which records are measured, in Hz; by default, 19 from 0.4 to 18. A range takes 19 within
        it, and keeps only those rows of a table.
    window_energy : float
        The share of the S waves' energy at which their window closes, in per cent.
    snr : float
        The least ratio of signal to noise at which a frequency is used.
    events, stations, picks : path, DataFrame or ObsPy object, optional
        The records' metadata, as for `process`.
    rupture : path, optional
        The engine's rupture file, as for `process`.
    band : (float, float), optional
        The filter's corners for raw records, in Hz.
    corners : path or DataFrame, optional
        Those corners record by record, in Hz.
    scheme : {"itaca", "zonno-montaldo"}
        How raw records are processed.
    units : str, optional
        Of records that state none, such as "m/s2".
    keep : str or list of str, optional
        The reasons for which a screened record is kept nonetheless, such as "clipped".
    dt : float, optional
        The time step of plain columns that give none, in s.
    components : str or list of str, optional
        Those of plain columns, in order, such as "E N Z".
    processed : bool
        Measures plain columns and streams without filtering them.
    report : bool
        Whether `out` gets the page and its figures.
    jobs : int
        The processes that measure records.
    executor : concurrent.futures.Executor, optional
        Measures them instead; its workers must see the same paths.

    Returns
    -------
    DataFrame
        A row per parameter: its value, the resamples' std and 5th and 95th percentiles (low and
        high), its unit and its status. It names the model wherever one is taken. Its `attrs`:

        - "verdict": "usable", "doubtful" or "unfit".
        - "verdict_lines": that verdict with its reasons, and what would help.
        - "model": the pair ("WeakMotionRVT", options).
        - "notes": a list of str, the weightiest first.
        - "tables": the other results, as DataFrames by the name of their file.
    """
    settings = Settings(
        method=method or Settings.method,
        moments=moments,
        nodes=nodes,
        reference_distance=reference_distance,
        reference_station=reference_station,
        reference_hv=reference_hv,
        smoothing=smoothing,
        bootstrap=bootstrap,
        seed=seed,
    )
    measuring = Measuring(
        frequencies=frequencies,
        window_energy=Measuring.window_energy if window_energy is None else window_energy,
        snr=Measuring.snr if snr is None else snr,
    )
    reading = RecordSettings(
        events=events,
        stations=stations,
        rupture=rupture,
        picks=picks,
        band=band,
        corners=corners,
        scheme=scheme or RecordSettings.scheme,
        units=units,
        keep=keep,
        dt=dt,
        components=components,
        processed=processed,
    )
    held = held_parameters(fix, PARAMETERS)
    check_jobs(jobs, executor)
    sources = as_sources(inputs)
    if not sources:
        raise ValueError("there is no input; give records or a table of amplitudes")
    records = [each for each in sources if not is_table(each, columns)]
    limits = frequency_range(frequencies)
    if not records:
        _refuse_options_of_records(
            reading, replace(measuring, frequencies=None) if limits else measuring
        )

    notes, names = Notes(), ColumnNames(columns)
    rows = [read_rows(each, notes, names) for each in sources if is_table(each, columns)]
    if limits:
        rows = [within_band(each, limits) for each in rows]
    measured: dict[str, pd.DataFrame] = {}
    with showing_progress():
        if records:
            from itagmpe.commands.record_amplitudes import measure_records

            reading = replace(reading, columns=names.unused() or None)
            measured = measure_records(
                records, reading, measuring, notes, out=out, jobs=jobs, executor=executor
            )
            rows = [pd.concat([measured["amplitudes"], *rows], ignore_index=True)]
            measured["amplitudes"] = rows[0]
        else:
            names.check_all_used()
        try:
            done = study(gathered(pd.concat(rows, ignore_index=True), notes), settings, held, notes)
        except ValueError as error:
            raise ValueError(
                f"{error}{_keep_measurements(measured, out, sources, notes)}"
            ) from None

    verdict = verdict_on(done)
    notes.extend(verdict.notes())
    diagnose(done, notes)
    model = FittedModel(region_options(done), verdict, [done.estimates.deviation("stress_drop")])
    results = tables(done) | {"against_ita10": verdict.against_ita10} | measured
    if out is not None:
        with results_in(out, notes, sources) as written, showing_progress():
            model.write(written.folder, [_origin(done)], trt)
            write_tables(written.folder, results)
            if report:
                from itagmpe.reports.calibration_page import calibration_report

                written.page = calibration_report(done, verdict, results)
    frame = results.pop("uncertainties")
    frame.attrs.update(model.attrs(), tables=_Tables(results))
    return with_notes(frame, notes)


class _Tables(dict[str, pd.DataFrame]):
    """pandas copies and compares a frame's `attrs` as it works; these it must only pass on."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def __deepcopy__(self, memo: object) -> "_Tables":
        return self


def _refuse_options_of_records(*settings: Any) -> None:
    def is_given(value: Any, default: Any) -> bool:
        return value is not None if default is None else bool(value != default)

    given = [x.name for y in settings for x in fields(y) if is_given(getattr(y, x.name), x.default)]
    if given:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in given)
        raise ValueError(f"{flags}: this is for records, and the input is a table of amplitudes")


def _origin(done: Study) -> str:
    return (
        f"For WeakMotionRVT, by itagmpe calibrate --method {done.settings.method}, from "
        f"{counted(len(done.data), 'record')} of {counted(len(done.data.event_ids), 'event')}."
    )


def _keep_measurements(
    measured: Mapping[str, pd.DataFrame], out: FilePath | None, inputs: Sequence[Any], notes: Notes
) -> str:
    """They took time, and show why the fit failed. An earlier model's folder is left whole."""
    if not measured or out is None or Path(out, FILE_NAME).exists():
        return ""
    with results_in(out, notes, inputs) as written:
        write_tables(written.folder, measured)
    return ". ".join([f". What was measured and rejected is in {out}", *notes.about("kept")])
