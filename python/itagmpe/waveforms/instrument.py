"""Turns what a sensor wrote into the ground's acceleration."""

from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.filtering import cosine_step, detrended, tapered

# Of the Nyquist frequency. Above it a digitiser's own filter leaves nothing to recover.
USABLE_SHARE = 0.8
_STOPPED_SHARE = 0.95
_WATER_LEVEL = 1e-3
_TAPER_SECONDS = 1.0


def response_frequencies(dt: float) -> Array:
    """Close enough for a response to be interpolated between them within 0.1 %."""
    shares = np.geomspace(1e-5, 0.1, 320, endpoint=False), np.linspace(0.1, 1, 200)
    return np.concatenate(shares) / (2 * dt)


@dataclass(frozen=True, eq=False)
class Response:
    """Counts for each cm, cm/s or cm/s², as `order` is 0, 1 or 2: the sensor's own quantity."""

    frequencies: Array
    gains: Array
    order: int
    note: str = ""
    # Why its gain is in doubt, if it is.
    fault: str = ""

    @staticmethod
    def of_unit(size: float, order: int) -> "Response":
        """For samples that are ground motion already."""
        return Response(np.ones(1), np.full(1, 1 / size, dtype=complex), order)

    @property
    def is_counts(self) -> bool:
        return len(self.frequencies) > 1

    def at(self, frequencies: Array) -> Array:
        """With a water level, 60 dB below the largest gain."""
        size = np.abs(self.gains)
        size = np.maximum(size, _WATER_LEVEL * size.max())
        logarithm = np.log(size) + 1j * np.unwrap(np.angle(self.gains))
        places = np.log(np.maximum(frequencies, self.frequencies[0]))
        gains: Array = np.exp(np.interp(places, np.log(self.frequencies), logarithm))
        return gains


def ground_acceleration(samples: Array, dt: float, response: Response) -> Array:
    """Corrects to the sensor's own quantity, and then differentiates in frequency."""
    from scipy.fft import next_fast_len

    if response.order == 2 and (response.gains == response.gains[0]).all():
        return np.asarray(samples / response.gains[0].real)
    level = detrended(samples)
    # A late trigger's start is signal.
    quiet = (
        int(np.argmax(np.abs(level) > 0.2 * np.abs(level).max())) if response.order == 2 else None
    )
    end = min(round(_TAPER_SECONDS / dt), len(level) // 20)
    level = tapered(level, end if quiet is None else min(end, quiet), end)
    length = next_fast_len(2 * len(level), real=True)
    frequencies = np.fft.rfftfreq(length, dt)
    spectrum = np.fft.rfft(level, length) / response.at(frequencies)
    spectrum *= (2j * np.pi * frequencies) ** (2 - response.order)
    spectrum *= cosine_step(2 * dt * frequencies, USABLE_SHARE, _STOPPED_SHARE)
    return np.fft.irfft(spectrum, length)[: len(level)]
