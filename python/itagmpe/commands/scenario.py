"""Maps one earthquake's shaking with the engine, and conditions it on its records."""

import contextlib
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.commands.earthquakes import earthquake_of
from itagmpe.commands.results import recorded, results_in, with_notes
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.flatfiles.scenarios import check_settings
from itagmpe.geometry.rupture import Rupture
from itagmpe.jobs.process import engine_process
from itagmpe.models.specification import as_list
from itagmpe.selection.candidates import Candidate, flag_mixtures, load_candidates, trees_of
from itagmpe.selection.grounds import flag_classes, flag_own_grounds
from itagmpe.selection.trees import files_named
from itagmpe.shaking import places, study, tables
from itagmpe.shaking.conditioning import CORRELATION
from itagmpe.shaking.job import Job
from itagmpe.shaking.settings import Settings
from itagmpe.shaking.site_model import ground_inputs, site_model, with_vs30
from itagmpe.shaking.stations import Stations, stations_of
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.output import csv_lines, csv_text
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath

DEFAULT_MODEL = "ita10"
# Where both tables are given, `columns` are the flatfile's, and these are the sites'.
_SITES_PREFIX = "site_"


@recorded
def scenario(
    rupture: FilePath | None = None,
    models: Any = None,
    imts: str | Iterable[str] | None = None,
    *,
    out: FilePath | None = None,
    mag: float | None = None,
    hypocentre: Sequence[float] | None = None,
    strike: float | None = None,
    dip: float | None = None,
    rake: float | None = None,
    logic_tree: Any = None,
    trt: str | None = None,
    sites: Any = None,
    vs30: float | None = None,
    radius: float | None = None,
    spacing: float | None = None,
    settings: Mapping[str, Any] | None = None,
    flatfile: Any = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: str | Mapping[str, str] | None = None,
    free_field: bool = False,
    convert_components: bool = False,
    report: bool = True,
) -> pd.DataFrame:
    """Maps an earthquake's shaking, and conditions it on the records of a flatfile.

    It needs OpenQuake, which it runs in a process of its own.

    Parameters
    ----------
    rupture : path
        The engine's rupture XML. Without it, the next five give the earthquake.
    models : str, path, DataFrame or list
        Ours or hazardlib's, named as for `predict`. By default, ITA10.
    imts : str or list of str
        As for `predict_table`. By default PGA, PGV, SA(0.3), SA(1.0) and MCS, where every model has
        them. "SA" alone stands for 0.1, 0.3, 1, 2 and 3 s, likewise.
    out : path
        A folder for what `itagmpe scenario` writes.
    mag : float
        The moment magnitude. It sizes the fault, if there is no file.
    hypocentre : (float, float, float)
        Longitude and latitude in degrees, and depth in km.
    strike, dip, rake : float
        In degrees. The fault dips to the right of its strike.
    logic_tree : path or list of paths
        Ground-motion logic trees, whose weights give the mean.
    trt : str
        The trees' tectonic region; by default, Active Shallow Crust.
    sites : path, DataFrame or dict
        A table with lon, lat and optionally vs30 in m/s, or the engine's site model. By default,
        a grid.
    vs30 : float
        In m/s: of the grid, and of the sites and stations that have none. By default, 800.
    radius, spacing : float
        In km: how far the grid reaches around the fault, and its step. By default they suit the
        magnitude.
    settings : dict
        Other inputs of the ground, where a site lacks them, as {"z1pt0": 50.0} in m.
    flatfile : path or DataFrame
        The earthquake's records, with the stations' coordinates.
    query : str
        Keeps the flatfile's rows that meet it, as "event_id == 'IT-2009-0009'".
    columns : dict
        A table's column for each of our names. With both tables they are the flatfile's, and
        "site_lon", "site_vs30" and so on are the sites'.
    units : str or dict
        Of the recorded accelerations ("g", "cm/s2" or "m/s2"), or by measure, as {"PGV": "m/s"}.
    free_field : bool
        Leaves out records from boreholes, from inside structures, or triggered late.
    convert_components : bool
        Converts the records to each model's horizontal component, by Boore and Kishida 2017.
    report : bool
        Whether `out` also gets report.html and its figures.

    Returns
    -------
    DataFrame
        A row per measure, model and site, with the model "mean" if there are several: median in
        `unit`, sigma in ln units (in degrees for an intensity), vs30 in m/s and rjb in km. With a
        flatfile, also unconditioned_median and unconditioned_sigma. Its `attrs` hold the "notes",
        the "answer" in a sentence, and as lists of dicts the "summary" of each map and the
        "stations".
    """
    chosen = Settings(vs30=vs30, radius=radius, spacing=spacing)
    if flatfile is None and (query or units or free_field or convert_components):
        raise ValueError(
            "--query, --units, --free-field and --convert-components apply to a flatfile, and "
            "none was given"
        )
    if sites is not None and (radius or spacing):
        raise ValueError("--radius and --spacing shape the grid, which --sites replaces")
    of_flatfile, of_sites = _columns_by_table(columns or {}, flatfile, sites)

    notes = Notes()
    with contextlib.ExitStack() as stack:
        engine = stack.enter_context(engine_process())
        earthquake = earthquake_of(
            rupture, notes, mag=mag, hypocentre=hypocentre, strike=strike, dip=dip, rake=rake
        )
        candidates = _candidates(models, logic_tree, trt, notes)
        measures = study.chosen_measures(imts, candidates, notes)
        sources = list(dict.fromkeys(measure.source for measure in measures))
        flag_mixtures(candidates, measures, notes)
        flag_own_grounds(candidates, notes)
        inputs, words = ground_inputs(candidates)
        _check_ground(settings or {}, inputs)

        stations = None
        if flatfile is not None:
            reading = Reading(
                query, of_flatfile, units, None, earthquake, free_field, convert_components
            )
            records = read_flatfile(flatfile, reading, inputs, notes)
            stations = stations_of(records, earthquake, candidates, sources, inputs, words)
            notes.add(f"Records are taken as exact, and correlated in space by {CORRELATION}.")
        targets = _sites(sites, earthquake, candidates, stations, chosen, of_sites, notes)
        recorded_at = stations.places if stations else None
        targets, recorded_at = with_vs30(targets, recorded_at, chosen.vs30, notes)
        if stations is not None and recorded_at is not None:
            stations = Stations(recorded_at, stations.motions)
        for each in (targets, recorded_at):
            if each is not None and "ec8" in each.ground:
                flag_classes(candidates, each.ground["ec8"], each.ground["vs30"], each.names, notes)
        model = site_model(targets, recorded_at, inputs, words, settings, notes)

        if out is None:
            written, folder = None, Path(stack.enter_context(tempfile.TemporaryDirectory()))
        else:
            written = stack.enter_context(results_in(out, notes, files_named(models, logic_tree)))
            folder = written.folder
        stack.enter_context(showing_progress())
        job = Job(
            folder / "job", Path(out or folder, "job"), study.shares(candidates, sources[0]), model
        )
        result = study.evaluated(engine, job, earthquake, rupture, sources, stations)
        study.note_inputs(result, earthquake, candidates, notes)
        done = study.Study(
            rupture=earthquake,
            candidates=candidates,
            measures=measures,
            sites=targets,
            stations=stations,
            site_model=model,
            rjb=result.inputs["rjb"].astype(float),
            fields=study.fields_of(result, candidates, sources, model, stations, notes),
        )
        shaking, at_stations = tables.shaking_table(done), tables.station_table(done)
        summary = tables.summary_table(done, shaking)
        if written is not None:
            (folder / "engine.log").write_text(engine.log(), encoding="utf-8")
            frames = {"shaking": shaking, "summary": summary, "stations": at_stations}
            for name, frame in frames.items():
                if frame is not None:
                    _write(folder / f"{name}.csv", frame)
            if report:
                from itagmpe.reports.scenario_page import scenario_report

                written.page = scenario_report(done, shaking, at_stations, summary)
    shaking.attrs.update(
        answer=tables.answer(done, summary),
        summary=summary.to_dict("records"),
        stations=[] if at_stations is None else at_stations.to_dict("records"),
    )
    return with_notes(shaking, notes)


