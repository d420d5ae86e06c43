"""The page of `hv`: a figure for each station."""

import math
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from itagmpe.reports.drawing.page import Page
from itagmpe.reports.drawing.style import log_x_axis, panels, styled
from itagmpe.tabular.notes import counted
from itagmpe.tabular.progress import progress
from itagmpe.waveforms.saving import file_stem

_LEGEND: dict[str, dict[str, Any]] = {
    "geometric mean": {"color": "#1f5fa8"},
    "± one standard deviation": {"color": "#1f5fa8", "alpha": 0.2, "linewidth": 6},
    "peak": {"color": "#c23b22", "marker": "o", "markersize": 4, "linestyle": "none"},
}


def hv_report(curves: pd.DataFrame, peaks: pd.DataFrame, rejected: pd.DataFrame) -> Page:
    page = Page("H/V spectral ratios")
    page.section(
        "Peaks",
        "Frequencies are in Hz. H/V finds a site's resonance, but understates its amplification "
        "where the vertical is amplified too, as in deep basins.",
    )
    page.table(peaks)
    page.section("Stations")
    by_station = curves.groupby(["station_id", "method"])
    with styled():
        for peak in progress(peaks.itertuples(), "Drawing", len(peaks)):
            curve = by_station.get_group((peak.station_id, peak.method))
            source = "noise window" if peak.method == "noise" else "earthquake S window"
            caption = f"{peak.station_id}, from {counted(peak.windows, source)}."
            name = f"hv_{peak.method}_{file_stem(peak.station_id)}"
            page.figure(name, _figure(curve, peak), caption)
    if len(rejected):
        page.section("Rejected records")
        page.table(rejected[["record_id", "reason", "detail"]])
    return page


def _figure(curve: pd.DataFrame, peak: Any) -> Figure:
    figure, [[axes]] = panels(1, 1, _LEGEND)
    frequency = curve["frequency"]
    axes.fill_between(
        frequency, curve["hv_low"], curve["hv_high"], color="#1f5fa8", alpha=0.2, lw=0
    )
    axes.plot(frequency, curve["hv"], **_LEGEND["geometric mean"])
    axes.axhline(1, color="#777777", linewidth=0.6)
    title = peak.station_id
    if math.isfinite(peak.peak_frequency):
        axes.plot(peak.peak_frequency, peak.peak_amplitude, **_LEGEND["peak"])
        title += f": peak of {peak.peak_amplitude:.2f} at {peak.peak_frequency:.3g} Hz"
    log_x_axis(axes, min(frequency.max() / frequency.min(), 149))
    axes.margins(x=0)
    axes.set(title=title, xlabel="Frequency (Hz)", ylabel="H/V", ylim=(0, None))
    return figure
