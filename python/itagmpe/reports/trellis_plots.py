"""Trellis plots."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from itagmpe.comparison.curves import MEAN, Trellis, in_panel
from itagmpe.reports.style import colours, log_x_axis, log_y_axis, panels

# For each plot: the column on its x axis and that axis's label; what its rows and columns hold.
_LAYOUTS = {
    "distance": ("distance", "Distance (km)", "imt", "mag"),
    "magnitude": ("mag", "Magnitude", "imt", "distance"),
    "period": ("period", "Period (s)", "distance", "mag"),
}
_TITLES = {"imt": "{}", "mag": "M {:g}", "distance": "{:g} km"}
_DOTS = {"color": "#555555", "marker": "o", "markersize": 2, "linestyle": "", "markeredgewidth": 0}


def trellis_figures(
    trellis: Trellis, table: pd.DataFrame, points: pd.DataFrame | None
) -> Iterator[tuple[str, Figure]]:
    lines = {label: {"color": colour} for label, colour in colours(table["model"]).items()}
    if MEAN in lines:
        lines[MEAN] = {"color": "black", "linewidth": 2}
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
        figure, grid = panels(
            len(values[down]), len(values[across]), legend, sharex=True, sharey="row"
        )
        for (row, column), axes in np.ndenumerate(grid):
            panel = {down: values[down][row], across: values[across][column]}
            here = curves[(curves[down] == panel[down]) & (curves[across] == panel[across])]
            for label, curve in here.groupby("model", sort=False):
                _draw(axes, curve[x].to_numpy(), curve, lines[label])
            if points is not None:
                near = points[in_panel(points, panel)]
                near = near[near[x].between(curves[x].min(), curves[x].max())]
                axes.plot(near[x], near["motion"], alpha=0.35, zorder=1.5, rasterized=True, **_DOTS)
            axes.set_title(", ".join(_TITLES[key].format(value) for key, value in panel.items()))
            log_y_axis(axes)
            if x != "mag":
                log_x_axis(axes, curves[x].max() / curves[x].min())
            axes.margins(x=0)
            if column == 0 and len(here):
                axes.set_ylabel(f"{panel.get('imt', 'SA')} ({here['unit'].iloc[0]})")
            if row == len(grid) - 1:
                axes.set_xlabel(x_label)
        yield plot, figure


def _draw(axes: Axes, x: Any, curve: pd.DataFrame, line: dict[str, Any]) -> None:
    median, spread = curve["median"].to_numpy(), np.exp(curve["sigma"].to_numpy())
    inside = curve["in_range"].to_numpy()
    # A dashed stretch reaches one point into the solid one, so that the two meet.
    dashed = np.convolve(np.pad(~inside, 1), [1, 1, 1], "valid") > 0
    marker = "o" if len(x) == 1 else None
    axes.plot(x, np.where(inside, median, np.nan), marker=marker, **line)
    axes.plot(x, np.where(dashed, median, np.nan), marker=marker, dashes=(3, 1.5), **line)
    if np.isfinite(spread).any():
        axes.fill_between(x, median / spread, median * spread, color=line["color"], alpha=0.1, lw=0)
