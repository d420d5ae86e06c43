"""From a site to its hazard spectrum, model by model, beside the building code's."""

import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.codes.grid_file import read_grid
from itagmpe.codes.settings import CodeSettings
from itagmpe.codes.spectra import CodeSpectra, code_spectra, note_comparison
from itagmpe.commands.folders import scratch_in
from itagmpe.commands.results import Results, recorded, results_in, with_notes
from itagmpe.jobs.process import engine_process
from itagmpe.measures import distinct_measures, spectral, with_periods
from itagmpe.models.specification import as_list
from itagmpe.psha import tables, wording
from itagmpe.psha.branches import Choice
from itagmpe.psha.copying import opening
from itagmpe.psha.request import Request
from itagmpe.psha.results import Hazard
from itagmpe.psha.sites import Sites, read_sites
from itagmpe.psha.study import Study
from itagmpe.selection.trees import files_named
from itagmpe.settings import increasing, number_within
from itagmpe.tabular.notes import Notes, listed
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.reads import note_input
from itagmpe.tabular.text_files import FilePath

_MOST_RETURN_PERIODS = 30


@recorded
def hazard(
    job: FilePath | None = None,
    *,
    sources: FilePath | Sequence[FilePath] | None = None,
    site: Sequence[float] | Sequence[Sequence[float]] | None = None,
    sites: Any = None,
    vs30: float | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    models: Any = None,
    weights: Sequence[float] | None = None,
    logic_tree: Any = None,
    imts: str | Iterable[str] | None = None,
    periods: Sequence[float] | None = None,
    return_periods: float | Sequence[float] | None = None,
    params: Mapping[str, Any] | None = None,
    code: str | Sequence[str] | None = None,
    code_grid: Any = None,
    ag: float | Sequence[float] | None = None,
    f0: float | Sequence[float] | None = None,
    tc_star: float | Sequence[float] | None = None,
    ground: str | None = None,
    topography: str | float = "T1",
    damping: float = 5.0,
    ec8_type: int = 1,
    importance: float = 1.0,
    disaggregate: bool = True,
    workers: bool | None = None,
    out: FilePath | None = None,
    report: bool = True,
) -> pd.DataFrame:
    """The uniform hazard spectra of each model, of their mean, and of the building code.

    OpenQuake does the calculation, in a process of its own.

    Parameters
    ----------
    job
        The engine's job.ini, or the HDF5 file of a finished calculation.
    sources
        In place of `job`: a source model, its several files, or its logic tree.
    site
        Longitude and latitude in degrees, or a list of such pairs.
    sites
        In place of `site`: a table or a DataFrame with lon, lat, and perhaps an id and vs30.
    vs30
        In m/s, where the table has none. By default 800.
    settings
        The sites' other inputs, such as z1pt0 in m, where the table has none.
    columns
        The table's headers, by our names for them.
    models
        Ours or hazardlib's, by name or short name, or what `fit` or `calibrate` gave.
    weights
        One for each of `models`. By default they are equal.
    logic_tree
        In place of `models`: the engine's tree of them, or what `rank` gave.
    imts
        By default PGA and the spectrum. With `job`, some of its own.
    periods
        Those of the spectrum, in s.
    return_periods
        In years. By default the job's own, or else 475 and 2,475.
    params
        Settings of the engine's that replace the job's, such as {"truncation_level": 4}.
    code
        "ntc2018", "ec8", or both.
    code_grid
        The path of NTC's grid of parameters.
    ag, f0, tc_star
        In place of the grid, one for each return period: ag in g, F0, and Tc* in s.
    ground
        The code's, "A" to "E". By default it follows from Vs30.
    topography
        "T1" to "T4", or the factor itself.
    damping
        Of the code's spectrum, in per cent.
    ec8_type, importance
        EC8's type of spectrum, 1 or 2, and its factor γI.
    disaggregate
        Whether to find, for a few sites, which earthquakes give the hazard.
    workers
        Whether the engine uses all cores. By default it does so for a large job.
    out
        A folder for what `itagmpe hazard` writes: the curves and other tables, and the job.
    report
        Whether to write the page and its figures there.

    Returns
    -------
    The columns site_id, lon, lat, model, return_period, imt, period (s), motion and unit. `attrs`
    hold the "notes", the "answer" in words, a "summary" of the main measures, and the
    "controlling" earthquakes; the last two are lists of rows.
    """
    notes = Notes()
    wanted = CodeSettings(
        code=code,
        code_grid=code_grid,
        ag=ag,
        f0=f0,
        tc_star=tc_star,
        ground=ground,
        topography=topography,
        damping=damping,
        ec8_type=ec8_type,
        importance=importance,
    )
    ordinates = [] if periods is None else increasing("periods", periods, 0.001, 20, 1, 200)
    request = Request(return_periods=_return_periods(return_periods), disaggregate=disaggregate)
    kind, files = _kind_of_input(job, sources)
    if kind == "sources":
        choice = Choice.of(models, weights, logic_tree)
        places = read_sites(site, sites, vs30, settings, columns, notes)
        for file in files_named(models, logic_tree):
            note_input(file)
    else:
        of_sources = {"site": site, "sites": sites, "vs30": vs30, "set": settings or None}
        of_sources |= {"column": columns or None, "models": as_list(models) or None}
        of_sources |= {"weights": weights, "logic-tree": logic_tree}
        _refuse_unused(
            files[0], kind, of_sources | {"param": params or None if kind == "file" else None}
        )
        named = [] if imts is None else distinct_measures(imts)
        chosen = with_periods(named, ordinates) if ordinates else named
        chosen += map(spectral, ordinates)
        request = replace(request, imts=list(dict.fromkeys(map(str, chosen))) or None)

    def codes_at(where: Sites, years: Sequence[float], said: Notes) -> CodeSpectra | None:
        if not wanted.code:
            return None
        return code_spectra(wanted, grid, where.places, where.vs30, years, said, where.classes)

    if out is not None:
        with scratch_in(Path(out)):
            pass  # A folder that cannot be written is refused now, and not after the job.

    with engine_process() as engine, tempfile.TemporaryDirectory() as scratch, showing_progress():
        grid = None if code_grid is None else read_grid(code_grid)
        study = Study(
            engine=engine,
            folder=Path(scratch, "job"),
            request=request,
            params={str(key).lower(): value for key, value in (params or {}).items()},
            workers=workers,
            notes=notes,
            check=lambda where, years: codes_at(where, years, Notes()),
        )
        if kind == "sources":
            result = study.of_sources(files, places, choice, imts, ordinates)
        else:
            result = study.of_file(files[0]) if kind == "file" else study.of_job(files[0])
        codes = codes_at(result.sites, result.return_periods, notes)
        if codes:
            note_comparison(wanted, result.components, notes)
        table = tables.spectra_table(result, codes)
        if out is not None:
            with results_in(out, notes) as written:
                if kind != "file":
                    shutil.move(study.folder, written.folder / "job")
                    (written.folder / "engine.log").write_text(engine.log(), encoding="utf-8")
                _write(written, result, codes, table, report)
    table.attrs["answer"] = wording.answer(result, codes)
    table.attrs["summary"] = wording.summary(result, codes)
    table.attrs["controlling"] = tables.controlling_rows(result)
    return with_notes(table, notes)


