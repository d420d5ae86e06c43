"""Sets a refit beside the published model and the records."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.comparison.curves import Trellis, a_few, curves
from itagmpe.comparison.scoring import Score, score_if_possible
from itagmpe.fitting.methods import Method, Result
from itagmpe.fitting.stochastic.study import Study
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure
from itagmpe.models.description import VERTICAL
from itagmpe.models.papers.bindi_2011 import BindiEtAl2011Horizontal, BindiEtAl2011Vertical
from itagmpe.models.sites import MECHANISMS, UNKNOWN_MECHANISM
from itagmpe.models.specification import Specification
from itagmpe.selection.candidates import Candidate, OwnRelation


def check_refit(
    fitted: Candidate,
    method: Method,
    results: Sequence[Result],
    records: Flatfile,
) -> tuple[Trellis, pd.DataFrame, list[Score]]:
    """The trellis of both, its curves, and their scores."""
    measures = list(dict.fromkeys(result.measure for result in results))
    published = _published(fitted.component(measures[0]), method.published.description.name)

    # The curves are for the data's own range, and their commonest site class and mechanism.
    sample = max((result.sample for result in results), key=len)
    limits = (*method.published.sites.limits, 0.0)
    site = min(int(np.bincount(sample.site.astype(int)).argmax()), 3)
    mechanism = min(int(np.bincount(sample.mechanism).argmax()), MECHANISMS.index("strike-slip"))
    settings = {"vs30": round(limits[site]) + 100, "rake": (-90, 90, 0)[mechanism]}
    if site == 3:
        settings["vs30"] = 150
    magnitudes = _panel_magnitudes(sample.magnitude)
    drawn = fitted
    if (sample.mechanism == UNKNOWN_MECHANISM).all() and "rake" in fitted.relation.inputs:
        drawn = _with_options(fitted, mechanism="unknown")
    trellis = Trellis.checked([drawn], a_few(measures), magnitudes, settings=settings)
    table = curves(trellis, [drawn, published], records.notes)
    rivals = [fitted, published]
    if "rake" in fitted.relation.inputs and (records.given("ec8") != b"").all():
        rivals = [_with_options(each, site_class="ec8") for each in rivals]
    return trellis, table, _scores(records, rivals, measures)


def check_stochastic(done: Study, records: Flatfile) -> tuple[Trellis, pd.DataFrame, list[Score]]:
    """The same for the stochastic form, beside ITA10 and at the data's median Vs30."""
    data = done.problem.data
    fitted = Candidate("Refit", OwnRelation(Specification("WeakMotionRVT", done.options())))
    rivals = [fitted, _published(data.component, BindiEtAl2011Horizontal.description.name)]
    settings = {} if data.vs30 is None else {"vs30": round(np.median(data.vs30))}
    magnitudes = _panel_magnitudes(data.magnitude)
    trellis = Trellis.checked(rivals, a_few(data.measures), magnitudes, settings=settings)
    return trellis, curves(trellis, rivals, records.notes), _scores(records, rivals, data.measures)


def _published(component: str, horizontal: str) -> Candidate:
    name = BindiEtAl2011Vertical.description.name if component == VERTICAL else horizontal
    return Candidate(name, OwnRelation(Specification(name, {})))


def _panel_magnitudes(magnitudes: Array) -> Array:
    return np.linspace(magnitudes.min(), magnitudes.max(), 7)[1::2].round(1)


def _with_options(candidate: Candidate, **added: str) -> Candidate:
    name, options = candidate.relation.portable
    return Candidate(candidate.label, OwnRelation(Specification(name, {**options, **added})))


def _scores(records: Flatfile, rivals: list[Candidate], measures: Sequence[Measure]) -> list[Score]:
    """Against the published model where it has every measure; otherwise the refit alone."""
    has_all = not any(rivals[1].refusal(measure) for measure in measures)
    for candidates in (rivals, rivals[:1]) if has_all else (rivals[:1],):
        failure = f"{candidates[-1].label} is not scored"
        if scores := score_if_possible(records, candidates, measures, failure):
            records.notes.discard(records.unstated_note())  # The fit says what it takes it for.
            return scores
    return []
