"""Band-passed peaks and their durations, by random vibration theory."""

import warnings
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import STEADY_SHARE, Amplitudes
from itagmpe.calibration.parameters import Values, spectrum_of
from itagmpe.calibration.terms.inversion import Inversion, Terms

# Below this, in Hz, the filters' own ringing adds more than a few tenths of a second.
_LOWEST_TIMED = 4.0


class PeakTerms(NamedTuple):
    """The same regression on the recorded peaks, and on those that the model predicts."""

    recorded: Terms
    predicted: Terms
    # The mean ln(recorded/predicted) at each frequency.
    bias: Array


def has_peaks(data: Amplitudes) -> bool:
    if not {"peak_velocity", "duration"} <= data.measures.keys():
        return False
    return bool((data.measures["peak_velocity"] * data.measures["duration"] > 0).any())


def predicted_peaks(data: Amplitudes, values: Values) -> Array:
    """ln m/s for each record's own durations; NaN where it has none, or no peak."""
    rows, columns = np.nonzero(data.measures["peak_velocity"] * data.measures["duration"] > 0)
    peaks = np.full(data.present.shape, np.nan)
    peaks[rows, columns] = spectrum_of(values).ln_band_peak(
        data.magnitudes[data.events[rows]],
        data.distances[rows],
        data.frequencies[columns],
        data.measures["duration"][rows, columns] / STEADY_SHARE,
    )
    return peaks


def predicted_fourier(data: Amplitudes, values: Values) -> Array:
    magnitudes, distances = data.magnitudes[data.events, None], data.distances[:, None]
    return spectrum_of(values).ln_fourier(magnitudes, distances, data.frequencies)


def _column_means(values: Array) -> Array:
    means: Array = np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)
    return means


def with_peaks(data: Amplitudes, values: Values) -> Array:
    """The mean of each ln Fourier amplitude and the one that its peak implies.

    The theory turns a peak into a Fourier amplitude, given the duration and the model's shape
    within the band. It errs by some per cent where a band holds few cycles, so the peaks inform
    the decay and the scaling with magnitude, and leave each frequency's level alone.
    """
    fourier = data.logarithm()
    by_peak = data.logarithm("peak_velocity") - predicted_peaks(data, values)
    difference = by_peak - (fourier - predicted_fourier(data, values))
    both: Array = fourier + np.nan_to_num(difference - _column_means(difference)) / 2
    return both


def peak_terms(inversion: Inversion, values: Values) -> PeakTerms:
    """A record with no peak of its own gets the one that its Fourier amplitude implies."""
    data = inversion.data
    predicted = predicted_peaks(data, values)
    residuals = data.logarithm("peak_velocity") - predicted
    bias = _column_means(residuals)
    if (lacking := np.isnan(predicted) & data.present).any():
        spectrum, distances = spectrum_of(values), data.distances[:, None]
        magnitudes = data.magnitudes[data.events, None]
        durations = 1 / spectrum.corner_frequency(magnitudes) + spectrum.path_duration(distances)
        usual = spectrum.ln_band_peak(magnitudes, distances, data.frequencies, durations)
        predicted = np.where(lacking, usual, predicted)
        residuals = np.where(lacking, data.logarithm() - predicted_fourier(data, values), residuals)
    return PeakTerms(inversion.solve(predicted + residuals), inversion.solve(predicted), bias)


def record_durations(data: Amplitudes) -> Array:
    """Each record's steady duration: the median over its higher bands; NaN if it has none."""
    is_timed = data.frequencies >= min(_LOWEST_TIMED, float(np.median(data.frequencies)))
    durations = data.measures.get("duration", np.full(data.present.shape, np.nan))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        medians: Array = np.nanmedian(durations[:, is_timed], axis=1) / STEADY_SHARE
    return medians


def path_durations(data: Amplitudes, durations: Array, values: Values) -> Array:
    """What is left after the source's 1/fc."""
    rest: Array = durations - 1 / spectrum_of(values).corner_frequency(data.magnitudes)[data.events]
    return rest


def duration_slope(data: Amplitudes, durations: Array, values: Values, weights: Array) -> float:
    """In s/km, by least absolute deviations through the origin: a long coda does not move it."""
    slopes = path_durations(data, durations, values) / data.distances
    order = np.argsort(slopes)[: int((~np.isnan(slopes)).sum())]
    mass = np.cumsum((weights[data.events] * data.distances)[order])
    return max(0.0, float(slopes[order[np.searchsorted(mass, mass[-1] / 2)]]))