def _write(path: Path, frame: pd.DataFrame) -> None:
    """By columns, since a map has many rows."""
    lines = csv_lines([frame[name].to_numpy() for name in frame])
    path.write_text(csv_text([frame.columns]) + "\n".join([*lines, ""]), encoding="utf-8")


def _candidates(models: Any, logic_tree: Any, trt: str | None, notes: Notes) -> list[Candidate]:
    if not as_list(models) and not as_list(logic_tree):
        models = DEFAULT_MODEL
        notes.add("No model was named, so ITA10 is taken (see --models).", "model")
    candidates = load_candidates(models, logic_tree, trt, notes)
    if len(trees_of(candidates)) + sum(not each.trees for each in candidates) > 1:
        notes.add("In the mean, each logic tree and each other model has the same weight.")
    return candidates


def _columns_by_table(
    columns: Mapping[str, str], flatfile: Any, sites: Any
) -> tuple[dict[str, str], dict[str, str]]:
    if columns and flatfile is None and sites is None:
        raise ValueError("--column applies to a flatfile or to the sites, and neither was given")
    of_flatfile, of_sites = {}, {}
    for name, column in columns.items():
        if sites is not None and (flatfile is None or name.startswith(_SITES_PREFIX)):
            is_own = name in ("site_id", "site_class")
            of_sites[name if is_own else name.removeprefix(_SITES_PREFIX)] = column
        else:
            of_flatfile[name] = column
    return of_flatfile, of_sites


def _check_ground(settings: Mapping[str, Any], inputs: Sequence[str]) -> None:
    check_settings(settings, inputs)
    for name in settings:
        if name == "vs30":
            raise ValueError("give vs30 with --vs30, and not with --set")
        if name not in inputs:
            raise ValueError(f"--set {name}: these models read no such property of the ground")


def _sites(
    source: Any,
    earthquake: Rupture,
    candidates: Sequence[Candidate],
    stations: Stations | None,
    settings: Settings,
    columns: Mapping[str, str],
    notes: Notes,
) -> places.Places:
    most = study.most_sites(candidates, stations is not None)
    if source is None:
        places.note_if_exchanged(earthquake, notes)
        sites = places.grid_around(earthquake, settings, most, notes)
    else:
        sites = places.read_sites(source, *ground_inputs(candidates), settings.vs30, columns, notes)
        sites = sites.where(places.within_reach(earthquake, sites, "site", notes))
    if not isinstance(sites, int) and len(sites) <= most:
        return sites
    count = sites if isinstance(sites, int) else len(sites)
    why = ", since the engine's conditioning needs memory as their square" if stations else ""
    remedy = "raise --spacing, or lower --radius" if source is None else "divide the sites"
    raise ValueError(f"there are {count:,} sites, and the limit is {most:,}{why}; {remedy}")
