"""The distance matrix with its dendrogram, above the map of the models."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import dendrogram, linkage

from itagmpe.arrays import Array
from itagmpe.comparison.likeness import Likeness
from itagmpe.reports.residual_plots import short_name

# In inches.
_WIDTH = 7.35
_MAP_HEIGHT = 2.4
_MOST_WITH_VALUES = 10


def likeness_figure(likeness: Likeness, colours: Mapping[str, Any]) -> Figure:
    count = len(likeness.labels)
    pairs = likeness.distances[np.triu_indices(count, 1)]
    tree = dendrogram(linkage(pairs, "average"), no_plot=True)
    rows = max(min(0.3 * count, 2.4), 0.14 * count)
    height = _MAP_HEIGHT + rows + 1.6
    figure = Figure((_WIDTH, height))

    def panel(left: float, bottom: float, across: float, up: float) -> Axes:
        return figure.add_axes((left / _WIDTH, bottom / height, across / _WIDTH, up / height))

    _matrix(panel(2.75, _MAP_HEIGHT + 1.3, 2.9, rows), likeness, tree["leaves"])
    _dendrogram(panel(5.75, _MAP_HEIGHT + 1.3, 1.45, rows), tree, count)
    hues = [colours[label] for label in likeness.labels]
    _map(panel(0.75, 0.5, 6.45, _MAP_HEIGHT), likeness, hues, 6.45 / _MAP_HEIGHT)
    return figure


def _matrix(axes: Axes, likeness: Likeness, order: Sequence[int]) -> None:
    values = likeness.distances[np.ix_(order, order)]
    largest, count = values.max() or 1.0, len(order)
    axes.grid(False)
    axes.pcolormesh(values, cmap="Blues", vmin=0, vmax=largest)
    middles = np.arange(count) + 0.5
    axes.set_yticks(middles, [f"{short_name(likeness.labels[i])}  {i + 1}" for i in order])
    axes.set_xticks(middles, [str(i + 1) for i in order])
    axes.tick_params(length=0, labelsize=7)
    axes.tick_params("x", labelsize=min(7, 125 / count))
    axes.set(ylim=(count, 0), title=f"Distances (the darkest is {values.max():.2f})")
    for (row, column), value in np.ndenumerate(values) if count <= _MOST_WITH_VALUES else ():
        if row != column:
            colour = "white" if value > 0.6 * largest else "black"
            axes.text(
                column + 0.5,
                row + 0.5,
                f"{value:.2f}",
                ha="center",
                va="center",
                size=6.5,
                color=colour,
            )


def _dendrogram(axes: Axes, tree: Mapping[str, Any], count: int) -> None:
    # scipy puts the leaves at 5, 15, 25 and so on.
    links = np.stack([tree["dcoord"], np.divide(tree["icoord"], 10)], axis=-1)
    axes.add_collection(LineCollection(list(links), colors="#333333", linewidths=1))
    axes.set(xlim=(0, 1.08 * links[..., 0].max() or 1), ylim=(count, 0), yticks=[])
    axes.set(title="Dendrogram", xlabel="Mean distance")


def _map(axes: Axes, likeness: Likeness, hues: Sequence[Any], aspect: float) -> None:
    x, y = likeness.places.T
    axes.scatter(x, y, s=34, color=hues, linewidths=0, zorder=3)
    # One scale for both axes, so that lengths on the page are distances.
    half = 0.6 * max(np.ptp(x), 1.25 * aspect * np.ptp(y)) or 1.0
    axes.set(xlim=_around(x, half), ylim=_around(y, half / aspect))
    # A number stands above its dot, or as near as those of its neighbours let it.
    line = half / 24
    steps = [side * step * line for step in range(1, len(x) + 2) for side in (1, -1)]
    taken = likeness.places.tolist()
    for number, (across, up) in enumerate(likeness.places, start=1):
        spots = ([across, up + step] for step in steps)
        free = (each for each in spots if _is_clear(each, taken, line))
        taken.append(next(free, [across, up + line]))
        axes.text(across, taken[-1][1], str(number), ha="center", va="center", size=7)
    axes.set_title(f"Map, which keeps {likeness.share:.0%} of the squared distances")
    axes.set(xlabel="First component (ln units)", ylabel="Second component")


def _is_clear(spot: Sequence[float], taken: Sequence[Sequence[float]], line: float) -> bool:
    return bool((np.abs(np.subtract(taken, spot)) > (line, 0.8 * line)).any(axis=1).all())


def _around(values: Array, half: float) -> tuple[float, float]:
    middle = (values.min() + values.max()) / 2
    return middle - half, middle + half
