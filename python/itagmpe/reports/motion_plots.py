"""Simulated motions: traces, and peaks and spectra beside ITA10."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from itagmpe.arrays import Array
from itagmpe.measures import GRAVITY_CM_S2
from itagmpe.models import describe
from itagmpe.prediction import predict
from itagmpe.reports.drawing.style import log_x_axis, log_y_axis, panels
from itagmpe.reports.rupture_plots import short_label
from itagmpe.simulation.results import Run, statistics
from itagmpe.simulation.scenario import Place
from itagmpe.waveforms.measuring import SCALARS

_ITA10 = "BindiEtAl2011Horizontal"
_SIMULATED, _SECOND = "tab:blue", "tab:orange"
_LEGEND = {"Simulated": {"color": _SIMULATED}, "ITA10": {"color": "black", "linestyle": "--"}}


def _draw_ita10(axes: Axes, x: Array, run: Run, imts: Any, **site: Any) -> None:
    event = run.worker.scenario.record(run.places[0], 1).event
    with warnings.catch_warnings(action="ignore"):  # the caption gives its range
        model = predict(_ITA10, imts, mag=event.mw, rake=event.rake, **site)
    median, spread = (
        model.median * (GRAVITY_CM_S2 if model.units[0] == "g" else 1),
        np.exp(model.sigma),
    )
    axes.fill_between(x, median / spread, median * spread, color="black", alpha=0.08, lw=0)
    axes.plot(x, median, color="black", linestyle="--", lw=1)


def _title(place: Place) -> str:
    return f"{short_label(place.site.id)}, Rjb {place.receiver.distances['rjb']:.1f} km"


def decay_figure(run: Run) -> Figure:
    figure, grid = panels(1, 2, _LEGEND)
    rjb = np.array([place.receiver.distances["rjb"] for place in run.places])
    vs30 = np.median([place.site.vs30 for place in run.places])
    spread = statistics(run.values[..., :2])
    line = np.geomspace(0.8, max(1.4 * rjb.max(), 30), 80)
    for index, (imt, unit) in enumerate((("PGA", "cm/s²"), ("PGV", "cm/s"))):
        axes, x = grid[0, index], np.maximum(rjb, 1)
        _draw_ita10(axes, line, run, imt, rjb=line, vs30=vs30)
        style: dict[str, Any] = {"color": _SIMULATED, "rasterized": len(x) > 200}
        axes.vlines(x, spread["p16"][:, index], spread["p84"][:, index], lw=0.6, **style)
        axes.plot(x, spread["median"][:, index], "o", ms=3 if len(x) < 100 else 1, **style)
        log_x_axis(axes, line[-1] / line[0])
        log_y_axis(axes)
        axes.set(xlabel="Rjb (km; less than 1 is at 1)", ylabel=f"{imt} ({unit})")
    return figure


def traces_figure(run: Run, sites: Sequence[int]) -> Figure:
    figure = Figure((7.4, 1.15 * len(sites) + 0.55))
    height = figure.get_figheight()
    margins = {"left": 0.085, "right": 0.985, "bottom": 0.45 / height, "top": 1 - 0.22 / height}
    grid = figure.subplots(len(sites), 2, squeeze=False, gridspec_kw=margins | {"hspace": 0.55})
    for (left, right), index in zip(grid, sites, strict=True):
        place = run.places[index]
        series = next(run.worker.scenario.series(place, [1]))
        energy = np.cumsum(series.first**2 + series.second**2)
        start, end = series.time[np.searchsorted(energy, energy[-1] * np.array([1e-4, 0.9995]))]
        margin = 0.1 * (end - start) + 0.5
        shown = (series.time > start - margin) & (series.time < end + margin)
        for samples, colour in ((series.second, _SECOND), (series.first, _SIMULATED)):
            velocity = (np.cumsum(samples) - samples / 2) * series.dt
            left.plot(series.time[shown], samples[shown], color=colour, lw=0.4)
            right.plot(series.time[shown], velocity[shown], color=colour, lw=0.6)
        left.set_title(_title(place), loc="left")
        left.set_ylabel("cm/s²")
        right.set_ylabel("cm/s")
        for axes in (left, right):
            axes.margins(x=0)
    for axes in grid[-1]:
        axes.set_xlabel("Time (s)")
    return figure


def spectra_figure(run: Run, sites: Sequence[int]) -> Figure:
    columns = min(3, len(sites))
    figure, grid = panels(-(-len(sites) // columns), columns, _LEGEND, sharex=True, sharey=True)
    periods, tabulated = np.array(run.worker.measurer.periods), describe(_ITA10).periods
    spread = statistics(run.values[list(sites), ..., len(SCALARS) :])
    for row, (axes, index) in enumerate(zip(grid.flat, sites, strict=False)):
        place = run.places[index]
        site = {"rjb": place.receiver.distances["rjb"], "vs30": place.site.vs30}
        _draw_ita10(axes, np.array(tabulated), run, [f"SA({x})" for x in tabulated], **site)
        low, high = spread["p16"][row], spread["p84"][row]
        axes.fill_between(periods, low, high, color=_SIMULATED, alpha=0.25, lw=0)
        marker = "o" if len(periods) < 8 else ""
        axes.plot(periods, spread["median"][row], color=_SIMULATED, marker=marker, ms=3)
        axes.set_title(_title(place))
        log_x_axis(axes, 1000)
        log_y_axis(axes)
        if row >= len(sites) - columns:
            axes.set_xlabel("Period (s)")
            axes.tick_params(labelbottom=True)
        if row % columns == 0:
            axes.set_ylabel("SA (cm/s²)")
    for axes in grid.flat[len(sites) :]:
        axes.remove()
    return figure
