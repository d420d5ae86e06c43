"""The report of `calibrate`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from itagmpe.calibration.parameters import SLOPE, SLOPE_PIVOT
from itagmpe.calibration.results.tables import path_errors, site_errors
from itagmpe.calibration.study import Study
from itagmpe.reports import calibration_plots, term_plots
from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.resample_plots import resamples_figure
from itagmpe.tabular.notes import counted

_PAIRS = (("spreading_near", "q0"), ("q0", "q_exponent"), ("kappa", "stress_drop"))
_LARGEST_EVENTS = 20


def calibration_report(study: Study, tables: Mapping[str, pd.DataFrame]) -> Page:
    data = study.data
    page = Page(f"A region calibrated by the {study.settings.method} method")
    with styled():
        page.section(
            "Parameters",
            f"From {counted(len(data), 'record')} of {counted(len(data.event_ids), 'event')} at "
            f"{counted(len(data.station_ids), 'station')}. Low and high are the 5th and 95th "
            f"percentiles of {counted(study.settings.bootstrap, 'resample')} of the events.",
        )
        page.table(tables["uncertainties"], ".4g")
        _tradeoffs(page, study, tables)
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
        page.section("Predictions")
        page.figure(
            "predictions",
            calibration_plots.prediction_figure(study),
            "Medians of the calibrated model. ITA10 is drawn for comparison, for a point source "
            f"{calibration_plots.ITA10_DEPTH:g} km deep; nothing was fitted to it.",
        )
    return page


def _tradeoffs(page: Page, study: Study, tables: Mapping[str, pd.DataFrame]) -> None:
    page.section(
        "What the data do not resolve",
        "Each row is a refit. Where the level (a factor on the whole spectrum) is not 1, the path "
        "rests on the distance terms alone. The slope is that of ln stress drop on magnitude, "
        f"about Mw {SLOPE_PIVOT:g}. Δχ² takes the model's form to be true, so on real "
        "data even tens are not decisive. The last column is the PGA of Mw 6 at "
        f"{np.median(study.data.distances):.0f} km, over that of the best fit.",
    )
    short = {"stress_drop": "Δσ", "kappa": "κ", "q0": "Q0", "q_exponent": "η"}
    short |= {"spreading_near": "near", "spreading_far": "far", "magnitude_shift": "ΔMw"}
    short |= {"extra_chi_square": "Δχ²", "pga_ratio": "PGA ratio", SLOPE: "slope"}
    shown = tables["tradeoffs"].round({"extra_chi_square": 1})
    shown["extra_chi_square"] += 0.0  # not -0
    page.table(shown.rename(columns=short), ".4g")
    draws = study.resamples.parameters
    pairs = [pair for pair in _PAIRS if set(pair) <= set(draws)]
    if pairs and len(draws):
        caption = "The parameters of each resample of the events."
        page.figure("resamples", resamples_figure(draws, study.values, pairs), caption)
        page.section("Correlations", "Among the resamples.")
        page.table(tables["correlations"], ".2f")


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
        "model's path. The moment is held at the magnitude's.",
    )
    page.figure(
        "corners",
        calibration_plots.corners_figure(study),
        "Each event's corner frequency and Brune stress drop, with the model's path and κ.",
    )
    page.section("The largest events", "Moment is in N·m, and events.csv has them all.")
    page.table(events.nlargest(_LARGEST_EVENTS, "mag"), ".3g")


def _sites(page: Page, study: Study) -> None:
    page.section("Sites")
    caption = "Site terms, relative to the model's site, with the number of records."
    if len(study.data.station_ids) > term_plots.MOST_STATIONS:
        caption += f" These {term_plots.MOST_STATIONS} have most; site_terms.csv has them all."
    page.figure("site_terms", term_plots.site_figure(study, site_errors(study)), caption)
