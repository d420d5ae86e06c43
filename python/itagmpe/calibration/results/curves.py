"""What the report draws beside the terms: the model's curves, and fits frequency by frequency."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import Values, model_options, spectrum_of
from itagmpe.calibration.spectrum.misfit import path_equations
from itagmpe.calibration.study import Study
from itagmpe.prediction import predict


def modelled_path(study: Study, distances: Array) -> Array:
    """ln attenuation from the reference distance, as (distances, frequencies)."""
    places = np.append(distances, study.reference_distance)[:, None]
    path = spectrum_of(study.values).ln_path(places, study.data.frequencies)
    relative: Array = path[:-1] - path[-1]
    return relative


def modelled_source(study: Study, magnitude: float, stress_drop: float | None = None) -> Array:
    """The Fourier amplitude at the reference distance."""
    spectrum, frequencies = spectrum_of(study.values), study.data.frequencies
    path = spectrum.ln_path(study.reference_distance, frequencies) + spectrum.ln_site(frequencies)
    return np.exp(spectrum.ln_source(magnitude, frequencies, stress_drop) + path)  # type: ignore[no-any-return]


class ByFrequency(NamedTuple):
    # With the model's spreading; NaN where the decay leaves no room for attenuation.
    q: Array
    # One exponent of r, fitted together with Q as in Bindi et al. 2004, and its standard error.
    exponent: Array
    exponent_error: Array


def by_frequency(study: Study) -> ByFrequency:
    nodes, terms = study.inversion.scheme.nodes, study.terms
    unit = study.values | {"q0": 1.0, "q_exponent": 0.0}
    per_inverse_q = spectrum_of(unit).attenuation(study.data.frequencies)
    alone = study.scatter._replace(record_repetition=1.0, site_repetition=1.0)
    path_normal, path_right = path_equations(terms, alone)
    rest = path_right - path_normal @ spectrum_of(unit).ln_spreading(nodes)
    shapes = np.column_stack([np.log(nodes), nodes])
    normal = shapes.T @ path_normal @ shapes
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -per_inverse_q * normal[:, 1, 1] / (rest @ nodes)
    covariance = np.linalg.pinv(normal)
    exponent = (covariance[:, 0] * (path_right @ shapes)).sum(axis=1)
    error = np.sqrt(np.abs(covariance[:, 0, 0]))
    return ByFrequency(np.where(np.isfinite(q) & (q > 0), q, np.nan), exponent, error)


def median_motion(values: Values, imt: str, magnitude: float, distances: Any) -> Array:
    with warnings.catch_warnings(action="ignore"):
        options = model_options(values)
        return predict("WeakMotionRVT", imt, mag=magnitude, rhypo=distances, **options).median


def ita10_motion(imt: str, magnitude: float, distances: Array, depth: float) -> Array:
    """On class A, for a point source at this depth."""
    rjb = np.sqrt(np.maximum(distances**2 - depth**2, 0))
    with warnings.catch_warnings(action="ignore"):
        return predict("BindiEtAl2011Horizontal", imt, mag=magnitude, rjb=rjb, vs30=800).median


def ln_hv_ratios(study: Study, station: int) -> Array:
    """Of the station's records, as (records, frequencies); masked where there is none."""
    data = study.data
    rows = data.stations == station
    vertical = data.measures["vertical"][rows] if "vertical" in data.measures else np.nan
    ratios: Array = np.ma.masked_invalid(np.log(data.measures["fourier"][rows] / vertical))
    return ratios
