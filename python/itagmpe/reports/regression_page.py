"""The page of `fit` for a paper's form."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from itagmpe.comparison.curves import Trellis
from itagmpe.comparison.scoring import Score
from itagmpe.fitting.refit import COEFFICIENTS, Refit, units_of
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.reports.comparison_pages import add_refit_check, add_refit_scores
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.tabular.notes import counted


def regression_page(
    made: Refit, trellis: Trellis, curves: pd.DataFrame, scores: Sequence[Score], records: Inputs
) -> Page:
    form = made.coefficients.form
    page = Page(f"The {form} form, fitted to {Path(records.sheet.name).name}")
    page.answer(_answer(made, scores))
    with styled():
        add_refit_check(page, "Against the published model", trellis, curves, (), records)
        _add_coefficients(page, made)
        add_refit_scores(page, scores, records)
    return page


def _add_coefficients(page: Page, made: Refit) -> None:
    page.section(
        "Coefficients",
        "They and the sigmas are for the logarithm under unit, as in the paper; h and r0 are in "
        f"km. One with no uncertainty was held, or constrained by the method. {COEFFICIENTS} has "
        "them as the model reads them.",
    )
    table = made.uncertainties.assign(
        unit=units_of(made.coefficients.form, made.uncertainties["imt"])
    )
    table = table.rename(columns=lambda name: name.replace("_", " "))
    page.table(table, ".4g", file="uncertainties.csv", minor=["standard error", "unit"])


def _answer(made: Refit, scores: Sequence[Score]) -> str:
    first, coefficients = made.results[0].measure, made.coefficients
    samples = [each.sample for each in made.results if each.measure == first]
    events = len(set(np.concatenate([sample.event for sample in samples]).tolist()))
    said = (
        f"The fit of {first} rests on {counted(sum(map(len, samples)), 'record')} of "
        f"{counted(events, 'earthquake')}, and the model holds for magnitudes "
        "{:g} to {:g}, at {:g} to {:g} km.".format(
            *coefficients.magnitudes, *coefficients.distances
        )
    )
    if not scores:
        return said
    own, *published = (each for each in scores if each.measure == first)
    said += f" Its σ is {own.sigma.mean():.2f} in ln units"
    for other in published:
        said += (
            f", against {other.sigma.mean():.2f} for {other.candidate.label}. Its LLH is "
            f"{own.llh:.2f} against {other.llh:.2f} (lower is better), on records that favour it"
        )
    return f"{said}."
