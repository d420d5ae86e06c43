"""The page of `hv`: the peaks, and a figure with SESAME's criteria for each curve."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from itagmpe.reports.drawing.page import Page, text_of
from itagmpe.reports.drawing.style import colours, log_x_axis, panels, styled
from itagmpe.tabular.notes import counted, listed
from itagmpe.tabular.progress import progress
from itagmpe.waveforms.hv import LEAST_PEAK
from itagmpe.waveforms.saving import file_stem

_LEGEND: dict[str, dict[str, Any]] = {
    "geometric mean": {"color": "#1f5fa8"},
    "± one standard deviation": {"color": "#1f5fa8", "alpha": 0.2, "linewidth": 6},
    "peak": {"color": "#c23b22", "marker": "o", "markersize": 4, "linestyle": "none"},
    "each window's peak": {"color": "#555555", "marker": "|", "linestyle": "none"},
}
# More curves than these are summed up in the answer, drawn without names, and folded.
_MOST_SAID, _MOST_NAMED, _MOST_OPEN = 2, 10, 3
_HEADINGS = {
    "station_id": "curve",
    "peak_frequency": "f0 (Hz)",
    "peak_amplitude": "A0",
    "reliable": "reliable",
    "clear": "clear",
    "windows": "windows",
    "windows_rejected": "rejected",
    "method": "method",
}


def hv_report(
    curves: pd.DataFrame,
    peaks: pd.DataFrame,
    criteria: pd.DataFrame,
    rejected: pd.DataFrame,
    own_peaks: Mapping[Any, Sequence[float]],
) -> Page:
    """`own_peaks` are the frequencies of the windows' peaks, by station and method."""
    page, rows = Page("H/V spectral ratios"), list(peaks.itertuples())
    page.answer(_answer(rows))
    by_curve = curves.groupby(["station_id", "method"])
    drawn = [(peak, by_curve.get_group((peak.station_id, peak.method))) for peak in rows]

    def add_figure(peak: Any, curve: pd.DataFrame) -> None:
        source = "noise window" if peak.method == "noise" else "earthquake S window"
        caption = f"{peak.station_id}, from {counted(peak.windows, source)}."
        figure = _figure(curve, peak, own_peaks[peak.station_id, peak.method])
        page.figure(f"hv_{peak.method}_{file_stem(peak.station_id)}", figure, caption)

    with styled():
        if len(rows) == 1:
            add_figure(*drawn[0])
        else:
            page.figure("hv", _overview(drawn), "The mean curves, with their peaks.")
        page.section(
            "Peaks",
            "H/V finds a site's resonance, but understates its amplification where the vertical "
            "is amplified too, as in deep basins. For noise, SESAME's guidelines call a curve "
            "reliable if it meets three criteria, and its peak clear if it meets five of six.",
        )
        shown = peaks[list(_HEADINGS)].rename(columns=_HEADINGS)
        for verdict in ("reliable", "clear"):
            shown[verdict] = shown[verdict].map(_yes_or_no)
        page.table(shown, ".3g", "peaks.csv", minor=("rejected", "method"))
        if len(rows) > 1 or len(criteria):
            page.section("Each curve" if len(rows) > 1 else "SESAME's criteria")
        for peak, curve in progress(drawn, "Drawing", len(drawn)):
            if len(rows) > 1:
                opening = "<details open>" if len(rows) <= _MOST_OPEN else "<details>"
                page.parts.append(f"{opening}<summary>{text_of(_verdict(peak))}</summary>")
                add_figure(peak, curve)
            if peak.method == "noise":
                _criteria_table(page, criteria[criteria["station_id"] == peak.station_id])
            page.parts.append("</details>" if len(rows) > 1 else "")
    if len(rejected):
        page.section("Rejected records")
        page.table(rejected[["record_id", "reason", "detail"]], file="rejected.csv")
    return page


def _yes_or_no(flag: Any) -> Any:
    return math.nan if pd.isna(flag) else "yes" if flag else "no"


