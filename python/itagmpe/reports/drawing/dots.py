"""Many dots as one picture, which is made once for both the PNG and the PDF."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.lines import Line2D

from itagmpe.arrays import Array
from itagmpe.reports.drawing.rendering import DPI

# Fewer than this are quicker, and sharper in a PDF, as shapes.
_MANY = 400


def dots(axes: Axes, x: Array, y: Array, zorder: float = 2, **line: Any) -> None:
    """`line` has the properties of a Line2D's marker."""
    line = {"marker": "o", "linestyle": "", "markeredgewidth": 0, **line}
    if len(x) < _MANY:
        axes.plot(x, y, zorder=zorder, **line)
        return
    points = np.column_stack([x, y])
    axes.add_artist(_Picture(points, line)).set_zorder(zorder)
    # The axes take their limits from this, as they would from the dots.
    axes.plot([x.min(), x.max()], [y.min(), y.max()], linestyle="", color="none")


class _Picture(Artist):
    def __init__(self, points: Array, line: dict[str, Any]) -> None:
        super().__init__()
        self.points = points
        self.line = line
        self.pixels: Array | None = None

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        if self.pixels is None:
            scale = DPI / axes.figure.dpi
            width, height = (int(side * scale) for side in axes.bbox.size)
            canvas: Any = RendererAgg(width, height, DPI)  # type: ignore[no-untyped-call]
            places = (axes.transData.transform(self.points) - axes.bbox.min) * scale
            Line2D(*places.T, **self.line).draw(canvas)
            self.pixels = np.asarray(canvas.buffer_rgba())[::-1].copy()
        context = renderer.new_gc()
        renderer.draw_image(context, *axes.bbox.min, self.pixels)
        context.restore()
