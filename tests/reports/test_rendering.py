"""The quick way of drawing gives the picture that matplotlib's own does."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from itagmpe.comparison.curves import Trellis
from itagmpe.measures import PGA
from itagmpe.reports.drawing.dots import dots
from itagmpe.reports.drawing.rendering import DPI, png_and_pdf
from itagmpe.reports.drawing.style import log_x_axis, log_y_axis, panels, styled
from itagmpe.reports.trellis_plots import trellis_figures


def figure_with(scatter):
    figure, grid = panels(2, 2, {"τ ≤ 1": {"color": "red"}}, "Łódź", sharex="col")
    x, y = np.random.default_rng(1).lognormal(size=(2, 500))
    scatter(grid[0, 0], x, y)
    log_x_axis(grid[0, 0], 1000)
    log_y_axis(grid[0, 0])
    grid[0, 1].plot([0, 1], [1e6, 1e6 + 1])  # its ticks need an offset
    grid[1, 1].set_xticks([0, 1], ["first", "second"], rotation=30, ha="right")
    grid[1, 0].invert_yaxis()
    grid[1, 0].set(xlabel="Distance (km)", ylabel="Depth (m)")
    grid[1, 1].twinx().set_ylabel("On the right")
    return figure


def grey(png):
    """Averaged over a few pixels, since a dot may move by one."""
    return np.asarray(Image.open(io.BytesIO(png)).convert("L").reduce(4), float)


def test_ticks_and_dots_look_as_matplotlibs_do():
    look = {"color": "navy", "markersize": 3, "alpha": 0.5}
    with styled():
        png, pdf = png_and_pdf(figure_with(lambda axes, x, y: dots(axes, x, y, **look)))
        plain = io.BytesIO()
        usual = figure_with(lambda axes, x, y: axes.plot(x, y, "o", mew=0, **look))
        usual.savefig(plain, format="png", dpi=DPI)
    assert np.abs(grey(png) - grey(plain.getvalue())).max() < 70
    assert b"/FontFile2" in pdf  # TrueType, which journals ask for


def test_a_trellis_panel_spans_its_curves_and_their_bands():
    curve = {"distance": [1, 10, 100], "median": [0.3, 0.1, 0.002], "sigma": np.log(2)}
    fixed = {"plot": "distance", "model": "A", "imt": "PGA", "mag": 6, "unit": "g"}
    table = pd.DataFrame(curve | fixed | {"in_range": [True, True, False]})
    with styled():
        [(_, figure)] = trellis_figures(Trellis([PGA], [6], [10], {}), table, None)
    margin = (0.6 / 0.001) ** 0.05
    assert figure.axes[0].get_xlim() == pytest.approx((1, 100))
    assert figure.axes[0].get_ylim() == pytest.approx((0.001 / margin, 0.6 * margin))


@pytest.mark.parametrize("limits", [(260, 950), (300, 420), (9, 30), (1, 300)])
def test_a_logarithmic_axis_has_a_few_ticks(limits):
    _, [[axes]] = panels(1, 1, {})
    log_x_axis(axes, limits[1] / limits[0])
    axes.set_xlim(limits)
    assert 2 <= sum(limits[0] <= x <= limits[1] for x in axes.get_xticks()) <= 4
