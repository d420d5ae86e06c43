"""Hazard spectra and curves, and the earthquakes behind them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from itagmpe.codes.spectra import CodeSpectra
from itagmpe.psha.results import MEAN, Hazard
from itagmpe.reports.code_lines import CODE_LINES
from itagmpe.reports.drawing.style import colours, log_x_axis, log_y_axis, panels

_ACROSS = 3
_FEW_PERIODS = 4
_MOST_COLOURED, _LEADING = 20, 7
_GREY: dict[str, Any] = {"color": "#bbbbbb", "linewidth": 0.6, "zorder": 1.5}


def lines_of(hazard: Hazard) -> dict[str, dict[str, Any]]:
    """Of many models, only those with the largest shares of the mean get a colour."""
    labels = named = hazard.labels[:-1]
    if len(labels) > _MOST_COLOURED:
        shares = np.zeros(len(labels))
        if hazard.shares is not None:
            shares = np.nan_to_num(hazard.shares).sum(axis=(0, 2, 3))
        named = [labels[k] for k in sorted(np.argsort(-shares, kind="stable")[:_LEADING])]
    lines = dict.fromkeys(labels, _GREY)
    lines |= {label: {"color": hue, "linewidth": 1.1} for label, hue in colours(named).items()}
    return lines | {MEAN: {"color": "black", "linewidth": 2}}


def _legend(lines: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    named = {label: line for label, line in lines.items() if line is not _GREY}
    others = len(lines) - len(named)
    return named | ({f"{others} other models": _GREY} if others else {})


def _grid(
    count: int, legend: dict[str, Any], beside: float = 0.0, **sharing: Any
) -> tuple[Figure, Iterator[tuple[Axes, bool]]]:
    """Its axes, each with whether it is first in its row. `beside` is spare inches at the right.

    Each row has its own titles and labels, and one or two panels are made larger.
    """
    across = 2 if count == 4 else min(count, _ACROSS)
    figure, grid = panels(-(-count // across), across, legend, **sharing)
    width, height = figure.get_size_inches()
    below = grid[-1, 0].get_position().y0 * height
    panel = {1: (4.6, 2.9), 2: (3.1, 2.5), 3: (2.05, 1.75)}[across]
    width = 0.65 + across * (panel[0] + 0.28) - 0.1 + beside
    height = below + len(grid) * (panel[1] + 0.68) - 0.4
    figure.set_size_inches(width, height)
    for (row, column), axes in np.ndenumerate(grid[::-1]):
        corner = 0.65 + column * (panel[0] + 0.28), below + row * (panel[1] + 0.68)
        axes.set_position(np.array([*corner, *panel]) / [width, height, width, height])
    for spare in grid.ravel()[count:]:
        spare.remove()
    is_first = itertools.cycle([True] + [False] * (across - 1))
    return figure, zip(grid.ravel()[:count], is_first, strict=False)


def axis_label(hazard: Hazard, m: int) -> str:
    return f"{hazard.imts[m]} ({hazard.units[m]})".removesuffix(" ()")


def spectra_figure(
    hazard: Hazard, codes: CodeSpectra | None, cases: Sequence[tuple[int, int]]
) -> Figure:
    """A panel for each site and return period."""
    lines = lines_of(hazard)
    order = np.argsort(hazard.periods)[: np.isfinite(hazard.periods).sum()]
    periods = hazard.periods[order]
    shapes = {x: codes.shape(x, hazard.is_vertical) for x in codes.settings.code} if codes else {}
    # A line through a few ordinates is far from the spectrum between them, so it is kept faint.
    look = {"markersize": 2} if len(periods) > _FEW_PERIODS else {"markersize": 4, "linewidth": 0.4}
    legend = _legend(lines | {name: CODE_LINES[name] for name in shapes})
    figure, grid = _grid(len(cases), legend, sharey=True)
    for (axes, is_first), (site, p) in zip(grid, cases, strict=True):
        for label, motions in zip(hazard.labels, hazard.spectra[site, :, :, p], strict=True):
            axes.plot(periods, motions[order], marker="o", **lines[label] | look)
        for name, shape in shapes.items():
            if np.isfinite((one := shape[site, p]).a):
                dense = one.periods()[one.periods() <= periods[-1]]
                axes.plot(dense, one.at(dense), **CODE_LINES[name])
        place = f"{hazard.sites.name(site)}, " if len(hazard.sites) > 1 else ""
        axes.set(title=f"{place}{hazard.return_periods[p]:,g} years", xlabel="Period (s)")
        axes.set_xlim(-0.02 * periods[-1], 1.02 * periods[-1])
        if is_first:
            axes.set_ylabel("Vertical SA (g)" if hazard.is_vertical else "SA (g)")
    figure.axes[0].set_ylim(bottom=0)
    return figure


def curves_figure(
    hazard: Hazard, of_codes: dict[str, Any], cases: Sequence[tuple[int, int]]
) -> Figure:
    """A panel for each site and measure."""
    lines = lines_of(hazard)
    labels = hazard.labels[-hazard.curves.shape[1] :]
    marks: dict[str, Any] = {
        x: CODE_LINES[x] | {"linestyle": "", "marker": "D", "markersize": 4} for x in of_codes
    }
    shown = [
        name for name, x in of_codes.items() if any(np.isfinite(x[each]).any() for each in cases)
    ]
    legend = _legend({label: lines[label] for label in labels} | {x: marks[x] for x in shown})
    figure, grid = _grid(len(cases), legend, sharey=True)
    wanted = 1 / np.array(hazard.return_periods)
    # The axis takes in the return periods, and some of each curve even if that is far from them.
    means = np.array([hazard.annual_rates(hazard.curves[site, -1, m]) for site, m in cases])
    starts, ends = (np.nan_to_num(x, nan=wanted.max()) for x in (means[:, 0], means[:, -1]))
    lowest = min(wanted.min() / 20, starts[starts > 0].min(initial=1) / 100)
    highest = max(wanted.max() * 30, ends.max() * 10)
    for (axes, is_first), (site, m) in zip(grid, cases, strict=True):
        rates, levels = hazard.annual_rates(hazard.curves[site, :, m]), hazard.levels[m]
        for label, own in zip(labels, rates, strict=True):
            axes.plot(levels, np.where(own > 0, own, np.nan), **lines[label])
        for name in shown:
            axes.plot(of_codes[name][site, m], wanted, **marks[name])
        for years, rate in zip(hazard.return_periods, wanted, strict=True):
            axes.axhline(rate, color="#777777", linewidth=0.6, linestyle=":")
            place = axes.get_yaxis_transform()
            axes.text(0.02, rate, f"{years:,g} y", transform=place, va="bottom", fontsize=6.5)
        # A curve that levels off below the highest rate starts where it begins to fall.
        top = min(highest, 0.8 * np.nanmax(rates, initial=0))
        first = max(int((np.nanmin(np.nan_to_num(rates, nan=np.inf), axis=0) > top).sum()) - 1, 0)
        last = min(int((rates > lowest).any(axis=0).sum()), len(levels) - 1)
        span = levels[[first, last]] if last > first else levels[[0, -1]]
        if span[0] > 0:
            log_x_axis(axes, span[1] / span[0])
        log_y_axis(axes)
        axes.set(xlim=span, ylim=(lowest, highest), xlabel=axis_label(hazard, m))
        axes.set_title(hazard.sites.name(site) if len(hazard.sites) > 1 else "")
        if is_first:
            axes.set_ylabel("Exceedances a year")
    return figure


def shares_figure(hazard: Hazard, site: int, p: int) -> Figure:
    """Each model's share of the mean, and any share from outside its range, by measure."""
    assert hazard.shares is not None
    lines = lines_of(hazard)
    del lines[MEAN]
    outside = None if hazard.outside is None else hazard.outside[site, :, :, p, 0]
    parts = {"Share of the mean's hazard": hazard.shares[site, :, :, p]} if len(lines) > 1 else {}
    if outside is not None and np.isfinite(outside).any():
        parts["Share from outside the model's range"] = outside
    figure, grid = _grid(len(parts), _legend(lines), sharey=True)
    places = np.arange(len(hazard.imts))
    names = [
        imt.removeprefix("SA(").removesuffix(")") if imt.startswith("SA(") else imt
        for imt in hazard.imts
    ]
    step = -(-len(places) // 12)
    for (axes, is_first), (title, shares) in zip(grid, parts.items(), strict=True):
        for label, own in zip(lines, shares, strict=True):
            axes.plot(places, 100 * own, marker="o", markersize=2.5, **lines[label], clip_on=False)
        axes.set_xticks(places[::step], names[::step], fontsize=7)
        axes.set(title=title, ylim=(0, 100), xlabel="Measure, or period of SA (s)")
        if is_first:
            axes.set_ylabel("Per cent")
    return figure


def disaggregation_figure(hazard: Hazard, cases: Sequence[tuple[int, int, int]]) -> Figure:
    """Shares by magnitude and distance, for each site, measure and return period."""
    found = hazard.disaggregation
    assert found is not None
    cells = [found.rates[case].sum(axis=-1) for case in cases]
    shares = np.array([100 * each / each.sum() for each in cells])
    # As far as any panel has all but a hundredth of its hazard.
    reach = max((shares.sum(axis=1).cumsum(axis=1) < 99).sum(axis=1).max() + 1, 3)
    figure, grid = _grid(len(cases), {}, 0.6, sharey=True)
    for (axes, is_first), (site, m, p), share in zip(grid, cases, shares, strict=True):
        mesh = axes.pcolormesh(
            found.distance_edges,
            found.mag_edges,
            np.where(share >= 0.05, share, np.nan),
            cmap=mpl.colormaps["YlOrRd"],
            vmin=0,
            vmax=shares.max(),
        )
        best = found.controlling((site, m, p)) or {}
        corner = best["distance_from"], best["mag_from"]
        size = best["distance_to"] - corner[0], best["mag_to"] - corner[1]
        axes.add_patch(Rectangle(corner, *size, fill=False, linewidth=1.4, clip_on=False))
        axes.plot(best["mean_distance"], best["mean_mag"], "k+", markersize=7)
        place = f"{hazard.sites.name(site)}, " if len(hazard.sites) > 1 else ""
        axes.set_title(f"{place}{hazard.imts[m]}, {hazard.return_periods[p]:,g} years")
        axes.set_xlim(0, found.distance_edges[min(reach, len(found.distance_edges) - 1)])
        axes.set_xlabel("Rupture distance (km)")
        if is_first:
            axes.set_ylabel("Magnitude")
    box, inch = figure.axes[0].get_position(), 1 / figure.get_figwidth()
    bar = figure.add_axes((1 - 0.66 * inch, box.y0, 0.12 * inch, box.height))
    figure.colorbar(mesh, cax=bar, label="Share of the hazard (per cent)")
    return figure
