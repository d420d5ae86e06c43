"""Fits a paper's form or the stochastic one to a flatfile, and writes the model for the engine."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.commands.regression_fit import RegressionFit
from itagmpe.commands.results import recorded, results_in, with_notes
from itagmpe.commands.stochastic_fit import StochasticFit
from itagmpe.fitting.methods import METHODS
from itagmpe.fitting.refit import provenance, refit
from itagmpe.fitting.stochastic.study import Request
from itagmpe.fitting.stochastic.unknowns import held_values, prior_of
from itagmpe.flatfiles.reading import Reading, read_flatfile
from itagmpe.measures import PGA, Measure, distinct_measures
from itagmpe.models.description import COMPONENTS, DISTANCES
from itagmpe.models.options import Options
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import showing_progress
from itagmpe.tabular.text_files import FilePath

STOCHASTIC = "stochastic"
# At this many, chance moves a deviation by 2 %.
MOST_RESAMPLES = 1000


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
    prior: FilePath | tuple[str, Mapping[str, Any]] | None = None,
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
    """Repeats the regression of "ita10", "zm02" or "benito", and returns the coefficients.

    The form "stochastic" fits WeakMotionRVT, and returns a row per parameter. It alone takes a
    `distance`, and a `prior`: a preset's name, a parameters file, or an earlier result's "model".
    Without `imts` it fits the flatfile's peaks and spectrum, and the other forms fit PGA.

    With `out`, it writes what `itagmpe fit` does. The result's `attrs` hold the "notes", the
    "uncertainties" as a list of dicts, and the "model", which `compare` and `rank` take.
    """
    given = {"form": form, "component": component, "distance": distance, "prior": prior}
    options = Options("fit", given, given)
    form = options.choice("form", (*METHODS, STOCHASTIC)) or "ita10"
    _check_resampling(bootstrap, seed)
    measures, wanted = _measures(imts), options.choice("component", COMPONENTS)
    if form == STOCHASTIC:
        held, distance = held_values(fix or {}), options.choice("distance", DISTANCES)
        request = Request(measures, wanted, distance, held, prior_of(prior), bootstrap, seed)
    else:
        held = METHODS[form].held(fix or {})
        for name in sorted({"distance", "prior"} & options.given.keys()):
            options.refuse(name, f"left out, unless the form is {STOCHASTIC}")

    notes = Notes()
    reading = Reading(query, columns, units, settings, rupture, free_field, convert_components)
    records = read_flatfile(flatfile, reading, (), notes)
    result: RegressionFit | StochasticFit
    with showing_progress():
        if form == STOCHASTIC:
            result = StochasticFit(records, request, provenance(records, query, held))
        else:
            made = refit(records, form, measures or [PGA], wanted, held, bootstrap, seed, query)
            result = RegressionFit(records, made)
        if out is not None:
            with results_in(out, notes) as written:
                result.write(written, trt, report)
    return with_notes(result.frame(), notes)


def _check_resampling(bootstrap: int, seed: int) -> None:
    are_counts = all(isinstance(x, int | np.integer) and x >= 0 for x in (bootstrap, seed))
    if not are_counts or bootstrap == 1 or bootstrap > MOST_RESAMPLES:
        raise ValueError(
            f"bootstrap must be 0, or a whole number from 2 to {MOST_RESAMPLES}; seed, one from 0"
        )


def _measures(imts: str | Iterable[str] | None) -> list[Measure] | None:
    if imts is None:
        return None
    measures = list(distinct_measures(imts))
    for measure in measures:
        if measure.kind not in ("PGA", "PGV", "IA", "SA"):
            raise ValueError(f"{measure} cannot be fitted; the measures are PGA, PGV, IA and SA")
    return measures
