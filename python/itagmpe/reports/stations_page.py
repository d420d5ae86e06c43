"""The page of `fit --form stations`."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from itagmpe.fitting.stations.study import FEW_RECORDS
from itagmpe.measures import Measure
from itagmpe.models.stations.terms_file import FILE_NAME, StationTerms
from itagmpe.reports.drawing.maps import CREDIT
from itagmpe.reports.drawing.page import Page, text_of
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.station_plots import (
    CURVE_REACH,
    curve_drawing,
    curve_positions,
    map_figure,
    overview_figure,
    term_matrix,
)
from itagmpe.tabular.notes import counted, listed

_STYLE = """<style>
.stations { display: grid; grid-template-columns: repeat(auto-fill, 152px); gap: 0.7rem 0.6rem;
            font-size: 0.72rem; line-height: 1.25; }
.stations svg { display: block; background: #f5f5f5; }
.stations path { fill: none; stroke: #1f77b4; }
.stations .zero { stroke: #999; } .stations .band { fill: #c6dbef; stroke: none; }
.stations .line { stroke-width: 1.5; } .stations .dot { stroke-width: 5; stroke-linecap: round; }
</style>"""
_HEADINGS = {
    "imt": "Measure",
    "constant": "Constant",
    "constant_error": "Its error",
    "tau": "τ",
    "phi_s2s": "φ S2S",
    "phi_0": "φ₀",
    "sigma": "σ",
    "base_sigma": "Base σ",
    "n_records": "Records",
    "n_events": "Events",
    "n_stations": "Stations",
}


def stations_page(terms: StationTerms, deviations: pd.DataFrame, flatfile: str) -> Page:
    page = Page(f"Station terms on {terms.base.name}, from {Path(flatfile).name}")
    measures = [x for x, each in terms.measures.items() if each.n_records[:-1].any()]
    page.answer(_answer(terms, measures[0]))
    shown = list(dict.fromkeys([measures[0], min(measures, key=lambda x: abs(x.period - 1))]))
    has_term = terms.measures[measures[0]].n_records[:-1] > 0
    with styled():
        if (has_term & ~np.isnan(terms.stations.lon)).any():
            figure, has_borders = map_figure(terms, shown)
            caption = (
                "Red stations shake more than the base model says for their Vs30, and blue ones "
                "less. A larger dot has more records."
            )
            page.figure("map", figure, f"{caption} {CREDIT}" if has_borders else caption)
        caption = "A term with few records is drawn towards 0."
        page.figure("terms", overview_figure(terms, measures[0]), caption)
    page.section(
        "Constant and deviations",
        "In ln units. The constant applies at every site. τ is between earthquakes, φ S2S between "
        "stations, and φ₀ what is left; σ is that of all three, for a site with no term, "
        "and base σ the base model's own.",
    )
    hidden = ("constant_error", "base_sigma", "n_records", "n_events", "n_stations")
    minor = [_HEADINGS[x] for x in hidden]
    table = deviations[list(_HEADINGS)].rename(columns=_HEADINGS)
    page.table(table, file="deviations.csv", minor=minor)
    _add_curves(page, terms)
    return page


def _answer(terms: StationTerms, measure: Measure) -> str:
    own = terms.measures[measure]
    counts = own.n_records[:-1]
    is_good = counts >= FEW_RECORDS
    chosen, which = (is_good, "those") if is_good.any() else (counts > 0, "the stations")
    low, high = np.exp(np.percentile(own.term[:-1][chosen], [5, 95]))
    errors = np.median(own.total_error[:-1][chosen]), own.total_error[-1]
    at_station, elsewhere = (math.hypot(own.tau, own.phi_0, error) for error in errors)
    return (
        f"{counted(int((counts > 0).sum()), 'station')} have a term for {measure}, "
        f"{is_good.sum():,} of them from {FEW_RECORDS} records or more. At nine in ten of {which}, "
        f"the term multiplies the median by {low:.2g} to {high:.2g}; σ is about {at_station:.2f} "
        f"there, against {elsewhere:.2f} at any other site. Every site also takes the constant, a "
        f"factor of {math.exp(own.constant):.2f}."
    )


def _add_curves(page: Page, terms: StationTerms) -> None:
    peaks = [measure for measure in terms.measures if measure.kind != "SA"]
    spectrum = sorted(measure for measure in terms.measures if measure.kind == "SA")
    measures, stations = [*peaks, *spectrum], terms.stations
    across = [str(x) for x in (measures if len(spectrum) < 2 else peaks)]
    if len(spectrum) > 1:
        across.append(f"SA from {spectrum[0].period:g} to {spectrum[-1].period:g} s (logarithmic)")
    page.section(
        "Each station",
        f"Its term, with ±1 error. From the left: {listed(across)}. The grey line is the base "
        f"model with its constant, and the edges are {math.exp(CURVE_REACH):.0f} times above and "
        f"below. The numbers are in {FILE_NAME}.",
    )
    values, errors = (term_matrix(terms, name, measures) for name in ("term", "error"))
    positions = curve_positions(measures)
    cards = []
    for number in np.flatnonzero(~np.isnan(values).all(axis=1)):
        vs30 = "" if np.isnan(stations.vs30[number]) else f", {stations.vs30[number]:.0f} m/s"
        cards.append(
            f"<div><b>{text_of(stations.ids[number])}</b> "
            f"{counted(int(stations.records[number]), 'record')}{vs30}"
            f"{curve_drawing(positions, len(peaks), values[number], errors[number])}</div>"
        )
    page.parts.append(f'{_STYLE}<div class="stations">{"".join(cards)}</div>')
