"""The map of station terms, and each station's curve."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models.stations.terms_file import StationTerms
from itagmpe.reports.drawing.maps import map_axes
from itagmpe.reports.drawing.style import log_x_axis, panels

_FACTORS = (1 / 8, 1 / 4, 1 / 2, 2 / 3, 1, 1.5, 2, 4, 8)
# Of a station's own curve, in pixels; and the ln term at its top edge.
_WIDTH, _HEIGHT, CURVE_REACH = 150, 44, math.log(8)


def term_matrix(terms: StationTerms, name: str, measures: Sequence[Measure]) -> Array:
    """(stations, measures), and NaN where a station has no term."""
    parts = [terms.measures[measure] for measure in measures]
    return np.array([np.where(x.n_records, getattr(x, name), np.nan)[:-1] for x in parts]).T


def _ticks(reach: float) -> tuple[list[float], list[str]]:
    shown = [x for x in _FACTORS if abs(math.log(x)) <= reach + 1e-9]
    shown = [x for x in shown if reach < 1 or x not in (2 / 3, 1.5)]
    return [math.log(x) for x in shown], [f"×{x:.2g}" for x in shown]


def map_figure(terms: StationTerms, measures: Sequence[Measure]) -> tuple[Figure, bool]:
    """Also says whether it has borders."""
    stations, values = terms.stations, term_matrix(terms, "term", measures)
    is_drawn = ~np.isnan(stations.lon + stations.lat) & ~np.isnan(values).all(axis=1)
    lon, lat, values = stations.lon[is_drawn], stations.lat[is_drawn], values[is_drawn]
    sizes = 4 + 5 * np.sqrt(np.minimum(stations.records[is_drawn], 50))
    reach = max(math.log(2), float(np.nanpercentile(np.abs(values), 98)))
    margin = 0.05 + 0.05 * max(np.ptp(lon), np.ptp(lat))
    # Stations along a line would give a sliver of a map.
    half_x = max(np.ptp(lon), 0.7 * np.ptp(lat)) / 2 + margin
    half_y = max(np.ptp(lat), 0.5 * np.ptp(lon)) / 2 + margin
    x, y = (lon.min() + lon.max()) / 2, (lat.min() + lat.max()) / 2

    figure = Figure((3.3 * len(measures) + 1.1, 3.9))
    width = figure.get_figwidth()
    margins = {"left": 0.45 / width, "right": 1 - 0.95 / width, "bottom": 0.08, "top": 0.92}
    grid = figure.subplots(1, len(measures), squeeze=False, sharey=True, gridspec_kw=margins)[0]
    figure.subplots_adjust(wspace=0.06)
    for axes, measure, column in zip(grid, measures, values.T, strict=True):
        has_borders = map_axes(axes, x - half_x, x + half_x, y - half_y, y + half_y)
        # The largest terms lie on top.
        order = np.argsort(np.abs(column))[: np.count_nonzero(~np.isnan(column))]
        dots = axes.scatter(lon[order], lat[order], sizes[order], column[order], zorder=3)
        dots.set(cmap="RdBu_r", clim=(-reach, reach), edgecolor="#555555", linewidth=0.25)
        axes.set_title(str(measure))
    bar_axes = figure.add_axes((1 - 0.82 / width, 0.15, 0.13 / width, 0.7))
    bar = figure.colorbar(dots, bar_axes, extend="both", label="Station's factor on the median")
    ticks, labels = _ticks(reach)
    bar.set_ticks(ticks, labels=labels)
    return figure, has_borders


def overview_figure(terms: StationTerms, first: Measure) -> Figure:
    """The terms against their count of records, and against period where there are several."""
    spectrum = sorted(measure for measure in terms.measures if measure.kind == "SA")
    figure, [grid] = panels(1, 2 if len(spectrum) > 1 else 1, {}, sharey=True)
    own = terms.measures[first]
    has_term = own.n_records[:-1] > 0
    counts, values = own.n_records[:-1][has_term], own.term[:-1][has_term]
    grid[0].plot(counts, values, ".", markersize=3, alpha=0.5)
    log_x_axis(grid[0], counts.max(initial=1))
    grid[0].set(xlabel="Records of the station", ylabel="Term (ln units)", title=str(first))
    if len(spectrum) > 1:
        periods = np.array([measure.period for measure in spectrum])
        curves = [np.column_stack([periods, x]) for x in term_matrix(terms, "term", spectrum)]
        shade = min(0.7, 4 / math.sqrt(len(curves)))
        grid[1].add_collection(LineCollection(curves, linewidths=0.4, alpha=shade))
        spread = np.array([terms.measures[measure].phi_s2s for measure in spectrum])
        grid[1].plot(periods, np.column_stack([spread, -spread]), "k--", linewidth=1)
        log_x_axis(grid[1], periods[-1] / periods[0])
        grid[1].set(xlabel="Period (s)", title="All stations, and ±φ S2S")
    return figure


def curve_positions(measures: Sequence[Measure]) -> Array:
    """In pixels: the peaks side by side, and then the periods on a logarithmic axis."""
    peaks = sum(measure.kind != "SA" for measure in measures)
    periods = np.log([measure.period for measure in measures[peaks:]])
    start = 6 + 10 * peaks + (6 if peaks else 0)
    shares = (periods - periods[0]) / np.ptp(periods) if len(periods) > 1 else periods * 0
    return np.concatenate([6 + 10 * np.arange(peaks), start + (_WIDTH - 6 - start) * shares])


def curve_drawing(positions: Array, peaks: int, values: Array, errors: Array) -> str:
    """One station's terms and their errors, as SVG."""

    def points(xs: Array, ys: Array) -> list[str]:
        heights = _HEIGHT / 2 * (1 - np.clip(ys / CURVE_REACH, -1, 1))
        return [f"{x:.0f} {y:.1f}" for x, y in zip(xs.tolist(), heights.tolist(), strict=True)]

    has_term = ~np.isnan(values)
    is_curve = has_term & (np.arange(len(values)) >= peaks)
    is_curve &= is_curve.sum() > 1
    is_dot = has_term & ~is_curve
    middle, low, high = (np.array(points(positions, values + k * errors)) for k in (0, -1, 1))
    paths = {
        "band": f"M{' '.join([*low[is_curve], *high[is_curve][::-1]])}z" if is_curve.any() else "",
        "line": f"M{' '.join(middle[is_curve])}" if is_curve.any() else "",
        "bar": "".join(f"M{a} {b}" for a, b in zip(low[is_dot], high[is_dot], strict=True)),
        "dot": "".join(f"M{point}h0" for point in middle[is_dot]),
    }
    drawn = "".join(f'<path class="{kind}" d="{path}"/>' for kind, path in paths.items() if path)
    zero = f'<path class="zero" d="M0 {_HEIGHT / 2:g}h{_WIDTH}"/>'
    return f'<svg width="{_WIDTH}" height="{_HEIGHT}">{zero}{drawn}</svg>'
