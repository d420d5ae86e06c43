"""Scores against period, and residuals against magnitude, distance and Vs30."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedFormatter, FixedLocator

from itagmpe.arrays import Array
from itagmpe.comparison.curves import a_few
from itagmpe.comparison.scoring import Score
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.measures import parse_measure
from itagmpe.models.description import DISTANCES
from itagmpe.reports.drawing.dots import dots
from itagmpe.reports.drawing.style import log_x_axis, panels
from itagmpe.tabular.output import printable

_LONGEST_NAME = 40
_BINS = 8
_FEWEST_IN_BIN = 3
_BIN_COLOUR = "#b22222"
_SCORES = {
    "bias": "Bias (ln units)",
    "tau": "τ (ln units)",
    "phi": "φ (ln units)",
    "llh": "LLH (bits)",
    "edr": "EDR (ln units)",
    "weight": "LLH weight",
}


def weights_figure(weights: Mapping[str, float], hues: Mapping[str, Any]) -> Figure:
    """A bar for each model, from the best."""
    height = 0.6 + 0.26 * len(weights)
    figure = Figure((7.35, height))
    names = [short_name(label) for label in weights]
    left = 0.04 + 0.0088 * max(map(len, names))
    axes = figure.add_axes((left, 0.45 / height, 0.98 - left, 1 - 0.55 / height))
    places = range(len(weights))
    bars = axes.barh(places, list(weights.values()), 0.7, color=[hues[x] for x in weights])
    axes.bar_label(bars, fmt="%.2f", padding=3)
    axes.set_yticks(places, names)
    axes.set(xlim=(0, 1.12 * max(weights.values())), xlabel="Weight in the logic tree")
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    return figure


def short_name(label: str) -> str:
    """Branches often differ only in their last option, so both ends stay."""
    text, half = printable(label), _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[:half]}…{text[1 - half :]}"


def scores_figure(table: pd.DataFrame, hues: Mapping[str, Any]) -> Figure:
    """With three periods or more the axis is the period, and peak values stand to its left."""
    measures = sorted(map(parse_measure, table["imt"].unique()), key=lambda each: each.period)
    periods = [measure.period for measure in measures if measure.period]
    if len(periods) < 3:
        places = ticks = {str(measure): float(i) for i, measure in enumerate(measures)}
    else:
        peaks = [str(measure) for measure in measures if not measure.period]
        start, end = np.log10(periods[0]), np.log10(periods[-1])
        step = (end - start) / 4
        ticks = {name: start - step * (len(peaks) - i) for i, name in enumerate(peaks)}
        places = ticks | {str(each): np.log10(each.period) for each in measures if each.period}
        round_periods = [m * 10.0**e for e in range(-2, 2) for m in (1, 3)]
        inside = [x for x in round_periods if periods[0] <= x <= periods[-1]]
        ticks = ticks | {f"{x:g}": np.log10(x) for x in (inside if len(inside) > 1 else periods)}
    lines = {
        label: {"color": hues[label], "marker": "o", "markersize": 3}
        for label in table.attrs["weights"]
    }
    # Without events of several records there is no τ or φ.
    has_split = table[["tau", "phi"]].notna().any().all()
    shown = {name: x for name, x in _SCORES.items() if has_split or name not in ("tau", "phi")}
    if table["edr"].isna().all():  # as for a single record
        del shown["edr"]
    height = 1 if len(shown) % 2 else 2
    figure, grid = panels(height, len(shown) // height, lines, sharex=True)
    for model, rows in table.assign(x=table["imt"].map(places)).sort_values("x").groupby("model"):
        joined = rows["imt"].str.contains("(", regex=False).to_numpy() & (len(periods) >= 3)
        # A NaN after a point keeps the line from going on to the next.
        gaps = np.flatnonzero(~joined) + 1
        x, *scores = np.insert(rows[["x", *shown]].to_numpy(float), gaps, np.nan, axis=0).T
        for axes, values in zip(grid.flat, scores, strict=True):
            axes.plot(x, values, **lines[model])
    grid[0, 0].xaxis.set_major_locator(FixedLocator(list(ticks.values())))
    grid[0, 0].xaxis.set_major_formatter(FixedFormatter(list(ticks)))
    for axes, label in zip(grid.flat, shown.values(), strict=True):
        axes.set_ylabel(label)
        axes.tick_params("x", labelrotation=30 * (len(periods) < 3 < len(ticks)))
        axes.margins(x=0.05 if len(periods) >= 3 else 0.25)
    grid[0, 0].axhline(0, color="black", linewidth=0.6)
    # From 0, so that a small difference looks small. LLH has no natural zero.
    for axes, name in zip(grid.flat, shown, strict=True):
        if name not in ("bias", "llh"):
            axes.set_ylim(0, 1.1 * table[name].max() or 1)
    for axes in grid[-1] if len(periods) >= 3 else ():
        axes.set_xlabel("Period (s)")
    return figure


def residuals_figure(scores: Sequence[Score], records: Inputs) -> Figure:
    """One model's: a row for each of a few measures."""
    chosen = a_few(scores)
    candidate = scores[0].candidate
    metric = next((name for name in candidate.relation.inputs if name in DISTANCES), "rjb")
    along = {
        "Magnitude": records.quietly("mag"),
        # Sites above the rupture are drawn at 1 km, to keep them on the axis.
        f"{metric} (km)": np.maximum(records.quietly(metric), 1),
        "Vs30 (m/s)": records.quietly("vs30"),
    }
    scored = np.concatenate([score.rows for score in chosen])
    along = {label: x for label, x in along.items() if np.isfinite(x[scored]).any()}
    figure, grid = panels(len(chosen), len(along), {}, candidate.label, sharex="col", sharey=True)
    magnitude, *others = along.values()
    for axes, values in zip(grid[0, 1:], others, strict=True):
        log_x_axis(axes, np.nanmax(values[scored]) / np.nanmin(values[scored]))
    for (first, *rest), score in zip(grid, chosen, strict=True):
        split, rows = score.split, score.rows
        if np.isnan(split.tau):
            by_magnitude: Any = (magnitude[rows], split.total)
            residuals, names = split.total, ("total", "total")
        else:
            by_magnitude = np.unique([magnitude[rows], split.between_event], axis=1)
            residuals, names = split.within_event, ("between-event", "within-event")
        _scatter(first, by_magnitude[0], by_magnitude[1], log=False)
        first.set(title=f"{score.measure}, {names[0]}", ylabel="Residual (ln units)")
        for axes, values in zip(rest, others, strict=True):
            _scatter(axes, values[rows], residuals, log=True)
            axes.set_title(f"{score.measure}, {names[1]}")
    limit = max(map(abs, grid[0, 0].get_ylim()))
    grid[0, 0].set_ylim(-limit, limit)
    for axes, label in zip(grid[-1], along, strict=True):
        axes.set_xlabel(label)
    return figure


