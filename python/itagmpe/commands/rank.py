"""Ranks models on recordings, and weights a logic tree."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.commands.residual_files import write_record_files
from itagmpe.commands.results import (
    recorded,
    results_in,
    with_notes,
    write_frame,
)
from itagmpe.comparison.ranking import COLUMNS, ranking_table
from itagmpe.comparison.residuals import residuals_frame
from itagmpe.comparison.scoring import Score, check_comparable, score_all
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.measures import distinct_measures
from itagmpe.selection.candidates import Candidate, inputs_read_by, load_candidates
from itagmpe.selection.logic_tree import logic_tree_text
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
    logic_tree: FilePath | None = None,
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
    """Scores models on a flatfile (a path or a DataFrame): a row per model and measure.

    With `out`, it writes what `itagmpe rank` does. The result's `attrs` hold the "notes", and the
    logic tree's "weights" by model.
    """
    notes = Notes()
    candidates = load_candidates(models, logic_tree, trt, notes)
    reading = Reading(query, columns, units, settings, rupture, free_field, convert_components)
    records, results = _score(flatfile, reading, candidates, imts, in_range, notes)
    table = ranking_table(results)
    if out is not None:
        with results_in(out, notes) as written:
            branches = [(x.relation.portable, table.attrs["weights"][x.label]) for x in candidates]
            tree = logic_tree_text(branches, trt or candidates[0].region, out)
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
    logic_tree: FilePath | None = None,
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
    """The residuals behind `rank`, ln observed less ln predicted, by model, measure and record."""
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
    check_comparable(candidates, measures)
    records = read_flatfile(source, reading, inputs_read_by(candidates), notes)
    with showing_progress():
        return records, score_all(records, candidates, measures, in_range)


def _write(
    folder: Path, table: pd.DataFrame, results: Sequence[Score], records: Flatfile, tree: str
) -> None:
    write_frame(folder / "ranking.csv", table[COLUMNS])
    write_frame(folder / "diagnostics.csv", table.drop(columns=COLUMNS[2:]))
    write_record_files(folder, results, records)
    (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")
