"""Axes, curves and traces as SVG.

It is written directly: matplotlib would take several times as long as processing a record.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.reports.drawing.page import text_of

WIDTH, HEIGHT = 400, 240
# The space for the title, and for the labels below the axes.
TOP, BOTTOM = 20, HEIGHT - 32
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def text(x: Array | float, y: Array | float, words: str, kind: str = "") -> str:
    classes = f' class="{kind}"' if kind else ""
    return f'<text{classes} x="{x:.0f}" y="{y:.0f}">{text_of(words)}</text>'


def panel(title: str, parts: Iterable[str]) -> str:
    opening = f'<svg role="img" aria-label="{text_of(title)}" viewBox="0 0 {WIDTH} {HEIGHT}">'
    return opening + text(2, TOP - 7, title, "title") + "".join(parts) + "</svg>"


def round_ticks(start: float, end: float) -> dict[float, str]:
    rough = (end - start) / 7
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(x for x in (1, 2, 5, 10) if x * decade >= rough) * decade
    ticks = step * np.arange(math.ceil(start / step), math.floor(end / step) + 1)
    return {tick: f"{tick + 0.0:g}" for tick in ticks.tolist()}


def decades(low: float, high: float) -> dict[float, str]:
    """Ticks for an axis of log10."""
    every = range(math.ceil(low), math.floor(high) + 1)
    return {
        x: f"{10.0**x:g}" if -3 < x < 4 else "10" + str(x).translate(_SUPERSCRIPTS) for x in every
    }


@dataclass(frozen=True, kw_only=True)
class Box:
    """A frame's place in its panel, and the values at its edges."""

    across: tuple[float, float]
    up: tuple[float, float]
    left: float = 2
    top: float = TOP
    height: float = BOTTOM - TOP

    @property
    def width(self) -> float:
        return WIDTH - 2 - self.left

    def x(self, value: Array | float) -> Array:
        share = (np.asarray(value) - self.across[0]) / (self.across[1] - self.across[0])
        return np.asarray(self.left + self.width * share.clip(0, 1))

    def y(self, value: Array | float) -> Array:
        share = (np.asarray(value) - self.up[0]) / (self.up[1] - self.up[0])
        return np.asarray(self.top + self.height * (1 - share.clip(0, 1)))

    def curve(self, xs: Array, ys: Array, kind: str) -> str:
        is_drawn = np.isfinite(ys)
        return _path(self.x(xs[is_drawn]), self.y(ys[is_drawn]), kind)

    def trace(self, times: Array, samples: Array, kind: str, columns: int) -> str:
        """The outline of the largest and smallest sample in each narrow column."""
        if len(samples) <= 2 * columns:
            return self.curve(times, samples, kind)
        starts = np.linspace(0, len(samples) - 1, columns).astype(int)
        upper, lower = (self.y(pick.reduceat(samples, starts)) for pick in (np.maximum, np.minimum))
        xs = self.x(times[starts])
        return _path(np.r_[xs, xs[::-1]], np.r_[upper, lower[::-1]], f"{kind} filled")

    def uprights(self, values: Iterable[float], kind: str) -> str:
        inside = (x for x in values if self.across[0] <= x <= self.across[1])
        lines = "".join(f"M{self.x(value):.1f} {self.top:g}v{self.height:g}" for value in inside)
        return f'<path class="{kind}" d="{lines}"/>' if lines else ""

    def shade(self, start: float, end: float, kind: str) -> str:
        left, width = self.x(start), self.x(end) - self.x(start)
        place = f'x="{left:.1f}" y="{self.top:g}" width="{width:.1f}" height="{self.height:g}"'
        return f'<rect class="{kind}" {place}/>' if width > 0 else ""

    def axis_below(self, ticks: Mapping[float, str], title: str) -> str:
        """With the grid and the frame."""
        base, places = self.top + self.height, self.x(np.array(list(ticks))).clip(12, WIDTH - 12)
        labels = (
            text(x, base + 13, y, "middle") for x, y in zip(places, ticks.values(), strict=True)
        )
        name = text(self.left + self.width / 2, base + 27, title, "middle")
        frame = self.shade(*self.across, "frame")
        return self.uprights(ticks, "grid") + "".join(labels) + name + frame

    def axis_left(self, ticks: Mapping[float, str]) -> str:
        places = self.y(np.array(list(ticks))).tolist()
        lines = "".join(f"M{self.left:g} {y:.1f}h{self.width:g}" for y in places)
        pairs = zip(places, ticks.values(), strict=True)
        labels = "".join(text(self.left - 4, y + 4, label, "end") for y, label in pairs)
        return f'<path class="grid" d="{lines}"/>{labels}'


def _path(xs: Array, ys: Array, kind: str) -> str:
    """In whole steps of half a unit, which keeps a page of hundreds of records small."""
    steps = np.diff(np.round(2 * np.c_[xs, ys]).astype(int), axis=0, prepend=0)
    moves = (("%d %d " * len(steps)) % tuple(steps.ravel().tolist())).replace(" -", "-")
    return f'<path class="half {kind}" d="m{moves}"/>' if len(steps) else ""
