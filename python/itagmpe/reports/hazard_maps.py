"""Maps of hazard, and of one result over another."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.spatial import KDTree

from itagmpe.arrays import Array
from itagmpe.psha.sites import Sites
from itagmpe.reports.drawing.maps import map_axes
from itagmpe.tabular.output import printable

_ACROSS, _PIXELS = 3, 400
_RATIOS = np.array([1 / 3, 1 / 2, 1 / 1.5, 1 / 1.25, 1 / 1.1, 1.1, 1.25, 1.5, 2, 3])


class HazardMaps:
    """Sites on a grid fill the cells about them. Others are dots, with nothing made up between."""

    def __init__(self, sites: Sites) -> None:
        lons = sites.lons % 360 if np.ptp(sites.lons) > 300 else sites.lons
        self.lons, self.lats = lons, sites.lats
        self.squeeze = max(math.cos(math.radians(sites.lats.mean())), 0.1)
        tree = KDTree(np.column_stack([lons * self.squeeze, sites.lats]))
        gaps = tree.query(tree.data, k=4)[0]
        # On a grid, a site's third neighbour lies along the longer side of its cell.
        spacing = float(np.median(gaps[:, 3]))
        spans = np.array([np.ptp(lons) * self.squeeze, np.ptp(sites.lats)])
        is_grid = np.percentile(gaps[:, 1], 90) < 1.15 * np.percentile(gaps[:, 1], 10)
        is_grid &= spacing < 2 * np.median(gaps[:, 1]) and spans.min() > spacing
        margins = np.maximum(
            max(0.04 * spans.max(), 0.7 * spacing if is_grid else 0),
            (0.4 * spans.max() - spans) / 2,
        )
        east, north = margins[0] / self.squeeze, margins[1]
        self.box = (
            lons.min() - east,
            lons.max() + east,
            sites.lats.min() - north,
            sites.lats.max() + north,
        )
        self.nearest: Array | None = None
        if is_grid:
            x, y = (
                np.linspace(*ends, 2 * _PIXELS + 1)[1::2] for ends in (self.box[:2], self.box[2:])
            )
            pixels = np.stack(np.meshgrid(x * self.squeeze, y), axis=-1)
            self.nearest = tree.query(pixels, p=np.inf, distance_upper_bound=0.56 * spacing)[1]
        self.has_borders = False

    def motions(self, maps: Mapping[str, tuple[Array, str]]) -> Figure:
        """By title, the values and their colour bar's label. Infinity is black."""
        figure, places = self._figure(len(maps), each_has_bar=True)
        for place, (title, (values, label)) in zip(places, maps.items(), strict=True):
            low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
            locator = MaxNLocator(9, steps=[1, 2, 2.5, 5, 10])
            steps = np.array(locator.tick_values(low, max(high, 1.01 * low)))
            hues = mpl.colormaps["YlOrRd"].with_extremes(over="black")
            # The last step must take in the highest value itself.
            shown = np.where(
                np.isinf(values), 2 * steps[-1], np.minimum(values, 0.999999 * steps[-1])
            )
            image = self._draw(figure, place, title, shown, hues, BoundaryNorm(steps, 256))
            self._bar(figure, place, image, label, steps[:: 1 + (len(steps) > 6)])
        return figure

    def ratios(self, maps: Mapping[str, Array], label: str) -> Figure:
        figure, places = self._figure(len(maps), each_has_bar=False)
        norm = BoundaryNorm(_RATIOS, 256, extend="both")
        for place, (title, values) in zip(places, maps.items(), strict=True):
            image = self._draw(figure, place, title, values, "coolwarm", norm)
        width = min(4.2 / figure.get_figwidth(), 0.9)
        self._bar(figure, ((1 - width) / 2, places[-1][1], width, 0), image, label, _RATIOS)
        return figure

    def _figure(self, count: int, each_has_bar: bool) -> tuple[Figure, list[Any]]:
        """The figure and its panels' rectangles, laid out in inches to keep the maps' shape."""
        west, east, south, north = self.box
        across = 2 if count == 4 else min(count, _ACROSS)
        rows, tallness = -(-count // across), (north - south) / ((east - west) * self.squeeze)
        width = min(7.4 / across - 0.6, 4.2, 4.5 / tallness)
        height, below = width * tallness, 0.9 if each_has_bar else 0.3
        step = max(width + 0.6, 4.6 / across), height + below + 0.35
        size = across * step[0], rows * step[1] + (0 if each_has_bar else 0.6)
        places = [
            (
                (column * step[0] + (step[0] - width) / 2 + 0.15) / size[0],
                1 - (row * step[1] + 0.35 + height) / size[1],
                width / size[0],
                height / size[1],
            )
            for row, column in (divmod(index, across) for index in range(count))
        ]
        return Figure(size), places

    def _draw(
        self, figure: Figure, place: Any, title: str, values: Array, hues: Any, norm: Any
    ) -> Any:
        axes = figure.add_axes(place)
        image: Any
        look: dict[str, Any] = {"cmap": hues, "norm": norm}
        if self.nearest is None:
            size = float(np.clip(3000 / len(values), 2, 40))
            edges: dict[str, Any] = {
                "edgecolors": "#444444",
                "linewidths": 0.3 if len(values) < 500 else 0,
            }
            image = axes.scatter(self.lons, self.lats, size, values, zorder=3, **look, **edges)
        else:
            pixels = np.append(values, np.nan)[self.nearest]
            image = axes.imshow(
                pixels, extent=self.box, origin="lower", interpolation="nearest", **look
            )
        self.has_borders |= map_axes(axes, *self.box)
        axes.set_title(textwrap.fill(printable(title), 34, max_lines=2), fontsize=8)
        return image

    def _bar(self, figure: Figure, under: Any, image: Any, label: str, ticks: Array) -> None:
        inch = 1 / figure.get_figheight()
        axes = figure.add_axes((under[0], under[1] - 0.42 * inch, under[2], 0.11 * inch))
        bar = figure.colorbar(image, cax=axes, orientation="horizontal", label=label)
        bar.set_ticks(
            list(ticks),
            labels=[
                f"{tick:.3g}" if tick >= 1 or ticks is not _RATIOS else f"{tick:.2g}"
                for tick in ticks
            ],
        )
        axes.minorticks_off()
