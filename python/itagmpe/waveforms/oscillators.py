"""Response spectra of plain arrays."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from itagmpe import _core
from itagmpe.arrays import Array


def response_spectrum(
    acceleration: ArrayLike, dt: float, periods: ArrayLike, damping: float = 0.05
) -> Array:
    """The pseudo-acceleration of a damped oscillator at each period.

    The oscillator starts from rest, and the acceleration is linear between samples.

    Parameters
    ----------
    acceleration : array
        The ground's, in any unit. It is not filtered.
    dt : float
        The interval between samples, in s.
    periods : array
        Of the oscillators, in s. Period 0 gives the PGA.
    damping : float
        A fraction of critical: 0.05 is 5 %.

    Returns
    -------
    array
        A value for each period, in the unit of `acceleration`.
    """
    return _peaks(_samples(acceleration, "acceleration"), None, dt, periods, damping)[:, 0]


def rotd(
    first: ArrayLike,
    second: ArrayLike,
    dt: float,
    periods: ArrayLike,
    damping: float = 0.05,
    percentile: float = 50,
) -> Array:
    """A percentile of the pseudo-acceleration over azimuths 1° apart, as in RotD50.

    Parameters
    ----------
    first : array
        The acceleration of one horizontal component, in any unit.
    second : array
        That of the component at right angles to it, in the same unit and at the same times.
    dt : float
        The interval between samples, in s.
    periods : array
        Of the oscillators, in s. Period 0 gives the PGA.
    damping : float
        A fraction of critical: 0.05 is 5 %.
    percentile : float
        In per cent: 50 gives RotD50, and 100 RotD100.

    Returns
    -------
    array
        A value for each period, in the unit of the accelerations.
    """
    if not (isinstance(percentile, numbers.Real) and 0 <= percentile <= 100):
        raise ValueError(f"percentile must be from 0 to 100, not {percentile!r}")
    one, other = _samples(first, "first"), _samples(second, "second")
    if len(one) != len(other):
        raise ValueError(
            f"first has {len(one)} samples and second {len(other)}; cut them to the same times"
        )
    peaks = np.sort(_peaks(one, other, dt, periods, damping), axis=1)
    place = float(percentile) / 100 * (peaks.shape[1] - 1)
    below, above = peaks[:, math.floor(place)], peaks[:, math.ceil(place)]
    result: Array = below + (place % 1) * (above - below)
    return result


def checked_periods(periods: Any) -> Array:
    values = np.atleast_1d(_numbers(periods, "periods"))
    if values.ndim != 1 or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("periods must be a list of seconds, each finite and not negative")
    return values


def checked_damping(damping: Any) -> float:
    if not (isinstance(damping, numbers.Real) and 0 <= float(damping) < 1):
        raise ValueError(
            f"damping is a fraction of critical, from 0 to below 1 (0.05 is 5 %), not {damping!r}"
        )
    return float(damping)


def _numbers(values: Any, name: str) -> Array:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values: a gap")
    try:
        if not np.iscomplexobj(values):
            return np.require(np.asarray(values, dtype=float), requirements=["C", "A"])
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be real numbers")


def _samples(values: ArrayLike, name: str) -> Array:
    samples = _numbers(values, name)
    if samples.ndim != 1 or len(samples) < 2:
        raise ValueError(f"{name} must be one row of at least two samples, not {samples.shape}")
    if not (finite := np.isfinite(samples)).all():
        index = int(np.argmin(finite))
        raise ValueError(f"{name}[{index}] is {samples[index]}")
    return samples


def _peaks(first: Array, second: Array | None, dt: Any, periods: Any, damping: Any) -> Array:
    step = _numbers(dt, "dt")
    if step.ndim or not 0 < step < math.inf:
        raise ValueError(f"dt must be a positive number of seconds, not {dt!r}")
    values, ratio = checked_periods(periods), checked_damping(damping)
    order = np.argsort(values)
    oscillators = [(period, ratio, False) for period in values[order].tolist()]
    peaks = _core.oscillator_peaks(first, second, float(step), oscillators)
    return peaks[np.argsort(order)]