def _scatter(axes: Axes, x: Array, y: Array, log: bool) -> None:
    """The points, and the mean and standard deviation in each bin that has a few."""
    x, y = x[np.isfinite(x)], y[np.isfinite(x)]
    if not x.size:
        axes.text(0.5, 0.5, "Not in the flatfile", ha="center", transform=axes.transAxes)
        return
    size, alpha = (2, 0.25) if len(x) > 1000 else (3.5, 0.55) if len(x) > 30 else (5, 0.9)
    dots(axes, x, y, color="#4878a8", markersize=size, alpha=alpha)
    # axhline would work out the limits of every panel again.
    across = axes.get_yaxis_transform()
    axes.add_artist(Line2D([0, 1], [0, 0], color="black", linewidth=0.6, transform=across))
    along = np.log(x) if log else x
    bins = np.digitize(along, np.linspace(along.min(), along.max(), _BINS + 1)[1:-1])
    full = [bins == each for each in np.flatnonzero(np.bincount(bins) >= _FEWEST_IN_BIN)]
    middle, mean, spread = np.reshape(
        [(np.median(x[each]), y[each].mean(), y[each].std(ddof=1)) for each in full], (-1, 3)
    ).T
    # One line for all the bars, which is far quicker than errorbar.
    ends = np.column_stack([mean - spread, mean + spread, mean * np.nan]).ravel()
    axes.plot(np.repeat(middle, 3), ends, color=_BIN_COLOUR, lw=1, solid_capstyle="butt")
    axes.plot(middle, mean, "s", color=_BIN_COLOUR, ms=3)
