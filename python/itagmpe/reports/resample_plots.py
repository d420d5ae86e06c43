"""The resampled parameters of a fit, in pairs, which shows how they trade off."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from itagmpe.calibration.estimates import Estimates
from itagmpe.reports.drawing.style import panels

_DRAW = {"color": "C0", "marker": ".", "linestyle": "", "markersize": 3, "alpha": 0.6}
_BEST = {"color": "black", "marker": "+", "linestyle": "", "markersize": 9}


def resamples_figure(estimates: Estimates, pairs: Sequence[tuple[str, str]]) -> Figure:
    def label(name: str) -> str:
        unit = estimates.parameters[name].unit
        return f"{name}, {unit}" if unit else name

    draws, best = estimates.draws, estimates.values
    figure, [row] = panels(1, len(pairs), {"A resample": _DRAW, "All the events": _BEST})
    for axes, (x, y) in zip(row, pairs, strict=True):
        axes.plot(draws[x], draws[y], **_DRAW)
        axes.plot(best[x], best[y], **_BEST)
        axes.set(xlabel=label(x), ylabel=label(y))
        axes.xaxis.set_major_locator(MaxNLocator(4, prune="upper"))
    return figure
