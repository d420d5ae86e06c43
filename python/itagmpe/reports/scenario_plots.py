"""Maps of one earthquake's shaking, and its motion against distance."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from itagmpe.arrays import Array
from itagmpe.reports.drawing.dots import dots
from itagmpe.reports.drawing.maps import map_axes
from itagmpe.reports.drawing.style import colours, log_x_axis, log_y_axis, panels
from itagmpe.shaking.places import outlines, top_edges
from itagmpe.shaking.study import Study
from itagmpe.tabular.output import printable

Look = dict[str, Any]

_FAULT: Look = {"color": "black", "lw": 0.6}
_STAR: Look = {
    "marker": "*",
    "ms": 10,
    "mfc": "white",
    "mec": "black",
    "mew": 0.7,
    "ls": "",
}
_STATION: Look = {"marker": "^", "ms": 6, "mfc": "white", "mec": "black", "ls": ""}
# In inches: a map's width, and the room to its left, for its colour bar, and above and below it.
_MAP, _LEFT, _BAR, _ABOVE, _BELOW = 2.6, 0.58, 0.62, 0.3, 0.3
_MOST_LEVELS = 12
_MOST_POINTS = 5000


class Panel(NamedTuple):
    """`scale` is "motion", "intensity", "sigma" or "ratio". `stations` has lon, lat and value."""

    title: str
    scale: str
    values: Array
    stations: pd.DataFrame | None = None


def _round_levels(low: float, high: float) -> Array:
    """Round numbers that are evenly spread in logarithm."""
    for steps in (
        (1, 1.5, 2, 3, 4, 5, 7),
        (1, 1.5, 2, 3, 5, 7),
        (1, 2, 3, 5),
        (1, 2, 5),
        (1, 3),
        (1,),
    ):
        decades = np.arange(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
        every = np.outer(10.0**decades, steps).ravel()
        levels = every[np.searchsorted(every, low) - 1 : np.searchsorted(every, high, "right") + 1]
        if len(levels) <= _MOST_LEVELS:
            break
    return levels


def _levels(scale: str, values: Array) -> tuple[Array, str]:
    low, high = float(values.min()), float(values.max())
    if scale == "motion":
        return _round_levels(max(low, high * 1e-6), high), "YlOrRd"
    if scale == "intensity":
        # A degree's colour is centred on it.
        return np.arange(
            min(math.floor(low + 0.5), 2), max(math.floor(high + 0.5), 10) + 2
        ) - 0.5, "YlOrRd"
    if scale == "sigma":
        return np.asarray(MaxNLocator(8).tick_values(0, high * 1.001)), "Purples"
    factors = np.array([1.05, 1.25, 1.5, 2, 3, 5, 10, 100, 1e4])
    factors = factors[: max(2, np.searchsorted(factors, max(high, 1 / low)) + 1)]
    return np.r_[1 / factors[::-1], factors], "RdBu_r"


def _without_darkest(palette: str) -> ListedColormap:
    """On which the black of the fault and the stations would be lost."""
    low, high = {"Purples": (0, 0.7), "RdBu_r": (0.1, 0.9)}.get(palette, (0, 0.95))
    return ListedColormap(mpl.colormaps[palette](np.linspace(low, high, 256)))


def maps_figure(study: Study, shown: Sequence[Panel], one_scale: bool = False) -> Figure:
    """Two maps to a row, each with the fault, the epicentre and its own colour bar."""
    middle = study.rupture.hypocentre.lon

    def unwrapped(lon: Any) -> Array:
        """Continuous across the 180th meridian."""
        return np.asarray((lon - middle + 180) % 360 - 180 + middle)

    lon, lat = unwrapped(study.sites.lon), study.sites.lat
    edges, tops = (
        [np.column_stack([unwrapped(line[:, 0]), line[:, 1]]) for line in lines(study.rupture)]
        for lines in (outlines, top_edges)
    )
    limits, aspect = _extent(study, lon, lat, np.vstack(edges))
    columns, rows = min(len(shown), 2), math.ceil(len(shown) / 2)
    cell = _LEFT + _MAP + _BAR, _ABOVE + _MAP * aspect + _BELOW
    width, height = max(columns * cell[0], 4.2), rows * cell[1] + 0.3
    figure = Figure((width, height))
    has_stations = False
    for number, panel in enumerate(shown):
        left = (number % 2) * cell[0] + _LEFT
        bottom = height - (number // 2 + 1) * cell[1] + _BELOW
        box = np.array([left / width, bottom / height, _MAP / width, _MAP * aspect / height])
        axes = figure.add_axes(tuple(box))
        scaled = [each.values for each in shown] if one_scale else [panel.values]
        inside = _inside(panel.stations, unwrapped, limits)
        if inside is not None and not one_scale:
            scaled.append(inside["value"].dropna().to_numpy())
        levels, palette = _levels(panel.scale, np.concatenate(scaled))
        look: Look = {
            "cmap": _without_darkest(palette),
            "norm": BoundaryNorm(levels, 256, clip=True),
        }
        _draw_sites(axes, lon, lat, np.clip(panel.values, *levels[[0, -1]]), study, look)
        if inside is not None and len(inside):
            has_stations = True
            _draw_stations(axes, inside, look)
        _draw_fault(axes, study, edges, tops)
        map_axes(axes, *limits)
        axes.set_title(printable(panel.title))
        bar = figure.add_axes((box[0] + box[2] + 0.06 / width, box[1], 0.11 / width, box[3]))
        ticks = levels[1:] - 0.5 if panel.scale == "intensity" else levels
        figure.colorbar(mpl.cm.ScalarMappable(**look), bar, ticks=ticks, format="{x:.3g}")
        bar.minorticks_off()
    legend = {"Fault, with its top edge thick": _FAULT, "Epicentre": _STAR}
    legend |= {"Station": _STATION} if has_stations else {}
    handles = [Line2D([], [], **each) for each in legend.values()]
    figure.legend(handles, list(legend), loc="lower center", ncols=3, borderaxespad=0.1)
    return figure


def _draw_sites(
    axes: Axes, lon: Array, lat: Array, values: Array, study: Study, look: Look
) -> None:
    if shape := study.sites.shape:
        axes.contourf(
            *(x.reshape(shape) for x in (lon, lat, values)), look["norm"].boundaries, **look
        )
        return
    size = float(np.clip(2e4 / len(lon), 1, 45))
    edge: Look = {"edgecolors": "#333333", "linewidths": 0.4 if len(lon) < 300 else 0}
    axes.scatter(lon, lat, size, values, zorder=3, rasterized=True, **look, **edge)


def _draw_stations(axes: Axes, stations: pd.DataFrame, look: Look) -> None:
    hue: Look = (
        {"c": "white"} if stations["value"].isna().all() else {"c": stations["value"], **look}
    )
    marks: Look = {"marker": "^", "edgecolors": "black", "linewidths": 0.6, "zorder": 5}
    axes.scatter(stations["x"], stations["lat"], 34 if len(stations) < 60 else 14, **hue, **marks)


def _extent(study: Study, lon: Array, lat: Array, fault: Array) -> tuple[list[float], float]:
    """West, east, south and north, and the map's height over its width."""
    shrink = math.cos(math.radians((lat.min() + lat.max()) / 2))
    if study.sites.shape is None:
        lon, lat = np.r_[lon, fault[:, 0]], np.r_[lat, fault[:, 1]]
        half = 0.56 * max(np.ptp(lon) * shrink, np.ptp(lat), 0.05)
        x, y = (lon.min() + lon.max()) / 2, (lat.min() + lat.max()) / 2
        return [x - half / shrink, x + half / shrink, y - half, y + half], 1.0
    limits = [lon.min(), lon.max(), lat.min(), lat.max()]
    return limits, float(np.ptp(lat) / (np.ptp(lon) * shrink))


