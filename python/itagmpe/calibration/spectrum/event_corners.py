"""Each event's own source spectrum, corner frequency and stress drop."""

import math
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import PARAMETERS, Values, spectrum_of
from itagmpe.calibration.spectrum.misfit import Grids
from itagmpe.calibration.terms.inversion import Terms

_TRIALS = 60


class Sources(NamedTuple):
    # (events, frequencies): ln of the source terms over the model's, where the event was recorded.
    residuals: Array
    stress_drops: Array
    corners: Array
    # The event's frequencies reach past its corner, and the search did not end at a limit.
    is_resolved: Array


def fit_sources(grids: Grids, terms: Terms, values: Values) -> Sources:
    """As in Bindi et al. 2004, the moment is held and the corner alone is free.

    The model's stress drop is Brune's, 7·M0/(16·R³) with R = 2.34·β/(2π·fc).
    """
    data, spectrum = grids.inversion.data, spectrum_of(values)
    magnitudes, frequencies = data.magnitudes[:, None], data.frequencies
    at_source = grids.at_source(terms, values) - spectrum.ln_site(frequencies)

    trials = np.log(np.geomspace(*PARAMETERS["stress_drop"].allowed, _TRIALS))
    squares = np.array(
        [
            np.nansum(
                (at_source - spectrum.ln_source(magnitudes, frequencies, math.exp(x))) ** 2, 1
            )
            for x in trials
        ]
    )
    best = squares.argmin(axis=0)
    middle = np.clip(best, 1, _TRIALS - 2)
    below, at, above = (squares[middle + step, np.arange(len(best))] for step in (-1, 0, 1))
    vertex = (below - above) / np.maximum(2 * (below - 2 * at + above), 1e-300)
    stress_drops = np.exp(trials[middle] + np.clip(vertex, -1, 1) * (trials[1] - trials[0]))
    corners = spectrum.corner_frequency(data.magnitudes, stress_drops)
    highest = np.where(np.isnan(at_source), 0, frequencies).max(axis=1)
    return Sources(
        at_source - spectrum.ln_source(magnitudes, frequencies),
        stress_drops,
        corners,
        (best == middle) & (corners < highest),
    )
