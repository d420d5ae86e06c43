"""Refuses amplitudes whose level no magnitude or site explains: a unit is wrong."""

import math
from collections.abc import Iterable

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.parameters import (
    AMPLIFICATION,
    HINGE,
    LEVEL,
    MOMENT_PER_MAGNITUDE,
    SIGNIFICANT,
    Values,
    usual_values,
)
from itagmpe.calibration.spectrum.peaks import predicted_fourier
from itagmpe.calibration.spectrum.spectral_fit import Fit
from itagmpe.calibration.wording import path_text, short

# Our limits: a factor on the amplitudes, and about the same in units of magnitude.
_WILDEST_LEVEL = 30.0
_WILDEST_SHIFT = 1.0
_REMEDY = (
    "They must be of acceleration, in m/s, or the header must give the unit, as in 'fourier "
    "(cm/s)'; rhypo must be in km, frequency in Hz, and the magnitudes within 1 of Mw. If the "
    "level is real, hold it with --fix amplification=FACTOR"
)


def check_amplitudes(data: Amplitudes, held: Values) -> None:
    """Near and at low frequencies, which depend least on what is yet to be fitted."""
    values = usual_values() | {name: value for name, value in held.items() if name not in HINGE}
    ratios = data.logarithm() - predicted_fourier(data, values)
    ratios = ratios[data.distances <= np.percentile(data.distances, 30)]
    ratios = ratios[:, ~np.isnan(ratios).all(axis=0)][:, :3]
    if abs(level := float(np.nanmedian(ratios))) > math.log(_WILDEST_LEVEL):
        raise ValueError(
            f"the amplitudes are {math.exp(min(level, 700)):.3g} times those usual for their "
            f"magnitudes and distances. {_REMEDY}"
        )


def check_moments(given: Array, fitted: Array, fit: Fit) -> None:
    """Fitted moments, or a fitted amplification, would otherwise hide a wrong unit."""
    if AMPLIFICATION in fit.free:
        _check(fit.values[AMPLIFICATION], fit)
    if len(given) and abs(shift := float(np.mean(fitted - given))) > _WILDEST_SHIFT:
        cause = (
            f"the Mw fitted to them lie {abs(shift):.1f} {'above' if shift > 0 else 'below'} the "
            "given magnitudes on average, so a unit is wrong, or those magnitudes"
        )
        raise _error(MOMENT_PER_MAGNITUDE**shift, fit, cause)


def check_freed(best: Fit, freed: Iterable[Fit]) -> None:
    """The refits with the level free, where they are better than chance allows."""
    for fit in freed:
        if best.chi_square - fit.chi_square > SIGNIFICANT**2:
            _check(fit.values[LEVEL], fit)


def _check(level: float, fit: Fit) -> None:
    if max(level, 1 / level) > _WILDEST_LEVEL:
        raise _error(level, fit, "a unit is wrong")


def _error(level: float, fit: Fit, cause: str) -> ValueError:
    return ValueError(
        f"the amplitudes are {short(level, 2)} times what their magnitudes and the fitted path "
        f"({path_text(fit.values)}) give: {cause}. {_REMEDY}; if that path cannot be right, hold "
        "it with --fix spreading_near=-1"
    )