def _criteria_table(page: Page, criteria: pd.DataFrame) -> None:
    if len(criteria):
        limits = criteria["must_be"] + " " + criteria["limit"].map("{:.3g}".format)
        values = [
            round(x) if x >= 1000 else f"{x:.3g}".replace("nan", "") for x in criteria["value"]
        ]
        shown = criteria[["criterion"]].assign(met=criteria["met"].map(_yes_or_no), value=values)
        page.table(shown.assign(**{"must be": limits, "for": criteria["group"]}), minor=("for",))


def _verdict(peak: Any) -> str:
    if not peak.peak_amplitude >= LEAST_PEAK:
        return f"{peak.station_id} has no peak that reaches {LEAST_PEAK:g}."
    text = (
        f"{peak.station_id} peaks at {peak.peak_frequency:.3g} Hz, with {peak.peak_amplitude:.2f}"
    )
    if peak.method != "noise":
        return f"{text}."
    curve = "reliable" if peak.reliable else "not reliable"
    return f"{text}: the curve is {curve}, and the peak {'clear' if peak.clear else 'not clear'}."


def _answer(peaks: Sequence[Any]) -> str:
    if len(peaks) <= _MOST_SAID:
        return " ".join(map(_verdict, peaks))
    at = [peak.peak_frequency for peak in peaks if peak.peak_amplitude >= LEAST_PEAK]
    text = f"{len(at):,} of {len(peaks):,} curves have a peak that reaches {LEAST_PEAK:g}"
    if len(at) > _MOST_OPEN:
        text += f", from {min(at):.3g} to {max(at):.3g} Hz"
    elif at:
        text += f", at {listed(f'{each:.3g}' for each in at)} Hz"
    if noise := [peak for peak in peaks if peak.method == "noise"]:
        sound = sum(peak.reliable == 1 and peak.clear == 1 for peak in noise)
        text += f". By SESAME's criteria, {sound:,} of {len(noise):,} are reliable and clear"
    return f"{text}."


def _finish(axes: Axes, frequency: Any, title: str) -> None:
    axes.axhline(1, color="#777777", linewidth=0.6)
    log_x_axis(axes, min(frequency.max() / frequency.min(), 149))
    axes.set(title=title, xlabel="Frequency (Hz)", ylabel="H/V", ylim=(0, None))
    axes.set_xlim(frequency.min(), max(frequency.max(), 1.01 * frequency.min()))


def _overview(drawn: Sequence[tuple[Any, pd.DataFrame]]) -> Figure:
    has_both = len({peak.method for peak, _ in drawn}) > 1
    labels = [f"{x.station_id} ({x.method})" if has_both else x.station_id for x, _ in drawn]
    lines = {label: {"color": colour} for label, colour in colours(labels).items()}
    is_named = len(drawn) <= _MOST_NAMED
    figure, [[axes]] = panels(1, 1, lines if is_named else {})
    for label, (peak, curve) in zip(labels, drawn, strict=True):
        axes.plot(curve["frequency"], curve["hv"], lw=1.3 if is_named else 0.6, **lines[label])
        axes.plot(peak.peak_frequency, peak.peak_amplitude, "o", markersize=4, **lines[label])
    _finish(axes, pd.concat([curve["frequency"] for _, curve in drawn]), "")
    return figure


def _figure(curve: pd.DataFrame, peak: Any, own_peaks: Sequence[float]) -> Figure:
    legend = _LEGEND if peak.windows > 1 else {x: _LEGEND[x] for x in ("geometric mean", "peak")}
    figure, [[axes]] = panels(1, 1, legend)
    frequency = curve["frequency"]
    axes.plot(frequency, curve["hv"], **_LEGEND["geometric mean"])
    if peak.windows > 1:
        low, high = curve["hv_low"], curve["hv_high"]
        axes.fill_between(frequency, low, high, color="#1f5fa8", alpha=0.2, lw=0)
        foot, marks = axes.get_xaxis_transform(), _LEGEND["each window's peak"]
        axes.plot(own_peaks, np.full(len(own_peaks), 0.03), transform=foot, **marks)
    title = peak.station_id
    if math.isfinite(peak.peak_frequency):
        axes.plot(peak.peak_frequency, peak.peak_amplitude, **_LEGEND["peak"])
        title += f": peak of {peak.peak_amplitude:.2f} at {peak.peak_frequency:.3g} Hz"
    _finish(axes, frequency, title)
    return figure
