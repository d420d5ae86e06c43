"""Learns a region's source, path and site from small earthquakes, and writes its model."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.calibration.amplitudes.gathering import gathered
from itagmpe.calibration.amplitudes.table import is_table, read_rows
from itagmpe.calibration.results.diagnostics import diagnose
from itagmpe.calibration.results.tables import region_options, tables
from itagmpe.calibration.settings import checked_settings
from itagmpe.calibration.study import Study, study
from itagmpe.commands.results import (
    recorded,
    results_in,
    with_notes,
    write_frame,
)
from itagmpe.models.stochastic.parameters_file import FILE_NAME, parameters_text, rounded
from itagmpe.selection.stress_drop_tree import stress_drop_tree
from itagmpe.tabular.notes import Notes, counted
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.options import as_sources


@recorded
def calibrate(
    inputs: Any,
    method: str = "weak-motion",
    *,
    out: FilePath | None = None,
    fix: Mapping[str, Any] | None = None,
    nodes: Sequence[float] | None = None,
    reference_distance: float | None = None,
    reference_station: str | Iterable[str] | None = None,
    reference_hv: bool = False,
    smoothing: float | None = None,
    bootstrap: int = 50,
    seed: int = 0,
    trt: str | None = None,
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
    **for_records: Any,
) -> pd.DataFrame:
    """Calibrates WeakMotionRVT by "weak-motion" or "git", and returns a row per parameter.

    `inputs` are paths of records or of tables of amplitudes, or a DataFrame of amplitudes.
    `for_records` are `frequencies`, `window_energy`, `snr`, and the keywords with which `process`
    reads records. With `out`, it writes what `itagmpe calibrate` does. The result's `attrs` hold
    the "notes", the "model", which `predict_table`, `compare` and `rank` take, and the other
    "tables", as DataFrames by the name of their file.
    """
    settings = checked_settings(
        fix,
        method=method,
        nodes=nodes,
        reference_distance=reference_distance,
        reference_station=reference_station,
        reference_hv=reference_hv,
        smoothing=smoothing,
        bootstrap=bootstrap,
        seed=seed,
    )
    sources = as_sources(inputs)
    if not sources:
        raise ValueError("there is no input; give records or a table of amplitudes")
    notes = Notes()
    rows = [read_rows(each, notes) for each in sources if is_table(each)]
    paths = [each for each in sources if not is_table(each)]
    given = {name: value for name, value in for_records.items() if value is not None}
    protected = [path for each in (*sources, *given.values()) for path in as_sources(each)]
    measured: dict[str, pd.DataFrame] = {}
    with showing_progress():
        if paths or given:
            from itagmpe.commands.record_amplitudes import measure_records

            measured = measure_records(paths, given, jobs, executor, out, notes)
        if measured:
            rows = [pd.concat([measured["amplitudes"], *rows], ignore_index=True)]
            measured["amplitudes"] = rows[0]
        try:
            done = study(gathered(pd.concat(rows, ignore_index=True), notes), settings, notes)
        except ValueError as error:
            raise ValueError(
                f"{error}{_keep_measurements(measured, out, protected, notes)}"
            ) from None
    diagnose(done, notes)
    results, options = tables(done), region_options(done)
    if out is not None:
        with results_in(out, notes, protected) as written, showing_progress():
            _write_model(written.folder, done, trt)
            _write_tables(written.folder, results | measured)
            if report:
                from itagmpe.reports.calibration_page import calibration_report

                written.page = calibration_report(done, results)
    frame = results.pop("uncertainties")
    frame.attrs["tables"] = _Tables(results | measured)
    frame.attrs["model"] = ("WeakMotionRVT", {key: rounded(x) for key, x in options.items()})
    return with_notes(frame, notes)


class _Tables(dict[str, pd.DataFrame]):
    """pandas copies and compares a frame's `attrs` as it works; these it must only pass on."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def __deepcopy__(self, memo: object) -> "_Tables":
        return self


def _write_model(folder: Path, done: Study, trt: str | None) -> None:
    data = done.data
    comments = [
        f"For WeakMotionRVT, by itagmpe calibrate --method {done.settings.method}, from "
        f"{counted(len(data), 'record')} of {counted(len(data.event_ids), 'event')}.",
        "notes.txt says what is assumed, and what the data do not resolve.",
        "The branches of gmpe_logic_tree.xml may override stress_drop.",
    ]
    text = parameters_text(region_options(done), comments)
    (folder / FILE_NAME).write_text(text, encoding="utf-8")
    tree = stress_drop_tree(done.values["stress_drop"], done.stress_drop_deviation(), trt)
    (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")


def _write_tables(folder: Path, frames: Mapping[str, pd.DataFrame]) -> None:
    for name, frame in frames.items():
        write_frame(folder / f"{name}.csv", frame)


def _keep_measurements(
    measured: Mapping[str, pd.DataFrame], out: FilePath | None, inputs: Sequence[Any], notes: Notes
) -> str:
    """They took time, and show why the fit failed. An earlier model's folder is left whole."""
    if not measured or out is None or Path(out, FILE_NAME).exists():
        return ""
    with results_in(out, notes, inputs) as written:
        _write_tables(written.folder, measured)
    return f". What was measured and rejected is in {out}" + "".join(
        f". {x}" for x in notes.about("kept")
    )
