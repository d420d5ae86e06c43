"""The report of `scenario`."""

import textwrap

import numpy as np
import pandas as pd

from itagmpe.comparison.curves import a_few
from itagmpe.measures import Measure
from itagmpe.models import macroseismic
from itagmpe.reports.drawing.maps import CREDIT
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.scenario_plots import Panel, distance_figure, maps_figure
from itagmpe.shaking.conditioning import CORRELATION
from itagmpe.shaking.study import Study
from itagmpe.shaking.tables import MEAN, answer, leading_model

_MOST_MAPS, _MOST_ROWS = 8, 40
_HEADERS = {
    "model": "Model",
    "imt": "Measure",
    "largest_median": "Largest median",
    "unit": "Unit",
    "sigma": "Sigma",
    "event_term": "Event term",
    "site_id": "Site",
}


class _Maps:
    def __init__(self, shaking: pd.DataFrame, stations: pd.DataFrame | None) -> None:
        self.model = leading_model(shaking)
        self._sites = dict(list(shaking.groupby(["model", "imt"], sort=False)))
        self._stations = {} if stations is None else dict(list(stations.groupby(["model", "imt"])))

    def has(self, measure: Measure) -> bool:
        return (self.model, str(measure)) in self._sites

    def sites(self, measure: Measure, model: str = "") -> pd.DataFrame:
        return self._sites[model or self.model, str(measure)]

    def stations(self, measure: Measure, model: str = "") -> pd.DataFrame | None:
        return self._stations.get((model or self.model, str(measure)))

    def median(self, measure: Measure, model: str = "") -> Panel:
        title = f"{measure} ({measure.unit})"
        if model:
            title = f"{title}, {textwrap.wrap(model, 34, break_on_hyphens=False)[0]}"
        seen = self.stations(measure, model)
        return Panel(
            title,
            "intensity" if measure.is_intensity else "motion",
            self.sites(measure, model)["median"].to_numpy(),
            None if seen is None else seen.assign(value=seen["observed"]),
        )


def scenario_report(
    study: Study, shaking: pd.DataFrame, stations: pd.DataFrame | None, summary: pd.DataFrame
) -> Page:
    page = Page(f"The shaking of a magnitude {study.rupture.mag:g} earthquake")
    page.answer(answer(study, summary))
    maps = _Maps(shaking, stations)
    first, *others = (each for each in study.measures if maps.has(each))
    # An intensity stands beside the first measure, since it is what most readers look for.
    others.sort(key=lambda each: not each.is_intensity)
    records = (
        " A station has the colour of its own record, on its own ground." if study.stations else ""
    )
    with styled():
        figure = maps_figure(study, [maps.median(each) for each in (first, *others[:1])])
        page.figure("shaking", figure, f"The median shaking.{records} {CREDIT}")
        _summary(page, study, summary)
        if rest := others[1 : 1 + _MOST_MAPS]:
            page.section("Other measures")
            figure = maps_figure(study, [maps.median(each) for each in rest])
            page.figure("measures", figure, f"The median shaking.{records}")
        if stations is not None:
            _conditioning(page, study, maps, stations)
        if len(study.candidates) > 1:
            page.section("Each model")
            labels = [each.label for each in study.candidates[:_MOST_MAPS]]
            figure = maps_figure(study, [maps.median(first, x) for x in labels], one_scale=True)
            page.figure("models", figure, f"The median {first} by each model, on one scale.")
        _distances(page, study, shaking, stations)
    return page


def _summary(page: Page, study: Study, summary: pd.DataFrame) -> None:
    text = "Sigma is in ln units, or in degrees for an intensity."
    if study.stations is not None:
        text += " The event term is how far the whole earthquake lies above the model, in ln units."
    if any(each.is_mcs for each in study.measures):
        text += f" MCS follows from the peak motion by {macroseismic.SOURCE}."
    page.section("The largest medians", text)
    shown = summary.assign(**{x: summary[x].map("{:.3f}".format) for x in ("lon", "lat")})
    page.table(
        shown.rename(columns=_HEADERS), ".3g", "summary.csv", ("Sigma", "Site", "lon", "lat")
    )


def _conditioning(page: Page, study: Study, maps: _Maps, stations: pd.DataFrame) -> None:
    page.section(
        "What the records change",
        "Every site moves with the earthquake's own residual. Near a station it also follows that "
        f"station's, over the distances of {CORRELATION}, and its sigma falls.",
    )
    motions = (x for x in study.measures if not x.is_intensity and maps.stations(x) is not None)
    if (measure := next(motions, None)) is not None:
        sites, seen = maps.sites(measure), maps.stations(measure)
        assert seen is not None
        ratio = (sites["median"] / sites["unconditioned_median"]).to_numpy()
        shown = [
            Panel(
                f"{measure} over the model's own",
                "ratio",
                ratio,
                seen.assign(value=np.exp(seen["residual"])),
            ),
            Panel(
                f"Sigma of {measure} (ln units)",
                "sigma",
                sites["sigma"].to_numpy(),
                seen.assign(value=np.nan),
            ),
        ]
        caption = "The conditioned median over the unconditioned one, and the sigma that is left."
        page.figure("conditioning", maps_figure(study, shown), caption)
    own = stations[stations["model"] == leading_model(stations)]
    own = own[own["imt"] == own["imt"].iloc[0]].sort_values("rjb")
    page.paragraph(
        f"The nearest stations, for {own['imt'].iloc[0]} in {own['unit'].iloc[0]}. A residual is "
        "the record less the unconditioned median, in ln units; rjb is in km, and vs30 in m/s."
    )
    columns = ["station_id", "rjb", "observed", "unconditioned_median", "residual", "vs30"]
    page.table(own[columns][:_MOST_ROWS], ".3g", "stations.csv", minor=columns[3::2])


def _distances(
    page: Page, study: Study, shaking: pd.DataFrame, stations: pd.DataFrame | None
) -> None:
    page.section("Against distance")
    drawn = [
        str(each)
        for each in (study.measures if len(study.measures) <= 6 else a_few(study.measures))
    ]
    caption = "Each site's median by each model. Sites above the fault are drawn at 1 km."
    if stations is not None:
        caption += " The medians are not conditioned."
        if len(study.candidates) == 1:
            caption += " A dash is the median on a station's own ground."
    own = shaking[shaking["imt"].isin(drawn) & (shaking["model"] != MEAN)]
    page.figure("distance", distance_figure(own, stations), caption)
