"""Predicts one scenario, a grid or a table of them, with our models and hazardlib's."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.commands.results import with_notes, write_one_file
from itagmpe.comparison.predictions import grid_of, prediction_columns
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.measures import distinct_measures
from itagmpe.selection.candidates import inputs_read_by, load_candidates
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.output import csv_text
from itagmpe.tabular.text_files import FilePath

if TYPE_CHECKING:
    import pandas as pd

_SIGNED = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")


def predict_table(
    scenarios: Any,
    models: Any = None,
    imts: str | Iterable[str] = "PGA",
    *,
    logic_tree: Any = None,
    trt: str | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
    rupture: FilePath | None = None,
) -> "pd.DataFrame":
    """Predicts a grid or a table of scenarios, with any of our models and hazardlib's.

    Parameters
    ----------
    scenarios : dict, path or DataFrame
        A dict of inputs, in which lists give the grid of all their combinations; or a table with
        a row per scenario. Distances and depths are in km, vs30 in m/s and angles in degrees.
    models : str, path, DataFrame or list
        Ours or hazardlib's, named as for `predict`. A tree's file, or the folder or the DataFrame
        of `rank`, stands for its branches.
    imts : str or list of str
        As for `predict`. hazardlib's models may also give "AvgSA(period in s)", in g, and "MMI",
        in degrees. "SA" alone stands for each model's own periods.
    logic_tree : path or list of paths
        Ground-motion logic trees, or folders of results that hold one.
    trt : str
        The trees' tectonic region; by default, Active Shallow Crust.
    columns : dict
        The table's column for each of our names, as {"mag": "Mw_final"}.
    settings : dict
        Inputs for the rows that lack them, in the same units.
    rupture : path
        The engine's rupture XML: the earthquake of a table of sites, which has lon and lat.

    Returns
    -------
    DataFrame
        A row per scenario, model and measure: the inputs, median in `unit`, and sigma, tau and phi
        in ln units (in degrees for an intensity). A table's own columns come last. Its `attrs`
        hold the "notes".
    """
    import pandas as pd

    notes = Notes()
    if isinstance(scenarios, Mapping):
        scenarios, settings = None, {**(settings or {}), **scenarios}
    reading = Reading(columns=columns, settings=settings, rupture=rupture)
    table = predicted_columns(scenarios, models, imts, logic_tree, trt, reading, notes)
    own = list(table)[list(table).index("phi") + 1 :]
    return with_notes(pd.DataFrame(table | {name: _typed(table[name]) for name in own}), notes)


def _typed(cells: Array) -> Any:
    """A column of the user's as numbers, unless it has words, or codes such as 007."""
    import pandas as pd

    if any(re.match(r"0\d", cell) for cell in set(cells)):
        return cells
    try:
        return pd.to_numeric(cells)
    except ValueError:
        return cells


def predicted_columns(
    source: Any,
    models: Any,
    imts: object,
    logic_tree: Any,
    trt: str | None,
    reading: Reading,
    notes: Notes,
) -> dict[str, Array]:
    """Without a `source`, the reading's settings are the scenario, or the grid."""
    candidates = load_candidates(models, logic_tree, trt, notes)
    measures = distinct_measures(imts)
    if source is None:
        if reading.rupture is not None:
            raise ValueError("--rupture measures the distances to the sites of a --table")
        scenarios = grid_of(reading.settings or {}, candidates, notes)
    else:
        for name in (name for name, value in (reading.settings or {}).items() if np.ndim(value)):
            raise ValueError(f"{name} fills the gaps of the table, so it takes one value")
        scenarios = read_flatfile(source, reading, inputs_read_by(candidates), notes, motions=False)
    return prediction_columns(scenarios, candidates, measures)


def rows_of(table: Mapping[str, Array]) -> Iterable[Sequence[object]]:
    return zip(*map(_cells, table.values()), strict=True)


def _cells(column: Array) -> list[Any]:
    """As text, the user's -90 would get the apostrophe that keeps a formula from running."""
    cells: list[Any] = column.tolist()
    words = set(cells) if column.dtype == object else ()
    signed = {x: Decimal(x) for x in words if _SIGNED.fullmatch(str(x))}
    return [signed.get(cell, cell) for cell in cells] if signed else cells


def write_predictions(
    path: Path, table: Mapping[str, Array], inputs: Sequence[Any], notes: Notes
) -> None:
    write_one_file(path, csv_text([table, *rows_of(table)]), inputs, notes)
