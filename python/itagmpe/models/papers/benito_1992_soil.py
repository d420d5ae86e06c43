"""Benito et al. 1992, equations 6 to 9: a soil column's period and the predominant frequency."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from itagmpe.alerts import CalibrationWarning
from itagmpe.models.options import Options

# The coefficients of ML, R, ln R and the soil's natural frequency; then the frequencies, in Hz,
# that the paper observed at the class's station.
_PREDOMINANT_FREQUENCY = {
    "rock": ((0.0, 3.1, -50.4, 16.4), (0.5, 11.0)),
    "intermediate": ((-0.15, 0.77, -10.37, 3.89), (3.0, 6.0)),
    "soft": ((2.28, -1.47, 29.7, -31.24), (0.0, 5.0)),
}


def soil_period(thickness: ArrayLike, shear_velocity: ArrayLike) -> NDArray[np.float64]:
    """The natural period of a soil column in s, Σ 4H/β.

    Parameters
    ----------
    thickness
        Of each layer, along the last axis, in m.
    shear_velocity
        Of each layer, in m/s.
    """
    layers = 4 * _positive("thickness", thickness) / _positive("shear_velocity", shear_velocity)
    period: NDArray[np.float64] = np.atleast_1d(layers).sum(axis=-1)
    return period


def predominant_frequency(
    *, mag: ArrayLike, rhypo: ArrayLike, soil_frequency: ArrayLike, site_class: str
) -> NDArray[np.float64]:
    """The frequency in Hz of the Fourier spectrum's peak.

    The equations are returned as printed. They often leave the range that the paper observed,
    and can be negative: that raises a `CalibrationWarning`.

    Parameters
    ----------
    mag
        The local magnitude, ML.
    rhypo
        The hypocentral distance in km.
    soil_frequency
        The soil's natural frequency in Hz: 1 over `soil_period`.
    site_class
        "rock", "intermediate" or "soft".
    """
    options = Options("predominant_frequency", {"site_class": str(site_class)}, ["site_class"])
    name = options.choice("site_class", _PREDOMINANT_FREQUENCY) or ""
    (on_magnitude, on_r, on_ln_r, on_soil), (low, high) = _PREDOMINANT_FREQUENCY[name]
    r = _positive("rhypo", rhypo)
    frequency: NDArray[np.float64] = (
        on_magnitude * _positive("mag", mag)
        + on_r * r
        + on_ln_r * np.log(r)
        + on_soil * _positive("soil_frequency", soil_frequency)
    )
    if np.any((frequency < low) | (frequency > high)):
        warnings.warn(
            f"Benito et al.'s equation gives {np.min(frequency):.3g} to {np.max(frequency):.3g} "
            f"Hz, where the paper observed {low:g} to {high:g} Hz on {name} sites",
            CalibrationWarning,
            stacklevel=2,
        )
    return frequency


def _positive(name: str, value: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(value, dtype=np.float64)
    valid = np.isfinite(array) & (array > 0)
    if not valid.all():
        row = int(np.argmin(valid))
        raise ValueError(
            f"{name} is {array.flat[row]:g} in row {row}; it must be finite and above 0"
        )
    return array
