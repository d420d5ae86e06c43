"""What the report draws beside the terms: the model's curves, and fits frequency by frequency."""

import warnings
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import LEVEL, Values, model_options, spectrum_of, stress_drop_at
from itagmpe.calibration.spectrum.misfit import path_equations
from itagmpe.calibration.study import Study
from itagmpe.prediction import predict_for_caller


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
    """Least squares on the distance terms: D = ln g(r) − π·f·r/(Q·β), then n·ln r − k·r."""
    terms, distances = study.terms, study.grids.distances
    # Each curve as the regression's straight lines would follow it, so coarse nodes add no bias.
    curves = [np.log(distances), distances, spectrum_of(study.values).ln_spreading(distances)]
    ln_r, r, spreading = (study.grids.to_nodes @ curve for curve in curves)
    unit = study.values | {"q0": 1.0, "q_exponent": 0.0}
    per_inverse_q = spectrum_of(unit).attenuation(study.data.frequencies)
    alone = study.scatter._replace(record_repetition=1.0, site_repetition=1.0)
    path_normal, path_right = path_equations(terms, alone)
    rest = path_right - path_normal @ spreading
    shapes = np.column_stack([ln_r, r])
    normal = shapes.T @ path_normal @ shapes
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -per_inverse_q * normal[:, 1, 1] / (rest @ r)
    covariance = np.linalg.pinv(normal)
    exponent = (covariance[:, 0] * (path_right @ shapes)).sum(axis=1)
    error = np.sqrt(np.abs(covariance[:, 0, 0]))
    return ByFrequency(np.where(np.isfinite(q) & (q > 0), q, np.nan), exponent, error)


def pga_ratio(study: Study, values: Values) -> float:
    """Of Mw 6 at the records' median distance, over the best fit's."""
    return _pga(study, values) / _pga(study, study.values)


def _pga(study: Study, values: Values) -> float:
    timed = values | {"path_duration": study.values["path_duration"]}
    timed["stress_drop"] = float(stress_drop_at(values, 6.0))
    given = {"mag": 6.0, "rhypo": np.median(study.data.distances), **model_options(timed)}
    with warnings.catch_warnings(action="ignore"):
        return float(predict_for_caller("WeakMotionRVT", "PGA", 1, given).median * values[LEVEL])


def ln_hv_ratios(study: Study, station: int) -> Array:
    """Of the station's records, as (records, frequencies); masked where there is none."""
    data = study.data
    rows = data.stations == station
    vertical = data.measures["vertical"][rows] if "vertical" in data.measures else np.nan
    ratios: Array = np.ma.masked_invalid(np.log(data.measures["fourier"][rows] / vertical))
    return ratios
