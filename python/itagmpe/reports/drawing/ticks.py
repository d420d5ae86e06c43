"""Replaces a finished figure's ticks by plain lines and text that look the same.

A tick is six objects, which matplotlib places anew several times in each drawing.
"""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox, offset_copy

from itagmpe.arrays import Array


def fix_ticks(figure: Figure, renderer: Any) -> None:
    """Leaves alone whatever is still to be laid out, or has more than major ticks."""
    if figure.get_layout_engine() is not None:
        return
    for axes in figure.axes:
        is_placed = axes.get_aspect() == "auto" and axes.get_axes_locator() is None
        if is_placed and axes.name == "rectilinear" and axes.axison:
            _fix(axes.xaxis, renderer)
            _fix(axes.yaxis, renderer)


def _fix(axis: Any, renderer: Any) -> None:
    first = axis.majorTicks[0]
    is_usual = axis.get_label_position() in ("bottom", "left") and not first.label2.get_visible()
    if not (is_usual and axis.get_visible()) or len(axis.get_minorticklocs()):
        return
    places = np.asarray(axis.get_majorticklocs(), float)
    shown = _in_view(axis, places)
    labels = []
    if first.label1.get_visible():
        formatter = axis.get_major_formatter()
        words = np.array(formatter.format_ticks(places), object)
        if formatter.get_offset():
            return
        pairs = zip(places[shown], words[shown], strict=True)
        labels = [_label(axis, first.label1, place, word) for place, word in pairs]
    _lines(axis, first, places[shown])
    if axis.get_label_text():
        _title(axis, [label.get_window_extent(renderer) for label in labels])
    axis.set_visible(False)


def _in_view(axis: Any, places: Array) -> Array:
    scale = axis.get_transform()
    low, high = np.sort(scale.transform(axis.get_view_interval()))
    along, slack = scale.transform(places), 1e-10 * (high - low)
    inside: Array = (low - slack <= along) & (along <= high + slack)
    return inside


def _xy(axis: Any, along: Any, across: Any) -> tuple[Any, Any]:
    return (along, across) if axis.axis_name == "x" else (across, along)


def _lines(axis: Any, tick: Any, places: Array) -> None:
    """One for the grid, and one for the marks on each side."""
    grid = tick.gridline
    for model, across in ((grid, [0, 1, np.nan]), (tick.tick1line, [0]), (tick.tick2line, [1])):
        if model.get_visible() and len(places):
            line = Line2D(*_xy(axis, np.repeat(places, len(across)), np.tile(across, len(places))))
            line.update_from(model)
            line.set_zorder(axis.get_zorder())
            axis.axes.add_artist(line).set_clip_on(model is grid)


def _copy(axis: Any, model: Text, position: tuple[float, float], word: str) -> Text:
    text = Text(*position, word)
    text.update_from(model)
    text.set_rotation_mode(model.get_rotation_mode())
    axis.axes.add_artist(text).set_clip_on(False)
    return text


def _label(axis: Any, model: Text, place: float, word: str) -> Text:
    return _copy(axis, model, _xy(axis, place, 0), word)


def _title(axis: Any, labels: list[Bbox]) -> None:
    """The axis's own label goes beyond those of its ticks."""
    axes, side = axis.axes, int(axis.axis_name == "x")
    edge = min(box.min[side] for box in (axes.bbox, *labels))
    points = (edge - axes.bbox.min[side]) * 72 / axes.figure.dpi - axis.labelpad
    shifted = offset_copy(axes.transAxes, axes.figure, *_xy(axis, 0, points), units="points")
    along = axis.label.get_position()[1 - side]
    _copy(axis, axis.label, _xy(axis, along, 0), axis.get_label_text()).set_transform(shifted)
