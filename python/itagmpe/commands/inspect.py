"""Says how a flatfile will be read, before anything is scored."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from itagmpe.commands.results import with_notes
from itagmpe.flatfiles.inspection import findings
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.flatfiles.repeats import note_repeats
from itagmpe.measures import distinct_measures
from itagmpe.models.specification import as_list
from itagmpe.selection.candidates import inputs_read_by, load_candidates
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.text_files import FilePath


def inspect(
    flatfile: Any,
    models: Any = None,
    imts: str | Iterable[str] | None = None,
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
) -> pd.DataFrame:
    """Says how a flatfile will be read: a row per input, measure and doubtful column.

    Parameters
    ----------
    flatfile : path or DataFrame
        A row per record, in any known layout.
    models : model or list of models, optional
        Their inputs are checked too.
    imts : str or list of str, optional
        The measures whose usable records are counted, such as "PGA" or "SA(1.0)", with the period
        in s. "SA" is every period of the file. By default a few of the file's.
    logic_tree : path or list of paths, optional
        Trees whose models are added.
    trt : str, optional
        The tectonic region of those trees.
    query : str, optional
        The rows to keep, as "mag >= 4 and rjb < 200", with distances in km.
    columns : dict, optional
        For any of our names, the header that the file gives it.
    units : str or dict, optional
        Of the accelerations, "g", "cm/s2" or "m/s2"; or by measure, as {"PGV": "m/s"}.
    settings : dict, optional
        Inputs for the rows that have none, in hazardlib's units: {"vs30": 800}.
    rupture : path, optional
        The engine's rupture file, which gives every row its earthquake and distances.
    free_field : bool
        Whether to leave out records from boreholes, from structures, or triggered late.
    convert_components : bool
        Whether to convert between horizontal components where the file lacks a model's own.

    Returns
    -------
    DataFrame
        The columns are part, name, column, unit, rows and remark. `attrs` holds the "layout", the
        file's "rows", how many of them are "selected", and the "notes".
    """
    notes = Notes()
    has_models = as_list(models) or logic_tree is not None
    candidates = load_candidates(models, logic_tree, trt, Notes()) if has_models else []
    measures = None if imts is None else distinct_measures(imts)
    inputs = inputs_read_by(candidates)
    reading = Reading(query, columns, units, settings, rupture, free_field, convert_components)
    records = read_flatfile(flatfile, reading, inputs, notes)
    note_repeats(records)
    records.text_inputs.update(*(each.relation.text_inputs for each in candidates))
    table = pd.DataFrame(findings(records, inputs, measures)).astype({"rows": "Int64"})
    table.attrs.update(
        layout=records.columns.layout.title, rows=records.losses.total, selected=records.count
    )
    return with_notes(table, notes)
