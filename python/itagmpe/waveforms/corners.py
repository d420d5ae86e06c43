"""A record's signal against its noise, and the band in which it can be trusted."""

from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.filtering import tapered
from itagmpe.waveforms.fourier import fourier_amplitude, konno_ohmachi, padded_length
from itagmpe.waveforms.instrument import USABLE_SHARE
from itagmpe.waveforms.records import Record
from itagmpe.waveforms.windows import arrivals, noise_window, signal_window

LEAST_RATIO = 3.0
NARROWEST_BAND = 2.0
_CENTRES = np.array([float(f"{10 ** (step / 30):.2g}") for step in range(-45, 52)])
# Wider than for Fourier spectra: one dip in the ratio should not end the band.
_BANDWIDTH = 20.0
_LONGEST_DIP = 3
_LOPSIDED = 30.0
# A short taper would let the strong high frequencies pass for signal at the weak low ones.
_TAPER_SHARE = 0.25

Band = tuple[float, float]


@dataclass(frozen=True, eq=False)
class SignalAndNoise:
    """Smoothed Fourier amplitudes by component, each divided by the root of its window's length."""

    p: float
    s: float
    signal_window: slice
    noise_window: slice | None
    frequencies: Array
    signal: dict[str, Array]
    noise: dict[str, Array]

    def band(self, letters: str) -> Band | None:
        """The widest band in which these components together stand above their noise."""
        signal, noise = (
            np.sqrt(sum(spectra[letter] ** 2 for letter in letters))
            for spectra in (self.signal, self.noise)
        )
        is_above = signal > LEAST_RATIO * noise
        each = [self.signal[letter] for letter in letters]
        # What one horizontal has and the other lacks is the sensor's doing.
        is_shared = np.max(each, axis=0) < _LOPSIDED * np.min(each, axis=0)
        return self._best(signal, is_above & is_shared) or self._best(signal, is_above)

    def _best(self, signal: Array, is_clear: Array) -> Band | None:
        above = np.flatnonzero(is_clear)
        runs = np.split(above, np.flatnonzero(np.diff(above) > _LONGEST_DIP + 1) + 1)
        # Of two bands, the one that holds the motion.
        weight = signal**2 * self.frequencies
        wide = [run for run in runs if len(run) and self._width(run) >= NARROWEST_BAND]
        if not wide:
            return None
        best = max(wide, key=lambda run: weight[run].sum())
        return float(self.frequencies[best[0]]), float(self.frequencies[best[-1]])

    def _width(self, run: Array) -> float:
        return float(self.frequencies[run[-1]] / self.frequencies[run[0]])


def signal_and_noise(record: Record) -> SignalAndNoise:
    p, s = arrivals(record)
    signal, noise = signal_window(record, p, s), noise_window(record, p)
    # The signal must show a period twice, and the noise once.
    counts = [(signal.stop - signal.start) / 2, *([noise.stop - noise.start] if noise else [])]
    is_resolved = (min(counts) * record.dt * _CENTRES >= 1) & (
        2 * record.dt * _CENTRES <= USABLE_SHARE * 1.001
    )
    samples = np.array([each.samples for each in record.components.values()])

    def spectra(window: slice | None, start: int | None = None) -> dict[str, Array]:
        if window is None:
            return {}
        count = window.stop - window.start
        end = int(_TAPER_SHARE * count)
        weights = tapered(np.ones(count), min(end, start or end), end)
        part = samples[:, window]
        part = weights * (part - np.average(part, axis=1, weights=weights)[:, None])
        frequencies, amplitudes = fourier_amplitude(part, record.dt, padded_length(count, 8192))
        smoothed = np.sqrt(konno_ohmachi(frequencies, amplitudes**2, _CENTRES, _BANDWIDTH))
        normalised = smoothed[:, is_resolved] / np.sqrt(weights @ weights * record.dt)
        return dict(zip(record.components, normalised, strict=True))

    lead = max(round(0.5 / record.dt), 1)
    return SignalAndNoise(
        p, s, signal, noise, _CENTRES[is_resolved], spectra(signal, lead), spectra(noise)
    )
