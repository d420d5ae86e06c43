"""Compares models against distance, magnitude and period."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from itagmpe.codes.settings import CodeSettings
from itagmpe.commands.results import recorded, results_in, with_notes, write_frame
from itagmpe.comparison.answers import comparison_answer
from itagmpe.comparison.code_overlay import code_overlay
from itagmpe.comparison.curves import PANEL_DISTANCES, PANEL_PERIODS, Trellis, curves, recordings
from itagmpe.comparison.likeness import likeness_of
from itagmpe.comparison.scoring import score_if_possible
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.flatfiles.repeats import note_repeats
from itagmpe.measures import distinct_measures, with_periods
from itagmpe.selection.candidates import flag_mixtures, inputs_read_by, load_candidates
from itagmpe.selection.trees import files_named
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath


@recorded
def compare(
    models: Any = None,
    imts: str | Iterable[str] = ("PGA", "SA(1.0)"),
    *,
    out: FilePath | None = None,
    logic_tree: Any = None,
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
    code: str | Sequence[str] | None = None,
    code_grid: Any = None,
    site: Sequence[float] | None = None,
    return_period: float = 475,
    ag: float | None = None,
    f0: float | None = None,
    tc_star: float | None = None,
    ground: str | None = None,
    topography: str | float = "T1",
    damping: float = 5.0,
    ec8_type: int = 1,
    importance: float = 1.0,
    report: bool = True,
) -> pd.DataFrame:
    """Compares models against distance, magnitude and period, for a point source.

    Parameters
    ----------
    models : str, path, DataFrame or list
        Ours or hazardlib's, named as for `predict`. A tree's file, or the folder or the DataFrame
        of `rank`, stands for its branches.
    imts : str or list of str
        The measures of the plots against distance and magnitude, as for `predict_table`. "SA"
        alone stands for 0.2, 0.5 and 1 s; the plot against period has every model's spectrum.
    out : path
        A folder for what `itagmpe compare` writes.
    logic_tree : path or list of paths
        Ground-motion logic trees, or folders of results that hold one. Each gets a weighted mean.
    trt : str
        The trees' tectonic region; by default, Active Shallow Crust.
    mags : list of float
        The magnitudes of the panels: 1 to 8 of them.
    distances : list of float
        The panels' epicentral distances, in km: 1 to 8 of them.
    settings : dict
        The other inputs. By default vs30 is 800 m/s, rake -90 degrees and hypo_depth 10 km.
    flatfile : path or DataFrame
        Recordings to draw, and to rank the models on in the report.
    query : str
        Keeps the rows that meet it, as "mag >= 4 and rjb < 200".
    columns : dict
        The flatfile's column for each of our names, as {"mag": "Mw_final"}.
    units : str or dict
        Of the recorded accelerations ("g", "cm/s2" or "m/s2"), or by measure, as {"PGV": "m/s"}.
    rupture : path
        The engine's rupture XML. It gives the event, and the distances to the stations.
    free_field : bool
        Leaves out records from boreholes, from inside structures, or triggered late.
    convert_components : bool
        Takes every curve to the first model's horizontal component, by Boore and Kishida 2017.
    code : str or list of str
        "ntc2018", "ec8" or both: their spectra are drawn against period, and go to code.csv.
    code_grid, site, return_period : path, (float, float), float
        NTC's grid of parameters, with the longitude and latitude in degrees, and the years.
    ag, f0, tc_star : float
        In place of the grid: ag in g, F0, and Tc* in s.
    ground, topography, damping, ec8_type, importance
        As for `code_spectrum`. By default the ground follows from vs30.
    report : bool
        Whether `out` also gets report.html and its figures.

    Returns
    -------
    DataFrame
        The points of the three plots, which the column `plot` tells apart. period is in s,
        distance in km, median in `unit`, and sigma in ln units (in degrees for an intensity). Its
        `attrs` hold the "notes"; the "answer" and the source's "geometry", in words; and the
        "likeness": the root mean square difference of ln median, by one model and then the other.
    """
    notes = Notes()
    candidates = load_candidates(models, logic_tree, trt, notes)
    measures = with_periods(distinct_measures(imts), PANEL_PERIODS)
    trellis = Trellis.checked(candidates, measures, mags, distances, settings, convert_components)
    flag_mixtures(candidates, measures, notes, trellis.converted(candidates))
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
    codes = code_overlay(wanted, site, return_period, trellis, candidates, notes)
    table = curves(trellis, candidates, notes)
    table.attrs.update(geometry=trellis.geometry(), answer=comparison_answer(trellis, table))
    likeness = likeness_of(table, notes)
    reading = Reading(query, columns, units, None, rupture, free_field, convert_components)
    records = points = None
    if flatfile is not None:
        records = read_flatfile(flatfile, reading, inputs_read_by(candidates), notes)
        note_repeats(records)
        points = recordings(records, trellis, candidates)
    elif query or columns or units or rupture or free_field:
        raise ValueError(
            "--query, --column, --units, --rupture and --free-field apply to a flatfile, and none "
            "was given"
        )
    if out is not None:
        with results_in(out, notes, files_named(models, logic_tree)) as written, showing_progress():
            for plot, part in table.groupby("plot"):
                write_frame(written.folder / f"{plot}.csv", part.drop(columns="plot"))
            if likeness is not None:
                write_frame(written.folder / "likeness.csv", likeness.matrix())
                write_frame(written.folder / "likeness_map.csv", likeness.map())
            if points is not None:
                write_frame(written.folder / "recordings.csv", points)
            if codes is not None:
                write_frame(written.folder / "code.csv", codes)
            if report:
                from itagmpe.reports.comparison_pages import comparison_report

                failure = "The models are not ranked"
                results = (
                    score_if_possible(records, candidates, measures, failure) if records else []
                )
                written.page = comparison_report(
                    trellis, table, likeness, points, results, records, codes
                )
    table.attrs["likeness"] = likeness.matrix().set_index("model").to_dict() if likeness else {}
    return with_notes(table, notes)
