"""A finished figure as PNG and PDF."""

import functools
import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from itagmpe.reports.drawing.ticks import fix_ticks

DPI = 220


def png_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    """The figure cannot be changed afterwards."""
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.set_dpi(DPI)
    canvas: Any = FigureCanvasAgg(figure)
    # The warnings are of glyphs that the font lacks.
    with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(1) as beside:
        fix_ticks(figure, canvas.get_renderer())
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        # On figures this level is twice as fast as the default, and no larger without alpha.
        compressing = beside.submit(image.save, png, "png", compress_level=3, dpi=(DPI, DPI))
        figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None})
        compressing.result()
    return png.getvalue(), pdf.getvalue()


def for_a_notebook(figure: Figure) -> Figure:
    """The figure can still be changed, and shows itself though pyplot was never imported."""
    # Ticks are made at the first drawing, which must happen in our style.
    with warnings.catch_warnings(action="ignore"):
        figure.draw_without_rendering()
    vars(figure)["_repr_png_"] = functools.partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130)
    return png.getvalue()
