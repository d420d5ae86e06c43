"""The page of `hazard`."""

import numpy as np
import pandas as pd

from itagmpe.codes.spectra import CodeSpectra
from itagmpe.psha import tables, wording
from itagmpe.psha.cautions import range_text
from itagmpe.psha.results import FEW_SITES, Hazard
from itagmpe.reports import hazard_plots as plots
from itagmpe.reports.drawing.maps import CREDIT
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled

_MOST_PERIODS, _MOST_MAPS = 6, 12


def hazard_report(hazard: Hazard, codes: CodeSpectra | None) -> Page:
    where = hazard.sites.name(0) if len(hazard.sites) == 1 else f"{len(hazard.sites):,} sites"
    page = Page(f"Seismic hazard at {where}")
    page.answer(wording.answer(hazard, codes))
    main = wording.main_site(hazard)
    has_hazard = np.isfinite(hazard.spectra).any(axis=(1, 2, 3))
    sites = np.flatnonzero(has_hazard).tolist() if len(hazard.sites) <= FEW_SITES else [main]
    with styled():
        if len(hazard.sites) > FEW_SITES:
            _maps(page, hazard, codes)
        if has_hazard.any() and np.isfinite(hazard.periods).sum() > 1:
            _spectra(page, hazard, codes, sites)
            _values(page, hazard, codes)
            _curves(page, hazard, codes, sites)
        else:
            _curves(page, hazard, codes, sites or [main])
            _values(page, hazard, codes)
        _shares(page, hazard, main)
        _disaggregation(page, hazard, sites)
    if codes:
        _code(page, hazard, codes, sites or [main])
    return page


def _return_periods(hazard: Hazard) -> list[int]:
    """The main one first, and as many others as a page has room for."""
    order = dict.fromkeys([hazard.main_period, *range(len(hazard.return_periods))])
    return list(order)[:_MOST_PERIODS]


def _spectra(page: Page, hazard: Hazard, codes: CodeSpectra | None, sites: list[int]) -> None:
    page.section("Uniform hazard spectra")
    caption = "The motion that is exceeded once in the return period, on average, at each period. "
    caption += "Only the dots are computed, and PGA is at 0 s. "
    caption += "The mean is read from the weighted mean of the curves."
    if len(hazard.sites) > FEW_SITES:
        caption = f"At the site of the highest hazard. {caption}"
    periods = [
        p for p in _return_periods(hazard) if np.isfinite(hazard.spectra[sites, ..., p]).any()
    ]
    if len(sites) == 1:
        cases = [(sites[0], p) for p in sorted(periods)]
        page.figure("spectra", plots.spectra_figure(hazard, codes, cases), caption)
        return
    for p in periods[:3]:
        name = "spectra" if p == periods[0] else f"spectra_{hazard.return_periods[p]:g}"
        cases = [(site, p) for site in sites if np.isfinite(hazard.spectra[site, ..., p]).any()]
        page.figure(name, plots.spectra_figure(hazard, codes, cases), caption)


def _values(page: Page, hazard: Hazard, codes: CodeSpectra | None) -> None:
    if np.isfinite(hazard.spectra).any():
        page.table(pd.DataFrame(wording.summary(hazard, codes)), ".3g", "spectra.csv")


def _curves(page: Page, hazard: Hazard, codes: CodeSpectra | None, sites: list[int]) -> None:
    if not hazard.curves.size:
        return
    page.section("Hazard curves")
    measures = hazard.main_measures if len(sites) <= 3 else hazard.main_measures[:1]
    cases = [(site, m) for site in sites for m in measures]
    figure = plots.curves_figure(hazard, tables.code_motions(hazard, codes), cases)
    caption = "How often each motion is exceeded. Dotted lines are the return periods."
    page.figure("curves", figure, f"{caption} curves.csv has every measure.")


def _shares(page: Page, hazard: Hazard, site: int) -> None:
    m, p = hazard.main_measures[0], hazard.main_period
    if hazard.shares is None or not np.isfinite(hazard.shares[site, :, :, p]).any():
        return
    has_outside = hazard.outside is not None and np.isfinite(hazard.outside[site, :, :, p]).any()
    if len(hazard.models) == 1 and not has_outside:
        return
    case = f"{hazard.return_periods[p]:,g} years"
    case += f" at {hazard.sites.name(site)}" if len(hazard.sites) > 1 else ""
    text = (
        "A model's share is its part of the exceedances of the mean's motion: one that gives more "
        "than its weight is pulling the mean up."
    )
    if has_outside:
        text += (
            " Outside its range a model is extrapolated: that share is of the exceedances of its "
            "own motion, by ruptures of a magnitude or a distance that its records did not cover."
        )
    page.section("What each model gives", text)
    if len(hazard.imts) > 1:
        page.figure("shares", plots.shares_figure(hazard, site, p), f"For {case}.")
    page.paragraph(f"For {hazard.imts[m]} and {case}:")
    table = pd.DataFrame(
        {
            "model": hazard.labels[:-1],
            "region": [model.region or np.nan for model in hazard.models],
            "weight (%)": [100 * model.weight for model in hazard.models],
            "share of the mean (%)": 100 * hazard.shares[site, :, m, p],
        }
    )
    if hazard.outside is not None and has_outside:
        names = "outside its range (%)", "too small (%)", "too large (%)", "too far or near (%)"
        table[list(names)] = 100 * hazard.outside[site, :, m, p]
        table["range"] = [range_text(model) or "not stated" for model in hazard.models]
    page.table(table, ".0f", "shares.csv", minor=["region", *table.columns[5:]])


