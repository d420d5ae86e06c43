"""Ranks models on recordings, and weights a logic tree."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.commands.residual_files import write_record_files
from itagmpe.commands.results import recorded, results_in, with_notes, write_frame
from itagmpe.comparison.answers import ranking_answer
from itagmpe.comparison.ranking import COLUMNS, ranking_table
from itagmpe.comparison.residuals import residuals_frame
from itagmpe.comparison.scoring import Score, check_comparable, note_if_too_few, score_all
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.flatfiles.repeats import note_repeats
from itagmpe.measures import distinct_measures
from itagmpe.selection.candidates import (
    Candidate,
    inputs_read_by,
    load_candidates,
    with_shared_spectrum,
)
from itagmpe.selection.logic_tree import logic_tree_text
from itagmpe.selection.trees import files_named
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath


@recorded
def rank(
    flatfile: Any,
    models: Any = None,
    imts: str | Iterable[str] = "PGA",
    *,
    out: FilePath | None = None,
    logic_tree: Any = None,
    trt: str | None = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: str | Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
    rupture: FilePath | None = None,
    free_field: bool = False,
    convert_components: bool = False,
    in_range: bool = False,
    report: bool = True,
) -> pd.DataFrame:
    """Scores models on recordings, and weights a logic tree.

    Parameters
    ----------
    flatfile : path or DataFrame
        The recordings, as CSV or .xlsx in any layout that `inspect` recognises.
    models : str, path, DataFrame or list
        Ours or hazardlib's, named as for `predict`. A tree's file, or the folder or the DataFrame
        of `rank`, stands for its branches.
    imts : str or list of str
        "PGA", "PGV", "IA", "SA(period in s)" or "PSV(period)". "SA" alone stands for the
        flatfile's periods that every model has.
    out : path
        A folder for what `itagmpe rank` writes.
    logic_tree : path or list of paths
        Ground-motion logic trees, or folders of results that hold one.
    trt : str
        The trees' tectonic region; by default, Active Shallow Crust.
    query : str
        Keeps the rows that meet it, as "mag >= 4 and rjb < 200".
    columns : dict
        The flatfile's column for each of our names, as {"mag": "Mw_final"}.
    units : str or dict
        Of the recorded accelerations ("g", "cm/s2" or "m/s2"), or by measure, as {"PGV": "m/s"}.
    settings : dict
        Inputs for the rows that lack them: distances and depths in km, vs30 in m/s, angles in
        degrees.
    rupture : path
        The engine's rupture XML. It gives the event, and the distances to the stations.
    free_field : bool
        Leaves out records from boreholes, from inside structures, or triggered late.
    convert_components : bool
        Converts the records to each model's horizontal component, by Boore and Kishida 2017.
    in_range : bool
        Keeps only the records within every model's calibrated range.
    report : bool
        Whether `out` also gets report.html and its figures.

    Returns
    -------
    DataFrame
        A row per model and measure. bias, tau, phi, phi_s2s, phi_ss, mean_residual and edr are in
        ln units, and llh in bits. Its `attrs` hold the "notes"; the "answer", in a sentence; the
        tree's "weights" by model; and its "branches" as [name, options, weight] and its "trt", by
        which the DataFrame names that tree wherever one is taken.
    """
    notes = Notes()
    candidates = load_candidates(models, logic_tree, trt, notes)
    reading = Reading(query, columns, units, settings, rupture, free_field, convert_components)
    records, results = _score(flatfile, reading, candidates, imts, in_range, notes)
    note_if_too_few(results, records)
    table = ranking_table(results)
    branches = [(x.relation.portable, table.attrs["weights"][x.label]) for x in candidates]
    region = trt or candidates[0].region
    table.attrs.update(
        answer=ranking_answer(table),
        branches=[[model.name, model.plain_options(), weight] for model, weight in branches],
        trt=region,
    )
    if out is not None:
        with results_in(out, notes, files_named(models, logic_tree)) as written:
            tree = logic_tree_text(branches, region, out)
            _write(written.folder, table, results, records, tree)
            if report:
                from itagmpe.reports.comparison_pages import ranking_report

                with showing_progress():
                    written.page = ranking_report(results, records)
    return with_notes(table, notes)


def residuals(
    flatfile: Any,
    models: Any = None,
    imts: str | Iterable[str] = "PGA",
    *,
    logic_tree: Any = None,
    trt: str | None = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: str | Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
    rupture: FilePath | None = None,
    free_field: bool = False,
    convert_components: bool = False,
    in_range: bool = False,
) -> pd.DataFrame:
    """The residuals behind `rank`: ln observed less ln predicted.

    Parameters
    ----------
    flatfile : path or DataFrame
        The recordings, as CSV or .xlsx in any layout that `inspect` recognises.
    models : str, path, DataFrame or list
        Ours or hazardlib's, named as for `predict`. A tree's file, or the folder or the DataFrame
        of `rank`, stands for its branches.
    imts : str or list of str
        "PGA", "PGV", "IA", "SA(period in s)" or "PSV(period)". "SA" alone stands for the
        flatfile's periods that every model has.
    logic_tree : path or list of paths
        Ground-motion logic trees, or folders of results that hold one.
    trt : str
        The trees' tectonic region; by default, Active Shallow Crust.
    query : str
        Keeps the rows that meet it, as "mag >= 4 and rjb < 200".
    columns : dict
        The flatfile's column for each of our names, as {"mag": "Mw_final"}.
    units : str or dict
        Of the recorded accelerations ("g", "cm/s2" or "m/s2"), or by measure, as {"PGV": "m/s"}.
    settings : dict
        Inputs for the rows that lack them: distances and depths in km, vs30 in m/s, angles in
        degrees.
    rupture : path
        The engine's rupture XML. It gives the event, and the distances to the stations.
    free_field : bool
        Leaves out records from boreholes, from inside structures, or triggered late.
    convert_components : bool
        Converts the records to each model's horizontal component, by Boore and Kishida 2017.
    in_range : bool
        Keeps only the records within every model's calibrated range.

    Returns
    -------
    DataFrame
        A row per model, measure and record, with the total residual and its parts in ln units,
        and the normalised one in sigmas. Its `attrs` hold the "notes".
    """
    notes = Notes()
    candidates = load_candidates(models, logic_tree, trt, notes)
    reading = Reading(query, columns, units, settings, rupture, free_field, convert_components)
    records, results = _score(flatfile, reading, candidates, imts, in_range, notes)
    return with_notes(residuals_frame(results, records), notes)


def _score(
    source: Any,
    reading: Reading,
    candidates: Sequence[Candidate],
    imts: object,
    in_range: bool,
    notes: Notes,
) -> tuple[Flatfile, list[Score]]:
    measures = distinct_measures(imts)
    check_comparable(candidates, with_shared_spectrum(measures, candidates))
    records = read_flatfile(source, reading, inputs_read_by(candidates), notes)
    note_repeats(records)
    if any(measure.is_spectrum for measure in measures):
        periods = sorted({x.measure.period for x in records.keys if x.measure.kind == "SA"})
        if not periods:
            raise ValueError(f"{records.sheet.name} has no spectrum")
        measures = with_shared_spectrum(measures, candidates, periods)
    with showing_progress():
        return records, score_all(records, candidates, measures, in_range)


def _write(
    folder: Path, table: pd.DataFrame, results: Sequence[Score], records: Flatfile, tree: str
) -> None:
    write_frame(folder / "ranking.csv", table[COLUMNS])
    write_frame(folder / "diagnostics.csv", table.drop(columns=COLUMNS[2:]))
    write_record_files(folder, results, records)
    (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")
