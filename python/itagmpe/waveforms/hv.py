"""Ratios of horizontal to vertical spectra, and their measurement on earthquakes' S waves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms import screening
from itagmpe.waveforms.filtering import TAPER_SHARE, detrended, tapered
from itagmpe.waveforms.fourier import band_mean, fourier_amplitude, padded_length
from itagmpe.waveforms.records import BadRecord, Record
from itagmpe.waveforms.windows import arrivals, energy_index, power

# Geopsy's, and those of Bindi et al. 2004: the lowest, the highest, and how many.
GRIDS = {"noise": (0.3, 40.0, 2048), "earthquake": (0.4, 18.0, 128)}
# The paper does not say how early its window opens. The shortest holds its lowest frequency.
_LEAD, _SHORTEST_WINDOW = 0.5, 2.5
_ENERGY_SHARE = 0.8
# SESAME's, for a peak that means anything.
LEAST_PEAK = 2.0


@dataclass(frozen=True, eq=False)
class Ratios:
    """Sums over windows of ln H/V at each frequency, which add up whatever their number."""

    count: Array
    total: Array
    squares: Array
    # The frequency of each window's own peak.
    peaks: tuple[float, ...]
    # The windows left out: with a gap, a spike or clipping; and with a passing source.
    faulty: int = 0
    disturbed: int = 0

    @staticmethod
    def of(ratios: Array, frequencies: Array) -> "Ratios":
        """From a row for each window, NaN where it has no value."""
        logs = np.log(np.where(np.isfinite(ratios) & (ratios > 0), ratios, np.nan))
        peaks = (peak_of(row, frequencies)[0] for row in logs)
        sums = (np.nansum(logs**exponent, axis=0) for exponent in (1, 2))
        return Ratios(np.isfinite(logs).sum(axis=0), next(sums), next(sums), tuple(peaks))

    def __add__(self, other: "Ratios") -> "Ratios":
        return Ratios(
            self.count + other.count,
            self.total + other.total,
            self.squares + other.squares,
            self.peaks + other.peaks,
            self.faulty + other.faulty,
            self.disturbed + other.disturbed,
        )

    def mean_and_sigma(self) -> tuple[Array, Array]:
        """The geometric mean, and the standard deviation of the natural logarithm."""
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = self.total / self.count
            variance = np.maximum(self.squares - self.total * mean, 0) / (self.count - 1)
        return np.exp(mean), np.where(self.count > 1, np.sqrt(np.abs(variance)), np.nan)


def peak_of(curve: Array, frequencies: Array) -> tuple[float, float]:
    """The highest summit's frequency and height. An end of the curve is no summit."""
    summits = 1 + np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:]))
    if not len(summits):
        return math.nan, math.nan
    best = summits[np.argmax(curve[summits])]
    return float(frequencies[best]), float(curve[best])


def require_three(letters: Sequence[str]) -> None:
    if len(letters) < 3:
        cause = f"H/V needs two horizontals and a vertical, and it has only {', '.join(letters)}"
        raise BadRecord("components", cause)


def s_window(record: Record) -> slice:
    """From just before S until 80 % of the energy has come (Bindi et al. 2004)."""
    p, s = arrivals(record)
    first, energy = max(round(p / record.dt), 0), power(record)
    end = first + energy_index(energy[first:], _ENERGY_SHARE)
    start = round((s - _LEAD) / record.dt)
    if start >= end:  # S was predicted too late.
        start = first + energy_index(energy[first:], 0.05) - round(_LEAD / record.dt)
    start = max(start, 0)
    return slice(start, min(max(end, start + math.ceil(_SHORTEST_WINDOW / record.dt)), len(record)))


def earthquake_ratios(record: Record, frequencies: Array) -> Ratios:
    """Only between the corners of all three components."""
    require_three(list(record.components))
    window, components = s_window(record), record.components.values()
    samples = np.array([each.samples[window] for each in components])
    count = samples.shape[1]
    part = tapered(detrended(samples), int(TAPER_SHARE * count))
    at, (first, second, up) = fourier_amplitude(part, record.dt, padded_length(count, 8192))
    horizontal, vertical = np.sqrt(
        band_mean(at, np.array([(first**2 + second**2) / 2, up**2]), frequencies)
    )
    low = np.nanmax([1 / (count * record.dt), *(each.low for each in components)])
    high = np.nanmin([0.4 / record.dt, *(each.high for each in components)])
    is_usable = (frequencies >= low * 0.999) & (frequencies <= high)
    if not is_usable.any():
        raise BadRecord(screening.LOW_SIGNAL, "its band holds none of the frequencies asked for")
    return Ratios.of(np.where(is_usable, horizontal / vertical, np.nan)[None], frequencies)