def _disaggregation(page: Page, hazard: Hazard, sites: list[int]) -> None:
    found = hazard.disaggregation
    if found is None:
        return
    measures = hazard.main_measures if len(sites) <= 3 else hazard.main_measures[:1]
    periods = sorted(_return_periods(hazard)[: 3 if len(sites) == 1 else 1])
    cases = [(site, m, p) for site in sites for p in periods for m in measures]
    earthquakes = {case: each for case in cases if (each := found.controlling(case))}
    if not earthquakes:
        return
    page.section(
        "The earthquakes that give the hazard",
        "The controlling earthquake is the bin of magnitude and rupture distance that most often "
        "exceeds the mean's motion. Its ε is the number of σ by which that motion lies above the "
        "median of the bin's ruptures.",
    )
    caption = "Disaggregation of the mean. The controlling bin is outlined, and + marks the mean "
    caption += "magnitude and distance. disaggregation.csv also divides each bin by ε."
    page.figure("disaggregation", plots.disaggregation_figure(hazard, list(earthquakes)), caption)
    rows = [
        {
            "site": hazard.sites.name(site) if len(hazard.sites) > 1 else np.nan,
            "years": f"{hazard.return_periods[p]:,g}",
            "measure": hazard.imts[m],
            "M": f"{each['mag_from']:g} to {each['mag_to']:g}",
            "distance (km)": f"{each['distance_from']:g} to {each['distance_to']:g}",
            "ε": each["epsilon"],
            "share (%)": round(100 * each["share"]),
            "mean M": each["mean_mag"],
            "mean distance (km)": each["mean_distance"],
            "mean ε": each["mean_epsilon"],
        }
        for (site, m, p), each in earthquakes.items()
    ]
    page.table(pd.DataFrame(rows), ".1f", "controlling.csv", minor=list(rows[0])[-3:])


def _code(page: Page, hazard: Hazard, codes: CodeSpectra, sites: list[int]) -> None:
    table = tables.code_table(hazard, codes)
    table = table[table["site_id"].isin(hazard.sites.ids[sites])]
    if table.empty:
        return
    page.section("The code's parameters")
    headers = {"site_id": "site", "model": "code", "return_period": "years", "ag": "ag (g)"}
    headers |= {"f0": "F0", "tc_star": "Tc* (s)", "s": "S", "eta": "η"}
    headers |= {name: f"{name.upper()} (s)" for name in ("tb", "tc", "td")}
    dropped = ["lon", "lat"] if len(hazard.sites) > 1 else ["lon", "lat", "site_id"]
    page.table(table.drop(columns=dropped).rename(columns=headers), ".3f", "code.csv")


def _maps(page: Page, hazard: Hazard, codes: CodeSpectra | None) -> None:
    from itagmpe.reports.hazard_maps import HazardMaps

    maps, main = HazardMaps(hazard.sites), hazard.main_period
    mean = hazard.spectra[:, -1]
    page.section("Maps")
    for p in _return_periods(hazard)[:3]:
        years = f"{hazard.return_periods[p]:,g} years"
        shown = {
            f"{hazard.imts[m]}, {years}": (
                np.where(hazard.is_above[:, m, p], np.inf, mean[:, m, p]),
                plots.axis_label(hazard, m),
            )
            for m in hazard.main_measures
            if np.isfinite(mean[:, m, p]).any()
        }
        if shown:
            figure = maps.motions(shown)
            caption = f"The mean hazard for {years}. Sites with no value are blank."
            if hazard.is_above[:, hazard.main_measures, p].any():
                caption += " Black is above the job's highest level."
            name = "map" if p == main else f"map_{hazard.return_periods[p]:g}"
            page.figure(name, figure, f"{caption} {CREDIT}" if maps.has_borders else caption)
    own = dict(zip(hazard.labels[:-1], hazard.spectra.swapaxes(0, 1), strict=False))
    others = dict(list(own.items())[:_MOST_MAPS]) if len(own) > 1 else {}
    others |= tables.code_motions(hazard, codes)
    for m in hazard.main_measures:
        ratios = {label: values[:, m, main] / mean[:, m, main] for label, values in others.items()}
        if ratios := {label: each for label, each in ratios.items() if np.isfinite(each).any()}:
            what = f"{hazard.return_periods[main]:,g}-year {hazard.imts[m]}"
            caption = f"The {what} of each, over that of the mean: red is higher."
            if len(own) > _MOST_MAPS:
                caption += f" Only the first {_MOST_MAPS} of the {len(own)} models are drawn."
            name = "".join(x if x.isalnum() or x == "." else "_" for x in hazard.imts[m]).strip("_")
            page.figure(f"ratios_{name}", maps.ratios(ratios, f"{what} over the mean's"), caption)
