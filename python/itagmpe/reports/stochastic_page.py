"""The report of `fit --form stochastic`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from itagmpe.comparison.curves import Trellis
from itagmpe.comparison.scoring import Score
from itagmpe.fitting.stochastic.study import Study
from itagmpe.fitting.stochastic.unknowns import LARGE, SMALL
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.reports.comparison_pages import add_refit_check
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.resample_plots import resamples_figure
from itagmpe.tabular.notes import counted

_PAIRS = (("spreading_near", "q0"), ("kappa", SMALL), ("spreading_near", LARGE))
# So that ten parameters fit across the page.
_SHORT = {
    SMALL: "Δσ 4",
    LARGE: "Δσ 6.5",
    "kappa": "κ",
    "q0": "Q0",
    "q_exponent": "η",
    "spreading_near": "near",
    "spreading_far": "far",
    "pseudo_depth": "depth",
    "vs30_scale": "Vs30",
    "magnitude_shift": "ΔMw",
    "extra_chi_square": "Δχ²",
    "pga_ratio": "PGA ratio",
}


def stochastic_report(
    done: Study,
    tables: Mapping[str, pd.DataFrame],
    trellis: Trellis,
    curves: pd.DataFrame,
    scores: Sequence[Score],
    records: Inputs,
) -> Page:
    data = done.problem.data
    page = Page(f"Source, path and site fitted to {Path(records.sheet.name).name}")
    with styled():
        page.section(
            "Parameters",
            f"From {counted(len(data.rows), 'record')} of {counted(data.events, 'event')}. Low and "
            f"high are the 5th and 95th percentiles of {counted(len(done.draws), 'resample')} of "
            "the events.",
        )
        page.table(tables["uncertainties"], ".4g")
        page.section("Scatter", "In ln units, about the model itself, so τ includes any bias.")
        page.table(tables["deviations"])
        page.section(
            "What the data do not resolve",
            "Each row is a refit. The data cannot tell apart rows whose χ² differ by less than "
            "about 4. The last column is the PGA of Mw 6 at the records' median distance, over "
            "that of the best fit.",
        )
        page.table(tables["tradeoffs"].round({"extra_chi_square": 1}).rename(columns=_SHORT), ".3g")
        pairs = [pair for pair in _PAIRS if set(pair) <= set(done.draws)]
        if pairs and len(done.draws):
            figure = resamples_figure(done.draws, done.best.values, pairs)
            page.figure("resamples", figure, "The parameters of each resample of the events.")
            page.section("Correlations", "Among the resamples.")
            page.table(tables["correlations"].rename(columns=_SHORT), ".2f")
        add_refit_check(page, "Against ITA10", trellis, curves, scores, records)
    return page
