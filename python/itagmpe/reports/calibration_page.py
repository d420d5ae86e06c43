"""The report of `calibrate`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from itagmpe.calibration.parameters import SLOPE_PIVOT
from itagmpe.calibration.results.tables import path_errors, region_options, site_errors
from itagmpe.calibration.study import Study
from itagmpe.calibration.verdict import Verdict
from itagmpe.reports import calibration_plots, term_plots
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.estimate_sections import add_parameters, add_tradeoffs, add_verdict
from itagmpe.tabular.notes import counted

_PAIRS = (("spreading_near", "q0"), ("q0", "q_exponent"), ("kappa", "stress_drop"))
_LARGEST_EVENTS = 20
_TRADEOFFS = (
    "The level is a factor on the whole spectrum. The slope is that of ln stress drop on "
    f"magnitude, about Mw {SLOPE_PIVOT:g}. Δχ² takes the model's form to be true, so on real data "
    "even tens are not decisive."
)
_EVENT_COLUMNS = {
    "event_id": "event",
    "mw": "Mw",
    "mag": "given",
    "mag_type": "as",
    "stress_drop": "stress drop, MPa",
    "corner_frequency": "corner, Hz",
    "resolved": "resolved",
    "moment": "moment, N·m",
    "records": "records",
}


def calibration_report(study: Study, verdict: Verdict, tables: Mapping[str, pd.DataFrame]) -> Page:
    data = study.data
    page = Page(f"A region calibrated by the {study.settings.method} method")
    with styled():
        add_verdict(page, verdict, region_options(study))
        add_parameters(
            page,
            study.estimates,
            f"{counted(len(data), 'record')} of {counted(len(data.event_ids), 'event')} at "
            f"{counted(len(data.station_ids), 'station')}",
        )
        if study.is_fitted.any():
            _magnitudes(page, study)
        add_tradeoffs(page, study.estimates, tables["tradeoffs"], _TRADEOFFS, _PAIRS)
        page.section("Data")
        page.figure(
            "data",
            calibration_plots.data_figure(study),
            "The records, with the distance nodes as ticks; how many are usable at each frequency; "
            "and what the three terms leave of each record.",
        )
        _path(page, study)
        _sources(page, study, tables["events"])
        _sites(page, study)
    return page


def _magnitudes(page: Page, study: Study) -> None:
    shifts = (study.data.magnitudes - study.given_magnitudes)[study.is_fitted]
    page.section(
        "Moment magnitudes",
        f"The Mw of {counted(len(shifts), 'event')} is fitted to the spectra. Less the given "
        f"magnitude it is {shifts.mean():+.2f} on average, with a deviation of {shifts.std():.2f}.",
    )
    caption = "Each event's Mw against the magnitude that was given."
    page.figure("magnitudes", calibration_plots.magnitudes_figure(study), caption)


def _path(page: Page, study: Study) -> None:
    page.section("Path")
    page.figure(
        "distance_terms",
        term_plots.distance_figure(study, path_errors(study)),
        f"Distance terms ± their standard error, relative to {study.reference_distance:g} km.",
    )
    page.figure(
        "attenuation",
        calibration_plots.attenuation_figure(study),
        "Left: one exponent for all distances, fitted with Q at each frequency. Right: Q at each "
        "frequency with the model's spreading; a missing point would be negative.",
    )
    if not np.isnan(study.durations).all():
        caption = (
            "Durations of the band-passed velocity. On the right they are those of the higher "
            "bands, over 0.7 and less the source's 1/fc."
        )
        if study.peaks:
            low, high = np.exp([np.nanmin(study.peaks.bias), np.nanmax(study.peaks.bias)])
            caption += (
                f" With them, the recorded peaks average {low:.2f} to {high:.2f} times those of "
                "random vibration theory, by frequency."
            )
        page.figure("durations", calibration_plots.durations_figure(study), caption)


def _sources(page: Page, study: Study, events: pd.DataFrame) -> None:
    page.section("Sources")
    page.figure(
        "source_terms",
        term_plots.excitation_figure(study),
        "Excitation: each event's acceleration spectrum at the reference distance and site.",
    )
    page.figure(
        "source_spectra",
        term_plots.event_spectra_figure(study),
        "Some events, from the largest to the smallest, brought to the reference distance by the "
        "model's path. The moment is held at that of its Mw.",
    )
    page.figure(
        "corners",
        calibration_plots.corners_figure(study),
        "Each event's corner frequency and Brune stress drop, with the model's path and κ.",
    )
    page.section("The largest events")
    largest = events.nlargest(_LARGEST_EVENTS, "mw")[list(_EVENT_COLUMNS)]
    page.table(largest.rename(columns=_EVENT_COLUMNS), ".3g", "events.csv", ["as", "records"])


def _sites(page: Page, study: Study) -> None:
    page.section("Sites")
    caption = "Site terms, relative to the model's site, with the number of records."
    if len(study.data.station_ids) > term_plots.MOST_STATIONS:
        caption += f" These {term_plots.MOST_STATIONS} have most; site_terms.csv has them all."
    page.figure("site_terms", term_plots.site_figure(study, site_errors(study)), caption)
