"""A simulated fault: from above, among its sites, and face on."""

import contextlib
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from itagmpe.arrays import Array
from itagmpe.geometry import sphere
from itagmpe.reports.drawing.maps import draw_borders
from itagmpe.simulation.scenario import Place
from itagmpe.simulation.source import Source
from itagmpe.tabular.output import printable

_STAR: dict[str, Any] = {"marker": "*", "ms": 11, "mfc": "white", "mec": "black", "ls": ""}
_MOST_LABELS, _FEWEST_FOR_CONTOURS = 15, 60
# As a share of the map's extent.
_CROWDED = 0.15


def short_label(name: str) -> str:
    return textwrap.wrap(printable(name), 24, break_on_hyphens=False)[0]


def _label_sites(axes: Axes, labels: Sequence[str], lon: Array, lat: Array) -> None:
    """Above each site, or on the far side from a close neighbour."""
    spots = lon * math.cos(math.radians(lat.mean())) + 1j * lat
    apart = spots[:, None] - spots
    sizes = np.abs(apart) + np.diag(np.full(len(spots), np.inf))
    halo = {"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.5}
    for index, label in enumerate(labels):
        away = apart[index, sizes[index].argmin()]
        is_crowded = sizes[index].min() < _CROWDED * np.abs(apart).max()
        is_below = is_crowded and away.imag < 0
        axes.annotate(
            label,
            (lon[index], lat[index]),
            (0, -5 if is_below else 5),
            textcoords="offset points",
            ha="center" if not is_crowded else "right" if away.real < 0 else "left",
            va="top" if is_below else "bottom",
            size=7,
            bbox=halo,
        )


def map_figure(source: Source, places: Sequence[Place], table: pd.DataFrame) -> tuple[Figure, bool]:
    """The map, and whether a coast or a border is on it."""
    origin = source.fault.origin

    def unwrapped(lon: Any) -> Array:
        """Continuous across the 180th meridian."""
        return np.asarray((lon - origin[0] + 180) % 360 - 180 + origin[0])

    lon = unwrapped(np.array([place.site.lon for place in places]))
    lat = np.array([place.site.lat for place in places])
    figure = Figure((7.4, 3.9))
    margins = {"left": 0.085, "right": 0.985, "bottom": 0.07, "top": 0.98, "wspace": 0.2}
    both = figure.subplots(1, 2, gridspec_kw=margins)
    for axes, column in zip(both, ("PGA (cm/s²)", "PGV (cm/s)"), strict=True):
        values = table[column].to_numpy()
        scale = LogNorm(values.min() / 1.2, values.max() * 1.2)
        is_dense = False
        if len(places) >= _FEWEST_FOR_CONTOURS:
            levels = np.geomspace(values.min() / 1.01, values.max() * 1.01, 16)
            with contextlib.suppress(RuntimeError, ValueError):  # the sites may lie on a line
                axes.tricontourf(lon, lat, values, levels, norm=scale, cmap="YlOrRd")
                is_dense = True
        size, rim = (3, 0.1) if is_dense else (45, 0.5)
        dots = axes.scatter(
            lon, lat, size, values, norm=scale, cmap="YlOrRd", ec="black", lw=rim, zorder=3
        )
        dots.set_rasterized(is_dense)
        for part, rim_nodes in zip(source.fault.parts, source.fault.outlines(), strict=True):
            for nodes, weight in ((rim_nodes, 0.7), (part[0], 2.2)):
                x, y = sphere.displaced(*origin, nodes[:, 0], nodes[:, 1])
                axes.plot(unwrapped(x), y, color="black", lw=weight)
        epicentre = source.onset(1).hypocentre
        axes.plot(unwrapped(epicentre.lon), epicentre.lat, zorder=4, **_STAR)
        if len(places) <= _MOST_LABELS:
            _label_sites(axes, [short_label(place.site.id) for place in places], lon, lat)
        axes.margins(0.02 if is_dense else 0.14)
        axes.set_aspect(1 / max(math.cos(math.radians(origin[1])), 0.05), adjustable="datalim")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.ticklabel_format(useOffset=False)
        axes.set_xlabel("Longitude")
        bar = figure.colorbar(
            dots, ax=axes, location="bottom", pad=0.15, fraction=0.07, label=column
        )
        span = values.max() / values.min()
        steps = (1,) if span > 300 else (1, 2, 5) if span > 5 else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
        bar.ax.xaxis.set_major_locator(LogLocator(subs=steps))
        bar.ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        bar.ax.xaxis.set_minor_formatter(NullFormatter())
        axes.apply_aspect()
        has_borders = draw_borders(axes)
    both[0].set_ylabel("Latitude")
    return figure, has_borders


def fault_figure(source: Source) -> Figure:
    fault, onset, slip = source.fault, source.onset(1), source.slip(1)
    figure = Figure((6.0, float(np.clip(4.6 * fault.width / fault.length, 0.9, 3.2)) + 0.65))
    below = 0.5 / figure.get_figheight()
    axes = figure.subplots(gridspec_kw={"left": 0.1, "right": 0.92, "bottom": below, "top": 0.96})
    down = np.linspace(0, fault.width, len(slip) + 1)
    lines = 0.4 if slip.size <= 1000 else 0
    mesh = axes.pcolormesh(
        source.subfaults.edges * fault.length, down, slip / slip.mean(), ec="white", lw=lines
    )
    mesh.set(cmap="Blues", clim=(0, max(2.5, 1.2 * slip.max() / slip.mean())))
    if np.ptp(slip):
        figure.colorbar(mesh, ax=axes, label="Slip over its mean", fraction=0.05, pad=0.03)

    fine = fault.cells(40, [max(2, round(80 * x / fault.length)) for x in fault.lengths])
    spread = np.linalg.norm(fine.centres - fault.at(onset.along, onset.down), axis=-1)
    x = (fine.edges[1:] + fine.edges[:-1]) / 2 * fault.length
    y = (np.arange(40) + 0.5) / 40 * fault.width
    fronts = axes.contour(x, y, spread / source.rupture_velocity, 6, colors="black", linewidths=0.6)
    axes.clabel(fronts, fmt="%g", fontsize=7)
    axes.plot(onset.along * fault.length, onset.down * fault.width, clip_on=False, **_STAR)
    axes.set(xlabel="Along strike (km)", ylabel="Down dip (km)", aspect="equal")
    axes.set(xlim=(0, fault.length), ylim=(fault.width, 0))
    axes.grid(visible=False)
    return figure