def _inside(stations: pd.DataFrame | None, unwrapped: Any, limits: Sequence[float]) -> Any:
    if stations is None:
        return None
    west, east, south, north = limits
    placed = stations.assign(x=unwrapped(stations["lon"]))
    return placed[placed["x"].between(west, east) & placed["lat"].between(south, north)]


def _draw_fault(axes: Axes, study: Study, edges: Sequence[Array], tops: Sequence[Array]) -> None:
    for edge, top in zip(edges, tops, strict=True):
        axes.plot(*edge.T, color="white", lw=1.6, zorder=3.9)
        axes.plot(*edge.T, zorder=4, **_FAULT)
        axes.plot(*top.T, color="black", lw=1.8, zorder=4)
    axes.plot(*study.rupture.hypocentre[:2], zorder=4.5, **_STAR)


def distance_figure(shaking: pd.DataFrame, stations: pd.DataFrame | None) -> Figure:
    """A panel for each measure: the models' medians before any conditioning, and the records."""
    measures = list(shaking["imt"].unique())
    hues = colours(shaking["model"])
    legend = {
        label: {"color": hue, "marker": "o", "ms": 3, "ls": ""} for label, hue in hues.items()
    }
    legend |= {} if stations is None else {"Records": _STATION}
    columns = min(len(measures), 2 if len(measures) == 4 else 3)
    figure, grid = panels(math.ceil(len(measures) / columns), columns, legend)
    median = "median" if stations is None else "unconditioned_median"
    for axes in grid.flat[len(measures) :]:
        axes.remove()
    for number, (axes, imt) in enumerate(zip(grid.flat, measures, strict=False)):
        rows = shaking[shaking["imt"] == imt]
        unit, farthest = rows["unit"].iloc[0], max(rows["rjb"].max(), 10)
        if unit != "degrees":
            log_y_axis(axes)
            if rows[median].max() < 30 * rows[median].min():
                axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axes.yaxis.set_major_formatter("{x:g}")
        log_x_axis(axes, farthest if stations is None else max(farthest, stations["rjb"].max()))
        for label, own in rows.groupby("model", sort=False):
            own = own.iloc[:: math.ceil(len(own) / _MOST_POINTS)]
            size = 1.5 if len(own) > 100 else 3.5
            x, y = np.maximum(own["rjb"].to_numpy(), 1), own[median].to_numpy()
            dots(axes, x, y, color=hues[label], markersize=size, alpha=0.8)
        if stations is not None:
            seen = stations[stations["imt"] == imt]
            if len(hues) == 1:
                at = np.maximum(seen["rjb"], 1)
                axes.plot(at, seen[median], "_", color=next(iter(hues.values())), ms=7, zorder=3)
            seen = seen.drop_duplicates("station_id")
            look = _STATION | {"ms": 5 if len(seen) < 60 else 3, "mew": 0.6}
            axes.plot(np.maximum(seen["rjb"], 1), seen["observed"], zorder=4, **look)
        is_lowest = number + columns >= len(measures)
        axes.set(ylabel=f"{imt} ({unit})", xlabel="Rjb (km)" if is_lowest else "")
        axes.autoscale_view()
    return figure
