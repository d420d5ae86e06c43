"""Intensities that integrate a model's median spectrum."""

import itertools
import math
from typing import Any

import numpy as np

from itagmpe.models import describe
from itagmpe.models.description import INPUTS
from itagmpe.prediction import Floats, predict_for_caller

# In ln T. On panels this narrow, three Gauss points are exact to about 1e-5.
_WIDEST_PANEL = 0.35


def spectrum_intensity(model: Any, **given: Any) -> Floats:
    """Housner's SI, ∫PSV dT from 0.1 to 2.5 s at 5 % damping, in cm.

    Parameters
    ----------
    model : str, path or DataFrame
        One of itagmpe's models, named as for `predict`. Its spectrum must span those periods.
    **given
        The model's inputs and options, as for `predict`: `mag`, a distance in km, `vs30` in m/s.

    Returns
    -------
    ndarray
        The integral of the median spectrum, in cm, with the inputs' broadcast shape.
    """
    imts, weights = _quadrature(model, given, "SI", "PSV", 0.1, 2.5)
    return np.tensordot(weights, predict_for_caller(model, imts, 1, given).median, axes=1)[()]


def acceleration_spectrum_intensity(model: Any, **given: Any) -> Floats:
    """ASI, ∫SA dT from 0.1 to 0.5 s at 5 % damping, in g·s.

    Parameters
    ----------
    model : str, path or DataFrame
        One of itagmpe's models, named as for `predict`. Its spectrum must span those periods.
    **given
        The model's inputs and options, as for `predict`: `mag`, a distance in km, `vs30` in m/s.

    Returns
    -------
    ndarray
        The integral of the median spectrum, in g·s, with the inputs' broadcast shape.
    """
    imts, weights = _quadrature(model, given, "ASI", "SA", 0.1, 0.5)
    return np.tensordot(weights, predict_for_caller(model, imts, 1, given).median, axes=1)[()]


def _quadrature(
    model: Any, given: dict[str, Any], intensity: str, kind: str, low: float, high: float
) -> tuple[list[str], Floats]:
    options = {key: value for key, value in given.items() if key not in INPUTS}
    described = describe(model, **options)
    name, periods = described.name, described.periods
    if not periods or periods[0] > low or periods[-1] < high:
        has = f"{periods[0]:g} to {periods[-1]:g} s" if periods else "none"
        raise ValueError(
            f"{name}: {intensity} needs the spectrum from {low} to {high} s; the model has {has}"
        )
    # The spectrum has a kink at each tabulated period, so panels end there.
    knots = np.log([low, *(period for period in periods if low < period < high), high])
    edges = np.concatenate(
        [
            np.linspace(start, stop, math.ceil((stop - start) / _WIDEST_PANEL), endpoint=False)
            for start, stop in itertools.pairwise(knots)
        ]
        + [knots[-1:]]
    )
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half_widths = np.diff(edges)[:, None] / 2
    at = np.exp(edges[:-1, None] + half_widths * (1 + nodes))
    return [f"{kind}({period})" for period in at.ravel()], (half_widths * weights * at).ravel()
