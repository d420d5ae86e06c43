"""Compares models against distance, magnitude and period."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from itagmpe.commands.results import (
    recorded,
    results_in,
    with_notes,
    write_frame,
)
from itagmpe.comparison.curves import PANEL_DISTANCES, Trellis, curves, recordings
from itagmpe.comparison.likeness import likeness_of
from itagmpe.comparison.scoring import score_if_possible
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.measures import distinct_measures
from itagmpe.selection.candidates import flag_mixtures, inputs_read_by, load_candidates
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath


@recorded
def compare(
    models: Any = None,
    imts: str | Iterable[str] = ("PGA", "SA(1.0)"),
    *,
    out: FilePath | None = None,
    logic_tree: FilePath | None = None,
    trt: str | None = None,
    mags: Sequence[float] = (4.5, 5.5, 6.5),
    distances: Sequence[float] = PANEL_DISTANCES,
    settings: Mapping[str, Any] | None = None,
    flatfile: Any = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: str | Mapping[str, str] | None = None,
    rupture: FilePath | None = None,
    free_field: bool = False,
    convert_components: bool = False,
    report: bool = True,
) -> pd.DataFrame:
    """The points of three trellis plots, which the column `plot` tells apart.

    `settings` change the other inputs: by default vs30 is 800, rake -90 and hypo_depth 10. With
    `out`, it writes what `itagmpe compare` does. The result's `attrs` hold the "notes", and the
    "likeness": the root mean square difference of ln median, by one model and then the other.
    """
    notes = Notes()
    candidates = load_candidates(models, logic_tree, trt, notes)
    measures = distinct_measures(imts)
    trellis = Trellis.checked(candidates, measures, mags, distances, settings, convert_components)
    flag_mixtures(candidates, measures, notes, trellis.converted(candidates))
    table = curves(trellis, candidates, notes)
    table.attrs["geometry"] = trellis.geometry()
    likeness = likeness_of(table, notes)
    reading = Reading(query, columns, units, None, rupture, free_field, convert_components)
    records = points = None
    if flatfile is not None:
        records = read_flatfile(flatfile, reading, inputs_read_by(candidates), notes)
        points = recordings(records, trellis, candidates)
    elif query or columns or units or rupture or free_field:
        raise ValueError(
            "--query, --column, --units, --rupture and --free-field apply to a flatfile, and none "
            "was given"
        )
    if out is not None:
        with results_in(out, notes) as written, showing_progress():
            for plot, part in table.groupby("plot"):
                write_frame(written.folder / f"{plot}.csv", part.drop(columns="plot"))
            if likeness is not None:
                write_frame(written.folder / "likeness.csv", likeness.matrix())
                write_frame(written.folder / "likeness_map.csv", likeness.map())
            if points is not None:
                write_frame(written.folder / "recordings.csv", points)
            if report:
                from itagmpe.reports.comparison_pages import comparison_report

                failure = "The models are not ranked"
                results = (
                    score_if_possible(records, candidates, measures, failure) if records else []
                )
                written.page = comparison_report(trellis, table, likeness, points, results, records)
    table.attrs["likeness"] = likeness.matrix().set_index("model").to_dict() if likeness else {}
    return with_notes(table, notes)
