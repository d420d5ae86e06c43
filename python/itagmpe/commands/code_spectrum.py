"""The elastic spectrum of a building code."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from itagmpe.codes.grid_file import read_grid
from itagmpe.codes.settings import CodeSettings
from itagmpe.codes.shapes import LONGEST_PERIOD
from itagmpe.codes.spectra import code_spectra
from itagmpe.commands.results import with_notes
from itagmpe.geometry.places import checked_place
from itagmpe.settings import number_within, one_of
from itagmpe.tabular.notes import Notes

_COMPONENTS = ("horizontal", "vertical")


def code_spectrum(
    code: str = "ntc2018",
    periods: ArrayLike | None = None,
    *,
    ag: float | None = None,
    f0: float | None = None,
    tc_star: float | None = None,
    grid: Any = None,
    site: Sequence[float] | None = None,
    return_period: float = 475,
    ground: str = "A",
    topography: str | float = "T1",
    damping: float = 5.0,
    component: str = "horizontal",
    ec8_type: int = 1,
    importance: float = 1.0,
) -> pd.DataFrame:
    """The elastic acceleration spectrum of NTC 2018 or of Eurocode 8 (2004).

    Parameters
    ----------
    code
        "ntc2018" or "ec8".
    periods
        In s, from 0 to 4. By default every 0.01 s, and the spectrum's three corners.
    ag
        The peak acceleration on rock, in g.
    f0, tc_star
        NTC's F0, and its Tc* in s.
    grid
        In place of those three: the path of NTC's grid, as CSV or .xlsx, or a DataFrame of it.
    site
        Longitude and latitude in degrees, for the grid.
    return_period
        In years, from 30 to 2,475, for the grid.
    ground
        "A" to "E".
    topography
        "T1" to "T4", at the crest, or the factor itself.
    damping
        In per cent.
    component
        "horizontal" or "vertical".
    ec8_type
        1, or 2 where the hazard comes from earthquakes under about Ms 5.5.
    importance
        EC8's factor γI.

    Returns
    -------
    The columns `period` (s), `motion` and `unit` (g). `attrs` hold the "notes", and the
    "parameters": ground, ag, f0, tc_star, s, eta, tb, tc and td.
    """
    if not isinstance(code, str):
        raise ValueError('code must be "ntc2018" or "ec8"')
    if grid is None and (site is not None or return_period != 475):
        raise ValueError("site and return_period choose the parameters in a grid; none was given")
    notes = Notes()
    settings = CodeSettings(
        code=code,
        code_grid=grid,
        ag=ag,
        f0=f0,
        tc_star=tc_star,
        ground=ground,
        topography=topography,
        damping=damping,
        ec8_type=ec8_type,
        importance=importance,
    )
    places = None if site is None else np.array([checked_place(site)])
    years = number_within("return_period", return_period, 1, 1e6, "years")
    if grid is None:  # the parameters may be those of any period
        years = np.nan
    nodes = None if grid is None else read_grid(grid)
    spectra = code_spectra(settings, nodes, places, np.array([np.nan]), [years], notes)
    chosen = settings.code[0], one_of("component", component, _COMPONENTS) == "vertical"
    shape = spectra.shape(*chosen)[0, 0]
    at = shape.periods() if periods is None else np.asarray(periods, float).ravel()
    if not ((at >= 0) & (at <= LONGEST_PERIOD)).all():
        raise ValueError(f"the codes' spectra are for periods from 0 to {LONGEST_PERIOD:g} s")
    table = pd.DataFrame({"period": at, "motion": shape.at(at), "unit": "g"})
    table.attrs["parameters"] = {
        key: x[0, 0].item() for key, x in spectra.parameters(*chosen).items()
    }
    return with_notes(table, notes)
