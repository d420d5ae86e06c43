"""Fits a form to a flatfile, and writes the model for the engine."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from itagmpe.commands.regression_fit import RegressionFit
from itagmpe.commands.results import recorded, results_in, with_notes
from itagmpe.commands.station_fit import StationFit, base_model
from itagmpe.commands.stochastic_fit import StochasticFit
from itagmpe.fitting.measures import asked_measures, fittable
from itagmpe.fitting.methods import METHODS
from itagmpe.fitting.refit import provenance, refit
from itagmpe.fitting.settings import STATIONS, STOCHASTIC, FitSettings
from itagmpe.fitting.stations.study import held_terms
from itagmpe.fitting.stochastic.study import Request
from itagmpe.fitting.stochastic.unknowns import held_values, prior_of
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.flatfiles.repeats import note_repeats
from itagmpe.measures import PGA
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath


@recorded
def fit(
    flatfile: Any,
    form: str = "ita10",
    imts: str | Iterable[str] | None = None,
    *,
    out: FilePath | None = None,
    fix: Mapping[str, Any] | None = None,
    component: str | None = None,
    distance: str | None = None,
    prior: Any = None,
    base: Any = None,
    min_records: int | None = None,
    branches: int | None = None,
    bootstrap: int = 40,
    seed: int = 0,
    trt: str | None = None,
    query: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: str | Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
    rupture: FilePath | None = None,
    free_field: bool = False,
    convert_components: bool = False,
    report: bool = True,
) -> pd.DataFrame:
    """Fits a ground-motion model to a flatfile.

    Parameters
    ----------
    flatfile : path or DataFrame
        The records: CSV or .xlsx, in any layout that `inspect` reads.
    form : str
        "ita10", "zm02" or "benito" repeats that paper's regression. "stochastic" fits
        WeakMotionRVT's source, path and site. "stations" fits a term for each station.
    imts : str or list of str
        "PGA", "PGV", "IA" or "SA(period in s)". "SA" stands for the flatfile's periods. By
        default the papers' forms fit PGA, and the other two the flatfile's peaks and spectrum.
    out : path
        The folder for what `itagmpe fit` writes. Without it, nothing is written.
    fix : dict
        Values to hold, by name: a paper's coefficients in its own units, with h and r0 in km; the
        stochastic parameters, such as kappa in s or stress_drop in MPa; or, for "stations",
        constant, tau, phi_s2s and phi_0, in ln units.
    component : str
        The one to fit, such as "vertical" or "RotD50"; by default the paper's. Station terms take
        their base model's, or the nearest that the flatfile has.
    distance : str
        For "stochastic": "rjb", "repi", "rrup" or "rhypo". By default, the first that the flatfile
        has.
    prior : str, path or DataFrame
        For "stochastic": a preset, a parameters file or an earlier result to draw the fit towards.
    base : str, path, tuple or DataFrame
        For "stations": the model whose residuals are fitted, named as for `rank`. By default ITA10.
    min_records : int
        For "stations": a station with fewer records keeps no term. By default all keep theirs.
    branches : int
        For "stations": with 1, the default, the logic tree adds each term's uncertainty to sigma.
        With 3 it has that uncertainty as branches, for fractiles.
    bootstrap : int
        The number of resamples of the events, up to 1,000; 0 for none. "stations" needs none.
    seed : int
        That of the resampling.
    trt : str
        The tectonic region of the logic tree. By default, Active Shallow Crust.
    query : str
        Keeps the rows that meet it, as in "mag >= 4 and rjb < 200".
    columns : dict
        The flatfile's column for each of our names that it spells in its own way.
    units : str or dict
        Of the accelerations, where the file does not say: "g", "cm/s2" or "m/s2"; or by measure,
        as in {"PGV": "m/s"}.
    settings : dict
        Inputs for the rows that lack them: distances and depths in km, vs30 in m/s, angles in
        degrees.
    rupture : path
        The engine's rupture file, which then gives the earthquake and the distances.
    free_field : bool
        Leaves out records from boreholes, from inside structures, or triggered late.
    convert_components : bool
        Converts between horizontal components, by Boore and Kishida 2017.
    report : bool
        Whether `out` gets report.html and its figures.

    Returns
    -------
    DataFrame
        For a paper's form, the coefficients of each measure, in the paper's logarithms. For
        "stochastic", a row per parameter. For "stations", a row per measure and station, with its
        term and errors in ln units, its count of records, its place and its Vs30 in m/s.

        It names its model wherever one is taken. Its `attrs` hold "notes", a list of str, and
        "model", a (name, options) pair. "uncertainties" is a list of dicts, one for each
        coefficient or parameter; for "stations" there is "deviations" instead, one for each
        measure. "stochastic" adds the "verdict" (usable, doubtful or unfit), its reasons as
        "verdict_lines", and its other "tables" by name.
    """
    asked = FitSettings(
        form=form or "ita10",
        component=component,
        distance=distance,
        prior=prior,
        base=base,
        min_records=min_records,
        branches=branches,
        bootstrap=bootstrap,
        seed=seed,
    )
    measures, notes = fittable(imts), Notes()
    reading = Reading(query, columns, units, settings, rupture, free_field, convert_components)

    def read(inputs: Iterable[str] = ()) -> Flatfile:
        records = read_flatfile(flatfile, reading, set(inputs), notes)
        if asked.form != STATIONS:  # which names the stations itself
            note_repeats(records)
        return records

    result: RegressionFit | StochasticFit | StationFit
    with showing_progress():
        if asked.form == STATIONS:
            held, model = held_terms(fix), base_model(base, notes)
            records = read(model.relation.inputs)
            origin = provenance(records, query, held)
            result = StationFit(records, model, measures, held, asked, origin)
        elif asked.form == STOCHASTIC:
            held, known = held_values(fix or {}), prior_of(prior)
            records = read()
            request = Request(
                measures=measures and asked_measures(records, measures),
                component=asked.component,
                distance=asked.distance,
                held=held,
                prior=known,
                bootstrap=asked.bootstrap,
                seed=asked.seed,
            )
            result = StochasticFit(records, request, provenance(records, query, held))
        else:
            held = METHODS[asked.form].held(fix)
            records = read()
            measures = asked_measures(records, measures or [PGA])
            result = RegressionFit(records, refit(records, measures, held, asked, query))
        if out is not None:
            with results_in(out, notes) as written:
                result.write(written, trt, report)
    return with_notes(result.frame(), notes)
