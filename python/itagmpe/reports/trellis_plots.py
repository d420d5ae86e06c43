"""Trellis plots."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from itagmpe.arrays import Array
from itagmpe.comparison.curves import Trellis, in_panel, is_mean
from itagmpe.measures import parse_measure
from itagmpe.reports.code_lines import CODE_LINES
from itagmpe.reports.drawing.dots import dots
from itagmpe.reports.drawing.style import colours, log_x_axis, log_y_axis, panels

# For each plot: the column on its x axis and that axis's label; what its rows and columns hold.
_LAYOUTS = {
    "distance": ("distance", "Distance (km)", "imt", "mag"),
    "magnitude": ("mag", "Magnitude", "imt", "distance"),
    "period": ("period", "Period (s)", "distance", "mag"),
}
_TITLES = {"imt": "{}", "mag": "M {:g}", "distance": "{:g} km"}
# Dashes already mean "outside the range", so trees are told apart by shade and marker.
_MEANS: tuple[dict[str, Any], ...] = (
    {"color": "black"},
    *(
        {"color": shade, "marker": marker, "markevery": 0.15, "markersize": 4.5}
        for shade, marker in (("#777777", "s"), ("#1a237e", "^"), ("#5d4037", "D"))
    ),
)
_DOTS = {"color": "#555555", "marker": "o", "markersize": 2, "linestyle": "", "markeredgewidth": 0}


def trellis_figures(
    trellis: Trellis,
    table: pd.DataFrame,
    points: pd.DataFrame | None,
    codes: pd.DataFrame | None = None,
) -> Iterator[tuple[str, Figure]]:
    lines = {label: {"color": colour} for label, colour in colours(table["model"]).items()}
    for label, look in zip(filter(is_mean, list(lines)), itertools.cycle(_MEANS)):
        lines[label] = look | {"linewidth": 2}
    values: dict[str, Sequence[Any]] = {
        "imt": [str(measure) for measure in trellis.measures],
        "mag": trellis.magnitudes,
        "distance": trellis.distances,
    }
    for plot, curves in table.groupby("plot"):
        x, x_label, down, across = _LAYOUTS[plot]
        legend = {label: lines[label] for label in curves["model"].unique()}
        if not curves["in_range"].all():
            legend["Outside the calibrated range"] = {"color": "grey", "linestyle": "--"}
        if points is not None:
            legend["Recordings"] = _DOTS | {"markersize": 4}
        of_codes = {}
        if codes is not None and x == "period":
            of_codes = dict(
                list(
                    codes[codes[x].between(*curves[x].agg(["min", "max"]))].groupby(
                        "model", sort=False
                    )
                )
            )
        for name, own in of_codes.items():
            legend[f"{name}, {own['return_period'].iloc[0]:,g} years"] = CODE_LINES[name]
        # A row or a column that no model has a value in is not drawn.
        rows, across_values = (
            [each for each in values[key] if (curves[key] == each).any()] for key in (down, across)
        )
        figure, grid = panels(len(rows), len(across_values), legend, sharex=True, sharey="row")
        # The axes are shared, so one panel sets the scale of many.
        for axes, value in zip(grid[:, 0], rows, strict=True):
            if not (down == "imt" and parse_measure(value).is_intensity):
                log_y_axis(axes)
        if x != "mag":
            log_x_axis(grid[0, 0], curves[x].max() / curves[x].min())
        columns = {name: curves[name].to_numpy() for name in curves}
        for (row, column), axes in np.ndenumerate(grid):
            panel = {down: rows[row], across: across_values[column]}
            inside = (columns[down] == panel[down]) & (columns[across] == panel[across])
            here = {name: each[inside] for name, each in columns.items()}
            _draw(axes, here[x], here, lines)
            for name, own in of_codes.items():
                axes.add_line(Line2D(own[x], own["motion"], **CODE_LINES[name]))
            if points is not None:
                near = points[in_panel(points, panel)]
                near = near[near[x].between(curves[x].min(), curves[x].max())]
                dots(axes, near[x].to_numpy(), near["motion"].to_numpy(), 1.5, alpha=0.35, **_DOTS)
            axes.set_title(", ".join(_TITLES[key].format(value) for key, value in panel.items()))
            axes.margins(x=0, y=0.05)  # which also asks for the limits to be worked out
            if column == 0 and inside.any():
                axes.set_ylabel(f"{panel.get('imt', 'SA')} ({here['unit'][0]})")
            if row == len(grid) - 1:
                axes.set_xlabel(x_label)
        yield plot, figure


def _draw(
    axes: Axes, x: Array, curves: Mapping[str, Array], lines: Mapping[str, dict[str, Any]]
) -> None:
    """A panel's bands are one object, and its limits are left for later: both save time."""
    bands, hues = [], []
    for label in dict.fromkeys(curves["model"]):
        own = curves["model"] == label
        median, inside = curves["median"][own], curves["in_range"][own]
        line = lines[label] | ({"marker": "o", "markevery": None} if len(median) == 1 else {})
        # A dashed stretch reaches one point into the solid one, so that the two meet.
        dashed = np.convolve(np.pad(~inside, 1), [1, 1, 1], "valid") > 0
        for shown, look in ((inside, line), (dashed, line | {"dashes": (3, 1.5)})):
            if shown.any():
                axes.add_line(Line2D(x[own], np.where(shown, median, np.nan), **look))
        sigma = curves["sigma"][own]
        if np.isfinite(sigma).all():
            is_intensity = curves["unit"][own][0] == "degrees"
            edges = (
                median + each if is_intensity else median * np.exp(each) for each in (-sigma, sigma)
            )
            low, high = (np.column_stack([x[own], y]) for y in edges)
            bands.append(np.vstack([low, high[::-1]]))
            hues.append(line["color"])
            axes.update_datalim(bands[-1])
    axes.add_collection(PolyCollection(bands, facecolors=hues, alpha=0.1, lw=0), autolim=False)
