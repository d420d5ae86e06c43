"""The report of `fit --form stochastic`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from itagmpe.calibration.verdict import Verdict
from itagmpe.comparison.curves import Trellis
from itagmpe.comparison.scoring import Score
from itagmpe.fitting.stochastic.study import Study
from itagmpe.fitting.stochastic.unknowns import LARGE, SMALL
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.reports.comparison_pages import add_refit_check
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.estimate_sections import add_parameters, add_tradeoffs, add_verdict
from itagmpe.tabular.notes import counted

_PAIRS = (("spreading_near", "q0"), ("kappa", SMALL), ("spreading_near", LARGE))


def stochastic_report(
    done: Study,
    verdict: Verdict,
    tables: Mapping[str, pd.DataFrame],
    check: tuple[Trellis, pd.DataFrame, Sequence[Score]],
    records: Inputs,
) -> Page:
    data = done.problem.data
    page = Page(f"Source, path and site fitted to {Path(records.sheet.name).name}")
    with styled():
        add_verdict(page, verdict, done.options())
        origin = f"{counted(len(data.rows), 'record')} of {counted(data.events, 'event')}"
        add_parameters(page, done.estimates, origin)
        page.section("Scatter", "In ln units, about the model itself, so τ includes any bias.")
        page.table(tables["deviations"])
        text = "The data cannot tell apart rows whose χ² differ by less than about 4."
        add_tradeoffs(page, done.estimates, tables["tradeoffs"], text, _PAIRS)
        add_refit_check(page, "Against ITA10", *check, records)
    return page
