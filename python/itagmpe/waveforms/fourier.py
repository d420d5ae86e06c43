"""Fourier amplitudes, and two ways to smooth them."""

import functools
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.records import Record

# Twenty a decade, to three digits.
FREQUENCIES = tuple(float(f"{10 ** (step / 20):.3g}") for step in range(-26, 35))
BANDWIDTH = 40.0
HALF_BAND = 0.25
# A smoothed spectrum changes slowly with azimuth.
_AZIMUTHS = np.radians(np.arange(0, 180, 5))


def fourier_amplitude(samples: Array, dt: float, length: int | None = None) -> tuple[Array, Array]:
    """The frequencies and dt·|DFT| along the last axis, after padding with zeros to `length`."""
    length = length or samples.shape[-1]
    return np.fft.rfftfreq(length, dt), dt * np.abs(np.fft.rfft(samples, length))


def padded_length(count: int, least: int = 2) -> int:
    """A power of two, so that many records share their smoothing weights."""
    return 1 << (max(count, least) - 1).bit_length()


def konno_ohmachi(
    frequencies: Array, values: Array, centres: Array, bandwidth: float = BANDWIDTH
) -> Array:
    """The mean along the last axis under (sin x / x)⁴, x = bandwidth·log10(f / centre).

    Only the main lobe counts: under the others, a steep spectrum's peak would leak into its foot.
    A centre whose lobe holds no frequency gives NaN.
    """
    grid, at = (np.asarray(each, dtype=float).tobytes() for each in (frequencies, centres))
    weights = (_kept_weights if len(frequencies) < 2**16 else _weights)(grid, at, bandwidth)
    with np.errstate(invalid="ignore"):
        means: Array = (weights @ np.transpose(values)).T / (weights @ np.ones(len(frequencies)))
    return means


def _weights(frequency_bytes: bytes, centre_bytes: bytes, bandwidth: float) -> Any:
    from scipy.sparse import csr_matrix

    frequencies, centres = np.frombuffer(frequency_bytes), np.frombuffer(centre_bytes)
    reach = 10 ** (np.pi / bandwidth)
    first, last = (np.searchsorted(frequencies, centres * x) for x in (1 / reach, reach))
    starts = np.r_[0, np.cumsum(last - first)]
    columns = np.arange(starts[-1]) + np.repeat(first - starts[:-1], last - first)
    x = bandwidth * np.log10(frequencies[columns] / np.repeat(centres, last - first))
    weights = np.square(np.square(np.sinc(x / np.pi)))
    return csr_matrix((weights, columns, starts), shape=(len(centres), len(frequencies)))


_kept_weights = functools.lru_cache(maxsize=8)(_weights)


def band_mean(frequencies: Array, values: Array, centres: Array) -> Array:
    """The mean along the last axis within ±25 % of each centre; NaN where no frequency is.

    Taken of squared amplitudes, it preserves energy (Bindi et al. 2004).
    """
    first, last = np.searchsorted(frequencies, np.outer([1 - HALF_BAND, 1 + HALF_BAND], centres))
    empty = np.full(values.shape[:-1], np.nan)
    means = [
        values[..., a:b].mean(axis=-1) if b > a else empty for a, b in zip(first, last, strict=True)
    ]
    return np.stack(means, axis=-1) if means else np.empty((*empty.shape, 0))


def smoothed_spectra(record: Record) -> Array:
    """Rows U, V, W, RotD50 and RotD100 at `FREQUENCIES`, in cm/s; NaN outside what is resolved."""
    length, centres = padded_length(len(record), 8192), np.array(FREQUENCIES)
    frequencies = np.fft.rfftfreq(length, record.dt)
    rows = np.full((5, len(centres)), np.nan)
    spectra = {}
    for letter, component in record.components.items():
        spectra[letter] = record.dt * np.fft.rfft(component.samples, length)
        rows["UVW".index(letter)] = konno_ohmachi(frequencies, np.abs(spectra[letter]), centres)
    if len(record.horizontals) == 2:
        u, v = spectra["U"], spectra["V"]
        products = np.array([np.abs(u) ** 2, 2 * (u * v.conj()).real, np.abs(v) ** 2])
        cos, sin = np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)
        rotated = [
            konno_ohmachi(frequencies, np.sqrt(np.abs(factors @ products)), centres)
            for factors in np.split(np.c_[cos * cos, cos * sin, sin * sin], 3)
        ]
        rows[3:] = np.median(np.vstack(rotated), axis=0), np.vstack(rotated).max(axis=0)
    is_resolved = (centres >= 1 / (len(record) * record.dt)) & (centres < 0.5 / record.dt)
    return np.where(is_resolved, rows, np.nan)
