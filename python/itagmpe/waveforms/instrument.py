"""Turns what a sensor wrote into the ground's acceleration."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.filtering import cosine_step, detrended, tapered

# Of the Nyquist frequency. Above it a digitiser's own filter leaves nothing to recover.
USABLE_SHARE = 0.8
_STOPPED_SHARE = 0.95
_WATER_LEVEL = 1e-3
_TAPER_SECONDS = 1.0
# A response is flat where its slope on logarithmic axes is below this. It is judged between these
# shares of the Nyquist frequency.
_FLAT_SLOPE, _JUDGED = 0.3, (0.005, 0.6)


def response_frequencies(dt: float) -> Array:
    """Close enough for a response to be interpolated between them within 0.1 %."""
    shares = np.geomspace(1e-5, 0.1, 320, endpoint=False), np.linspace(0.1, 1, 200)
    return np.concatenate(shares) / (2 * dt)


@dataclass(frozen=True, eq=False)
class Response:
    """Counts for each cm, cm/s or cm/s², as `order` is 0, 1 or 2."""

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

    @cached_property
    def in_own_quantity(self) -> "Response":
        """The same response, from the quantity in which it is flattest.

        A file may state an accelerometer from displacement. A water level on that would cut all
        the long periods.
        """
        if not self.is_counts:
            return self
        at = np.log(np.geomspace(*_JUDGED, 50) * self.frequencies[-1])
        size = np.log(np.abs(self.gains) + 1e-300)
        slopes = np.diff(np.interp(at, np.log(self.frequencies), size)) / np.diff(at)

        def flatness(order: int) -> tuple[int, float]:
            own = np.abs(slopes + self.order - order)
            return int((own < _FLAT_SLOPE).sum()), -float(own.mean())

        order = max(range(3), key=flatness)
        gains = self.gains * (2j * np.pi * self.frequencies) ** (self.order - order)
        return self if order == self.order else replace(self, gains=gains, order=order)

    @property
    def lowest(self) -> float:
        """The frequency below which the water level leaves the sensor uncorrected."""
        size = np.abs(self.in_own_quantity.gains)
        first = int(np.argmax(size >= _WATER_LEVEL * size.max()))
        return float(self.frequencies[first]) if first else 0.0

    @property
    def is_flat_to_zero(self) -> bool:
        """Whether it holds its gain at the longest periods, as no velocimeter does."""
        size = np.abs(self.gains)
        return self.is_counts and bool(abs(size[0] / size[len(size) // 2] - 1) < 0.05)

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

    response = response.in_own_quantity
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
