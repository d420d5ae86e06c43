"""Tells a measured Mw from one that a catalogue converted from ML."""

import re

import numpy as np

from itagmpe.arrays import Array

CONVERTED = "converted from ML"
# Our test, for Mw stated to 0.01 and to 0.1: how far rounding moves it from the line, and the
# fewest different pairs, and the least share of all, that cannot lie so near one by chance.
_FINE, _COARSE = (0.015, 5, 0.5), (0.06, 10, 0.9)
_LEAST_SPAN = 0.5
_MOST_TRIED = 60


def is_measured_mw(scale: str) -> bool:
    """Mww, Mwr and the like are Mw, and so is a magnitude of no stated type; "Mw(ML)" is not."""
    plain = scale.strip().lower()
    is_derived = re.search(r"conv|prox|from|equiv|ml|md|[^a-z]m[sb]|\*", plain)
    return not plain or (plain.startswith(("mw", "moment")) and not is_derived)


def is_converted(ml: Array, mw: Array) -> Array:
    """Of each event: whether its Mw lies on a line through ML, with no scatter but rounding.

    A catalogue often converts its small events and measures its large ones, so the line is the
    one through two events that passes nearest to most.
    """
    none, is_known = np.zeros(len(ml), bool), ~np.isnan(ml + mw)
    x, y = np.unique(np.column_stack([ml, mw])[is_known], axis=0).T
    tolerance, fewest, share = _COARSE if np.allclose(y, y.round(1)) else _FINE
    if len(x) < fewest:
        return none
    tried = np.unique(np.linspace(0, len(x) - 1, _MOST_TRIED).astype(int))
    first, second = np.meshgrid(tried, tried)
    is_apart = x[second] - x[first] >= _LEAST_SPAN
    first, second = first[is_apart], second[is_apart]
    if not len(first):
        return none
    slopes = (y[second] - y[first]) / (x[second] - x[first])
    is_near = np.abs(y[first, None] + slopes[:, None] * (x - x[first, None]) - y) <= tolerance
    best = is_near[is_near.sum(axis=1).argmax()]
    line = np.polyfit(x[best], y[best], 1)
    if (np.abs(np.polyval(line, x) - y) <= tolerance).sum() < max(fewest, share * len(x)):
        return none
    is_on_line: Array = np.abs(np.polyval(line, ml) - mw) <= tolerance
    return is_on_line