def _return_periods(given: Any) -> list[float]:
    """In the user's order, which the code's parameters follow."""
    values = [] if given is None else list(given) if isinstance(given, Iterable) else [given]
    years = [number_within("a return period", each, 2, 1e7, "years") for each in values]
    if len(set(years)) < len(years) or len(years) > _MOST_RETURN_PERIODS:
        raise ValueError(f"give up to {_MOST_RETURN_PERIODS} return periods, each once")
    return years


def _kind_of_input(job: Any, sources: Any) -> tuple[str, list[Path]]:
    """It is known by its content: "sources", "job" or "file"."""
    if (job is None) == (sources is None):
        raise ValueError("give one of a job.ini, a calculation's HDF5 file, or --sources")
    given = sources if job is None else job
    files = [Path(x) for x in (given if isinstance(given, list | tuple) else [given])]
    if job is not None and files[0].is_dir():
        files = [next(filter(Path.is_file, [files[0] / "job" / "job.ini"]), files[0] / "job.ini")]
    start = opening(files[0])
    if job is None or start.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
        return "sources", files
    if start.startswith(b"PK\x03\x04"):
        raise ValueError(f"{files[0]} is an archive; unpack it, and give its job.ini")
    return "file" if start.startswith(b"\x89HDF") else "job", files


def _refuse_unused(path: Path, kind: str, given: Mapping[str, Any]) -> None:
    if flags := [f"--{name}" for name, value in given.items() if value is not None]:
        remedy = "it is finished" if kind == "file" else "edit it, or use --param"
        raise ValueError(
            f"{path} has its own sites, models and settings, so it cannot take {listed(flags)}: "
            f"{remedy}"
        )


def _write(
    written: Results, result: Hazard, codes: CodeSpectra | None, spectra: pd.DataFrame, report: bool
) -> None:
    frames = {
        "spectra": spectra,
        "shares": tables.shares_table(result),
        "disaggregation": tables.disaggregation_table(result),
        "controlling": pd.DataFrame(tables.controlling_rows(result)),
        "code": codes and tables.code_table(result, codes),
    }
    for name, frame in frames.items():
        if frame is not None and len(frame):
            tables.write_table(written.folder / f"{name}.csv", frame)
    if result.curves.size:
        tables.write_curves(written.folder / "curves.csv", result)
    written.details["openquake"] = result.engine_release
    if report:
        from itagmpe.reports.hazard_page import hazard_report

        written.page = hazard_report(result, codes)
