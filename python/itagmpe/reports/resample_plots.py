"""The resampled parameters of a fit, in pairs, which shows how they trade off."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from itagmpe.reports.drawing.style import panels

_DRAW = {"color": "C0", "marker": ".", "linestyle": "", "markersize": 3, "alpha": 0.6}
_BEST = {"color": "black", "marker": "+", "linestyle": "", "markersize": 9}


def resamples_figure(
    draws: pd.DataFrame, best: Mapping[str, float], pairs: Sequence[tuple[str, str]]
) -> Figure:
    """`draws` has a column per parameter, whose name labels its axis."""
    figure, [row] = panels(1, len(pairs), {"A resample": _DRAW, "All the events": _BEST})
    for axes, (x, y) in zip(row, pairs, strict=True):
        axes.plot(draws[x], draws[y], **_DRAW)
        axes.plot(best[x], best[y], **_BEST)
        axes.set(xlabel=x, ylabel=y)
        axes.xaxis.set_major_locator(MaxNLocator(4, prune="upper"))
    return figure
