"""The reports of `rank`, `compare` and `fit`."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from itagmpe.comparison.answers import comparison_answer, ranking_answer
from itagmpe.comparison.curves import MOST_MEASURES, Trellis, is_mean
from itagmpe.comparison.likeness import Likeness
from itagmpe.comparison.ranking import ranking_table
from itagmpe.comparison.scoring import Score
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import colours, styled
from itagmpe.reports.residual_plots import residuals_figure, scores_figure, weights_figure
from itagmpe.reports.trellis_plots import trellis_figures
from itagmpe.tabular.notes import listed
from itagmpe.tabular.progress import progress


def ranking_report(results: Sequence[Score], records: Inputs) -> Page:
    page = Page(f"Ground-motion models ranked on {Path(records.sheet.name).name}")
    page.answer(ranking_answer(ranking_table(results)))
    with styled():
        _ranking(page, results, file="ranking.csv")
        _residuals(page, results, records)
    return page


def comparison_report(
    trellis: Trellis,
    curves: pd.DataFrame,
    likeness: Likeness | None,
    points: pd.DataFrame | None,
    results: Sequence[Score],
    records: Inputs | None,
    codes: pd.DataFrame | None = None,
) -> Page:
    page = Page("Ground-motion models compared")
    page.answer(comparison_answer(trellis, curves))
    if results:
        page.answer(ranking_answer(ranking_table(results)))
    with styled():
        _trellis(page, "Medians", trellis, curves, points, codes)
        if likeness is not None:
            _likeness(page, likeness, curves)
        if results and records:
            _ranking(page, results)
            _residuals(page, results, records)
    return page


def add_refit_check(
    page: Page,
    heading: str,
    trellis: Trellis,
    curves: pd.DataFrame,
    results: Sequence[Score],
    records: Inputs,
) -> None:
    _trellis(page, heading, trellis, curves, None)
    add_refit_scores(page, results, records)


def add_refit_scores(page: Page, results: Sequence[Score], records: Inputs) -> None:
    if results:
        _ranking(page, results, "These are the records of the fit, which favours it. ")
        _residuals(page, results, records)


def _trellis(
    page: Page,
    heading: str,
    trellis: Trellis,
    curves: pd.DataFrame,
    points: pd.DataFrame | None,
    codes: pd.DataFrame | None = None,
) -> None:
    page.section(heading)
    mean = " A weighted mean is that of ln median." if curves["model"].map(is_mean).any() else ""
    for name, figure in progress(trellis_figures(trellis, curves, points, codes), "Trellis plots"):
        page.figure(name, figure, f"Median motion against {name}. The bands span ±1 total σ.{mean}")
    page.paragraph(trellis.geometry())


def _likeness(page: Page, likeness: Likeness, curves: pd.DataFrame) -> None:
    # It imports scipy's clustering, which the other reports can do without.
    from itagmpe.reports.likeness_plots import likeness_figure

    page.section(
        "How alike the models are",
        "The distance between two models is the root mean square difference of their ln medians, "
        f"over the curves of {listed(likeness.measures)} against distance, inside their ranges "
        "or not. 0.7 is a factor of 2. Sigma plays no part.",
    )
    caption = (
        "The dendrogram joins groups at the mean distance between their members. On the map, "
        "models that lie close together predict alike."
    )
    page.figure("likeness", likeness_figure(likeness, colours(curves["model"])), caption)
    numbers = range(1, len(likeness.labels) + 1)
    table = likeness.matrix().set_axis(["Model", *map(str, numbers)], axis="columns")
    table.insert(0, "", numbers)
    page.table(table, ".2f", "likeness.csv")


def _ranking(page: Page, results: Sequence[Score], caution: str = "", file: str = "") -> None:
    table = ranking_table(results)
    page.section("Ranking", caution.strip())
    caption = (
        "Scores by measure. Lower LLH and EDR are better. A positive bias means that recordings "
        "exceed predictions. τ is the scatter between events, and φ that within them."
    )
    # In the order that the models were given, as in the trellis plots.
    hues = colours(score.candidate.label for score in results)
    if len(hues) > 1:
        figure = weights_figure(table.attrs["weights"], hues)
        page.figure(
            "weights", figure, "The likelier a model makes the records, the more it weighs."
        )
    page.figure("scores", scores_figure(table, hues), caption)
    page.paragraph(
        "The logic tree's weights follow each model's mean LLH (Scherbaum et al. 2009, in bits) "
        "over the measures. EDR (Kale and Akkar 2013), the bias and the deviations are in ln units."
    )
    weights = table.attrs["weights"]
    means = table.groupby("model")[["llh", "edr", "share_outside"]].mean().loc[list(weights)]
    means.columns = ["Mean LLH", "Mean EDR", "Share outside its range"]
    means.insert(0, "Weight", list(weights.values()))
    page.table(means.rename_axis("Model").reset_index(), minor=means.columns[2:])
    first = ["model", "imt", "weight", "llh", "bias"]
    others = [name for name in table if name not in (*first, "component", "share_outside")]
    page.table(table[first + others], "z.3f", file=file, minor=others)


def _residuals(page: Page, results: Sequence[Score], records: Inputs) -> None:
    page.section("Residuals", "A residual is ln observed less ln predicted.")
    candidates = list(dict.fromkeys(score.candidate for score in results))
    for number, candidate in enumerate(progress(candidates, "Residual plots"), start=1):
        scores = [score for score in results if score.candidate is candidate]
        caption = f"Residuals of {candidate.label}, with each bin's mean and standard deviation."
        if len(scores) > MOST_MEASURES:
            caption += f" {MOST_MEASURES} of the {len(scores)} measures are drawn."
        page.figure(f"residuals_{number}", residuals_figure(scores, records), caption)
