"""What all figures share."""

import contextlib
import gc
import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from itagmpe.reports.drawing.fonts import families
from itagmpe.tabular.output import printable

# Labels come from users' files, so a dollar sign must not start mathematics.
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "text.hinting": "no_hinting",
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "axes.titlepad": 4,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.4,
    "grid.color": "#dddddd",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}
_PANEL = (2.45, 2.05)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Figures are made, and put on their page, inside this."""
    # Looking often for garbage among a figure's many objects takes a tenth of its time.
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        with mpl.rc_context(_SETTINGS | {"font.family": families()}):
            yield
    finally:
        gc.set_threshold(*thresholds)


def colours(labels: Iterable[str]) -> dict[str, Any]:
    pairs = mpl.colormaps["tab20"]
    # The ten strong colours, then their pale twins.
    return {label: pairs(2 * i % 20 + i // 10 % 2) for i, label in enumerate(dict.fromkeys(labels))}


def panels(
    rows: int, columns: int, legend: Mapping[str, Any], title: str = "", **sharing: Any
) -> tuple[Figure, Any]:
    """A grid of axes above a legend, which gives each label's line properties.

    Margins are fixed, in inches: an automatic layout would triple the time to draw.
    """
    width = max(columns * _PANEL[0], 4.5)
    labels = [textwrap.shorten(printable(label), 100) for label in legend]
    widest = 0.5 + 0.058 * max(map(len, labels), default=1)
    across = max(1, min(int(width / widest), len(labels)))
    below, above = 0.55 + 0.175 * -(-len(labels) // across), 0.5 if title else 0.28
    height = rows * _PANEL[1] + below + above - 0.3
    figure = Figure((width, height))
    if title:
        figure.suptitle(printable(title), fontweight="bold", y=1 - 0.06 / height)
    if legend:
        handles = [Line2D([], [], **properties) for properties in legend.values()]
        figure.legend(handles, labels, loc="lower center", ncols=across, borderaxespad=0.1)
    margins = {"left": 0.65 / width, "right": 1 - 0.12 / width, "hspace": 0.2}
    margins |= {"bottom": below / height, "top": 1 - above / height}
    # Neighbours need room for a tick label at each edge, such as 10 and 0.01.
    margins["wspace"] = 0.14 if sharing.get("sharey") else 0.36
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins, **sharing)


def _power_of_ten(value: float, _: object) -> str:
    exponent = round(math.log10(value))
    is_decade = math.isclose(value, 10.0**exponent)
    return "10" + str(exponent).translate(_SUPERSCRIPTS) if is_decade else f"{value:g}"


class _FewTicks(LogLocator):
    """Within a decade matplotlib takes even steps, whose labels collide at the upper end."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks = super().tick_values(vmin, vmax)
        is_crowded = vmax < 10 * vmin and sum(vmin <= x <= vmax for x in ticks) > 4
        return MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(vmin, vmax) if is_crowded else ticks


def log_x_axis(axes: Axes, span: float) -> None:
    """Plain numbers, with 2 and 5 between the decades where the axis spans a small factor."""
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(_FewTicks(subs=(1, 2, 5) if span < 150 else (1,), numticks=12))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())


class _LogTicks(LogLocator):
    """Adds 2 and 5 where the decades alone would be too few to read the scale by."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(subs=(1, 2, 5) if _is_narrow(vmin, vmax) else (1,))
        return super().tick_values(vmin, vmax)


def _is_narrow(low: float, high: float) -> bool:
    return 0 < low < high < 60 * low


def log_y_axis(axes: Axes) -> None:
    def label(value: float, place: object) -> str:
        return f"{value:g}" if _is_narrow(*axes.get_ylim()) else _power_of_ten(value, place)

    axes.set_yscale("log")
    axes.yaxis.set_major_locator(_LogTicks(numticks=12))
    axes.yaxis.set_major_formatter(FuncFormatter(label))
    axes.yaxis.set_minor_locator(NullLocator())
