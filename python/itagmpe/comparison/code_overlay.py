"""The building code's spectrum, to draw beside the models' spectra for single earthquakes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from itagmpe.codes.grid_file import read_grid
from itagmpe.codes.settings import CodeSettings
from itagmpe.codes.spectra import code_spectra, note_comparison
from itagmpe.comparison.curves import Trellis
from itagmpe.geometry.places import checked_place
from itagmpe.measures import spectral
from itagmpe.models.description import VERTICAL
from itagmpe.selection.candidates import Candidate
from itagmpe.settings import number_within
from itagmpe.tabular.notes import Notes, Weight


def code_overlay(
    settings: CodeSettings,
    site: Any,
    return_period: float,
    trellis: Trellis,
    candidates: Sequence[Candidate],
    notes: Notes,
) -> pd.DataFrame | None:
    """The columns model, return_period, period, motion and unit. None if no code was asked for."""
    if settings.code_grid is None and site is not None:
        raise ValueError("--site chooses the code's parameters in --code-grid, and none was given")
    if not settings.code:
        return None
    if not any(candidate.relation.periods for candidate in candidates):
        raise ValueError("none of the models has a spectrum to set the code's beside")
    years = number_within("return_period", return_period, 2, 1e7, "years")
    grid = None if settings.code_grid is None else read_grid(settings.code_grid)
    places = None if site is None else np.array([checked_place(site)])
    vs30 = np.array([trellis.settings["vs30"]], float)
    spectra = code_spectra(settings, grid, places, vs30, [years], notes)
    components = list(dict.fromkeys(each.component(spectral(1.0)) for each in candidates))
    note_comparison(settings, components, notes)
    notes.add(
        f"The code's spectrum is exceeded once in {years:,g} years, by any earthquake, while each "
        "model's is the median of one.",
        weight=Weight.CHANGES,
    )
    parts = []
    for name in settings.code:
        shape = spectra.shape(name, components == [VERTICAL])[0, 0]
        columns = {"period": shape.periods(), "motion": shape.at(shape.periods()), "unit": "g"}
        parts.append(pd.DataFrame({"model": name, "return_period": years} | columns))
    return pd.concat(parts, ignore_index=True)
