"""The sections that the pages of `calibrate` and of `fit --form stochastic` share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from itagmpe.calibration import ita10
from itagmpe.calibration.estimates import Estimates
from itagmpe.calibration.verdict import Verdict
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import panels
from itagmpe.reports.resample_plots import resamples_figure
from itagmpe.reports.term_plots import log_axes
from itagmpe.tabular.notes import counted

# So that ten parameters fit across the page.
_SHORT = {
    "stress_drop": "Δσ, MPa",
    "stress_drop_4": "Δσ 4, MPa",
    "stress_drop_6.5": "Δσ 6.5, MPa",
    "kappa": "κ, s",
    "q0": "Q0",
    "q_exponent": "η",
    "spreading_near": "near",
    "spreading_far": "far",
    "hinge": "hinge, km",
    "pseudo_depth": "depth, km",
    "vs30_scale": "Vs30",
    "stress_slope": "slope",
    "magnitude_shift": "ΔMw",
    "extra_chi_square": "Δχ²",
    "pga_ratio": "PGA ratio",
}


def add_verdict(page: Page, verdict: Verdict, options: Mapping[str, Any]) -> None:
    """The page's opening: the verdict, and the model with these options beside ITA10."""
    heading, *reasons = verdict.lines()
    page.answer(heading, reasons)
    page.figure(
        "predictions",
        _beside_ita10(options),
        f"The model's medians beside ITA10's on class A, for a point source {ita10.DEPTH:g} km "
        "deep. against_ita10.csv has their ratios.",
    )


def _beside_ita10(options: Mapping[str, Any]) -> Figure:
    distances = np.geomspace(3, max(100, options["distance_range"][1]), 50)
    styles = {magnitude: {"color": f"C{i}"} for i, magnitude in enumerate((4.5, 5.5, 6.5))}
    published = {"linestyle": "--", "linewidth": 0.8}
    legend: dict[str, Any] = {f"Mw {each:g}": style for each, style in styles.items()}
    figure, [row] = panels(1, 3, legend | {"ITA10, class A": published | {"color": "0.4"}})
    for axes, (imt, unit) in zip(
        row, (("PGA", "g"), ("PGV", "cm/s"), ("SA(1.0)", "g")), strict=True
    ):
        for magnitude, style in styles.items():
            ours, theirs = ita10.both_medians(options, imt, magnitude, distances)
            axes.plot(distances, ours, **style)
            axes.plot(distances, theirs, **style, **published)
        axes.set(xlabel="Epicentral distance, km", ylabel=f"{imt}, {unit}")
        log_axes(axes, distances)
    return figure


def add_parameters(page: Page, estimates: Estimates, data: str) -> None:
    page.section(
        "Parameters",
        f"From {data}. Low and high are the 5th and 95th percentiles of "
        f"{counted(len(estimates.draws), 'resample')} of the events.",
    )
    columns = ["parameter", "value", "unit", "low", "high", "std", "status"]
    page.table(estimates.uncertainties()[columns], ".4g", minor=["std", "status"])


def add_tradeoffs(
    page: Page,
    estimates: Estimates,
    refits: pd.DataFrame,
    text: str,
    pairs: Sequence[tuple[str, str]],
) -> None:
    """`pairs` of parameters are drawn against each other, where both were resampled."""
    page.section(
        "What the data do not resolve",
        "Each row is a refit. The PGA ratio is that of Mw 6 at the records' median distance, over "
        f"the best fit's. {text}",
    )
    # Adding 0 turns -0 into 0.
    shown = refits.assign(extra_chi_square=refits["extra_chi_square"].round(1) + 0.0)
    first = ["case", "pga_ratio", "extra_chi_square"]
    shown = shown[[*first, *shown.columns.drop(first)]]
    shown = shown.rename(columns=_SHORT)
    page.table(shown, ".4g", "tradeoffs.csv", minor=shown.columns[len(first) :])
    draws = estimates.draws
    pairs = [pair for pair in pairs if set(pair) <= set(draws)]
    if pairs and len(draws):
        caption = "The parameters of each resample of the events."
        page.figure("resamples", resamples_figure(estimates, pairs), caption)
        page.section("Correlations", "Among the resamples.")
        names = {name: text.partition(",")[0] for name, text in _SHORT.items()}
        table = estimates.correlations().rename(columns=names)
        page.table(table, ".2f", "correlations.csv", minor=table.columns[4:])
