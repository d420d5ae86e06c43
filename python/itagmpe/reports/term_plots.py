"""A calibration's distance, source and site terms, against its model."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator

from itagmpe.arrays import Array
from itagmpe.calibration.results import curves
from itagmpe.calibration.study import Study
from itagmpe.reports.drawing.style import log_x_axis, log_y_axis, panels
from itagmpe.tabular.output import printable

DISTANCE, FREQUENCY = "Hypocentral distance, km", "Frequency, Hz"
POINTS: dict[str, Any] = {"color": "C0", "marker": "o", "markersize": 2.5, "linestyle": ""}
MODEL: dict[str, Any] = {"color": "black", "linewidth": 1.0}
_PEAKS: dict[str, Any] = POINTS | {"color": "C1", "marker": "^"}
_THEORY: dict[str, Any] = MODEL | {"color": "C1"}
MOST_STATIONS = 24
_MOST_EVENTS = 300
_ACROSS = 4


def spread_out(count: int, most: int) -> Array:
    """The places of at most so many, evenly among them all."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def log_axes(axes: Axes, x: Array | None) -> None:
    """Call it after drawing. Without `x`, that axis stays linear."""
    if x is not None:
        log_x_axis(axes, float(x.max() / x.min()))
    log_y_axis(axes)
    low, high = axes.get_ylim()
    if high < 100 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
    if high < 100 * low or 0.005 < low < high < 5000:
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def _grid(count: int, legend: dict[str, Any], x: str, y: str) -> tuple[Figure, list[Axes]]:
    across = min(count, _ACROSS)
    figure, grid = panels(-(-count // across), across, legend, sharex=True, sharey=True)
    for axes in grid.flat[count:]:
        axes.remove()
    for axes in grid.flat[count - across : count]:
        axes.set_xlabel(x)
        axes.tick_params(labelbottom=True)
    for axes in grid[:, 0]:
        axes.set_ylabel(y)
    return figure, list(grid.flat[:count])


def distance_figure(study: Study, errors: Array) -> Figure:
    frequencies, nodes = study.data.frequencies, study.inversion.scheme.nodes
    columns, distances = spread_out(len(frequencies), 8), np.geomspace(nodes[0], nodes[-1], 100)
    is_occupied = study.inversion.node_records() >= 1e-9
    legend = {"Fourier amplitudes": POINTS, "Their model": MODEL}
    if study.peaks:
        legend |= {"Band-passed peaks": _PEAKS, "Their model, by random vibration": _THEORY}
    figure, grid = _grid(len(columns), legend, DISTANCE, "Attenuation")
    model = np.exp(curves.modelled_path(study, distances))
    for axes, column in zip(grid, columns, strict=True):
        shown = is_occupied[:, column]
        x, y = nodes[shown], study.terms.path[shown, column]
        error = np.minimum(errors[shown, column], 2)
        axes.vlines(x, np.exp(y - error), np.exp(y + error), color="C0", linewidth=0.8)
        axes.plot(x, np.exp(y), **POINTS)
        axes.plot(distances, model[:, column], **MODEL)
        if study.peaks and not np.isnan(study.peaks.bias[column]):
            axes.plot(x, np.exp(study.peaks.recorded.path[shown, column]), **_PEAKS)
            axes.plot(x, np.exp(study.peaks.predicted.path[shown, column]), **_THEORY)
        axes.set_title(f"{frequencies[column]:.3g} Hz")
    log_axes(grid[0], nodes)
    return figure


def excitation_figure(study: Study) -> Figure:
    data, frequencies = study.data, study.data.frequencies
    scale = mpl.colors.Normalize(data.magnitudes.min() - 0.01, data.magnitudes.max() + 0.01)
    palette = mpl.colormaps["viridis"]
    magnitudes = np.unique(np.linspace(data.magnitudes.min(), data.magnitudes.max(), 4).round(1))
    legend = {f"Mw {each:g}": {"color": palette(scale(each))} for each in magnitudes}
    figure, [[left, right]] = panels(1, 2, legend | {"Model": MODEL})
    for event in np.argsort(data.magnitudes)[spread_out(len(data.event_ids), _MOST_EVENTS)]:
        line = {"color": palette(scale(data.magnitudes[event])), "linewidth": 0.5, "alpha": 0.6}
        left.plot(frequencies, np.exp(study.terms.source[event]), **line)
        right.plot(frequencies, np.exp(study.sources.residuals[event]), **line)
    for magnitude in magnitudes:
        left.plot(frequencies, curves.modelled_source(study, magnitude), **MODEL)
    right.axhline(1, **MODEL)
    left.set(xlabel=FREQUENCY, ylabel=f"Fourier amplitude at {study.reference_distance:g} km, m/s")
    right.set(xlabel=FREQUENCY, ylabel="Source term / model")
    for axes in (left, right):
        log_axes(axes, frequencies)
    return figure


def event_spectra_figure(study: Study) -> Figure:
    data, sources = study.data, study.sources
    events = np.argsort(-data.magnitudes)[spread_out(len(data.event_ids), 8)]
    legend = {"Source term": POINTS, "ω² model, with the event's own corner": MODEL}
    figure, grid = _grid(len(events), legend, FREQUENCY, "Fourier amplitude, m/s")
    for axes, event in zip(grid, events, strict=True):
        magnitude = data.magnitudes[event]
        terms = curves.modelled_source(study, magnitude) * np.exp(sources.residuals[event])
        axes.plot(data.frequencies, terms, **POINTS)
        model = curves.modelled_source(study, magnitude, sources.stress_drops[event])
        axes.plot(data.frequencies, model, **MODEL)
        corner = f"{sources.corners[event]:.2g} Hz" if sources.is_resolved[event] else "unresolved"
        axes.set_title(f"{printable(data.event_ids[event])[:18]}: Mw {magnitude:.1f}, fc {corner}")
    log_axes(grid[0], data.frequencies)
    return figure


def site_figure(study: Study, errors: Array) -> Figure:
    """Of the stations with most records."""
    data, frequencies = study.data, study.data.frequencies
    counts = np.bincount(data.stations)
    stations = np.sort(np.argsort(-counts, kind="stable")[:MOST_STATIONS])
    line, ratio = {"color": "C0"}, {"color": "0.5", "linewidth": 0.8, "linestyle": "--"}
    legend: dict[str, Any] = {"Site term, ± its standard error": line}
    if "vertical" in data.measures:
        legend["H/V of the S windows, ± σ"] = ratio
    figure, grid = _grid(len(stations), legend, FREQUENCY, "Amplification")
    for axes, station in zip(grid, stations, strict=True):
        hv = curves.ln_hv_ratios(study, station)
        for centre, width, style in (
            (hv.mean(axis=0).filled(np.nan), hv.std(axis=0).filled(np.nan), ratio),
            (study.terms.site[station], np.minimum(errors[station], 2), line),
        ):
            if not np.isnan(centre).all():
                band = np.exp([centre - width, centre + width])
                axes.fill_between(frequencies, *band, color=style["color"], alpha=0.2, linewidth=0)
                axes.plot(frequencies, np.exp(centre), **style)
        axes.set_title(f"{printable(data.station_ids[station])[:24]} ({counts[station]})")
    log_axes(grid[0], frequencies)
    return figure
