"""Measures the S waves of one record: Fourier amplitudes, and band-passed peaks with durations.

Samples are accelerations in m/s², as (components, times), and times are places among them.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.signal import butter, freqs_zpk
from scipy.signal.windows import tukey
from scipy.special import digamma

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import STEADY_SHARE
from itagmpe.waveforms.fourier import HALF_BAND, band_mean

# Bindi et al. 2004 taper 5 % at each end.
_TAPER = 0.05
# The chapter's filters, and the shares of the energy between which it measures duration.
_POLES = 8
_DURATION_SHARES = (0.05, 0.75)
# Ours, in seconds: the shortest window, and what it takes in before S, in case the pick is late.
_SHORTEST_WINDOW = 5.0
_LEAD = 0.3
# Zeros after the samples, in which the lowest filter dies away.
_RINGING_CYCLES = 12


class Timing(NamedTuple):
    dt: float
    noise: slice | None
    s_wave: int
    # Energy is counted up to here.
    end: int


def _velocity_spectrum(samples: Array, dt: float, size: int) -> tuple[Array, Array]:
    frequencies = rfftfreq(size, dt)
    spectrum = rfft(samples, size)
    spectrum[:, 0] = 0
    spectrum[:, 1:] /= 2j * math.pi * frequencies[1:]
    return frequencies, spectrum


def _energy_times(samples: Array, timing: Timing, shares: tuple[float, ...]) -> Array:
    """Seconds after S at which the energy, less that of the noise, first reaches each share."""
    power = (samples**2).sum(axis=0)
    noise = power[timing.noise].mean() if timing.noise else 0.0
    start = max(0, timing.s_wave - round(_LEAD / timing.dt))
    energy = np.maximum.accumulate(np.cumsum(power[start : timing.end] - noise))
    places = np.searchsorted(energy, np.multiply(shares, max(energy[-1], 0)))
    times: Array = (places + start - timing.s_wave) * timing.dt
    return times


def s_window(samples: Array, timing: Timing, share: float) -> tuple[slice, float]:
    """The window, whose tapers lie outside the waves, and the 5 to 75 % duration."""
    first, last, closing = _energy_times(samples, timing, (*_DURATION_SHARES, share))
    length = max(closing, _SHORTEST_WINDOW) + _LEAD
    taper = _TAPER * length / (1 - 2 * _TAPER)
    start = timing.s_wave - round((_LEAD + taper) / timing.dt)
    stop = start + round((length + 2 * taper) / timing.dt)
    return slice(max(start, 0), min(stop, samples.shape[1])), last - first


def velocities(samples: Array, dt: float) -> Array:
    """Windows are cut from these, as acceleration's strong high frequencies would leak down."""
    size = next_fast_len(2 * samples.shape[1], real=True)
    series: Array = irfft(_velocity_spectrum(samples, dt, size)[1], size)[:, : samples.shape[1]]
    return series


class Power(NamedTuple):
    """The squared Fourier amplitude of one component's acceleration, within a window."""

    frequencies: Array
    values: Array

    def smoothed(self, centres: Array) -> Array:
        return band_mean(self.frequencies, self.values, centres)


def window_power(velocity: Array, dt: float, window: slice, size: int) -> Power:
    cut = velocity[:, window] - velocity[:, window].mean(axis=1, keepdims=True)
    spectrum = dt * rfft(cut * tukey(cut.shape[1], 2 * _TAPER), size)[:, 1:]
    frequencies = rfftfreq(size, dt)[1:]
    return Power(frequencies, (np.abs(spectrum * 2 * math.pi * frequencies) ** 2).mean(axis=0))


def noise_power(velocity: Array, dt: float, noise: slice, length: int, size: int) -> Power:
    """In windows as long as the signal's, so that the microseisms leak alike into both."""
    span = min(length, noise.stop - noise.start)
    starts = range(noise.stop - span, noise.start - 1, -max(span // 2, 1))
    powers = [window_power(velocity, dt, slice(each, each + span), size) for each in starts]
    mean = np.mean([each.values for each in powers], axis=0)
    return Power(powers[0].frequencies, mean * length / span)


def at_centres(power: Power, centres: Array) -> Array:
    """The smoothed power, without the bias that a slope gives it.

    Where κ and Q make a spectrum steep, a band's mean can be twice the power at its centre. So the
    spectrum is flattened by a smooth curve before it is averaged, and the curve is put back.
    """
    plain = power.smoothed(centres)
    terms = min(4, len(centres) - 1)
    if terms < 2:
        return plain

    def design(frequencies: Array) -> Array:
        logs = np.log(frequencies)
        return np.column_stack([np.ones_like(logs), logs, frequencies, logs**2][:terms])

    near = np.clip(power.frequencies, (1 - HALF_BAND) * centres[0], (1 + HALF_BAND) * centres[-1])
    for _ in range(2):
        curve = np.linalg.lstsq(design(centres), np.log(plain), rcond=None)[0]
        flat = power._replace(values=power.values / np.exp(design(near) @ curve))
        plain = flat.smoothed(centres) * np.exp(design(centres) @ curve)
    return plain


def sampling_factor(centres: Array, duration: float, components: int) -> Array:
    """What makes the logarithm of an amplitude unbiased, for Gaussian motion.

    A band holds few independent values when the motion is short, and the mean of their logarithm
    then falls below the logarithm of the rms, which the model describes. It is 1.14 at most for
    two components.
    """
    count = components * np.hypot(1, 2 * HALF_BAND * centres * duration / STEADY_SHARE)
    factor: Array = np.exp((np.log(count) - digamma(count)) / 2)
    return factor


@functools.lru_cache(maxsize=128)
def _band_filter(centre: float, size: int, dt: float) -> Array:
    """The response of the analogue filters, applied once, so that nothing precedes an arrival."""
    relative = rfftfreq(size, dt) / centre
    high_pass = butter(_POLES, 1 / math.sqrt(2), "highpass", analog=True, output="zpk")
    low_pass = butter(_POLES, math.sqrt(2), "lowpass", analog=True, output="zpk")
    response: Array = freqs_zpk(*high_pass, relative)[1] * freqs_zpk(*low_pass, relative)[1]
    return response


def band_peaks(samples: Array, timing: Timing, centres: Array) -> tuple[Array, Array]:
    """The components' geometric mean peak velocity after S, and the 5 to 75 % duration."""
    dt, peaks, durations = timing.dt, [], []
    # A power of two, so that records share their filters.
    size = 1 << (samples.shape[1] + round(_RINGING_CYCLES / centres[0] / dt)).bit_length()
    spectrum = _velocity_spectrum(samples, dt, size)[1]
    start = max(0, timing.s_wave - round(_LEAD / dt))
    for centre in centres:
        band = spectrum * _band_filter(float(centre), size, dt)
        # With fewer than 12 samples a cycle, a crest falls between them.
        finer = 1 << max(0, math.ceil(math.log2(12 * centre * dt)))
        velocity = finer * irfft(band, finer * size)
        largest = np.abs(velocity[:, finer * start : finer * timing.end]).max(axis=1)
        peaks.append(largest.prod() ** (1 / len(largest)))
        first, last = _energy_times(velocity[:, ::finer], timing, _DURATION_SHARES)
        durations.append(max(last - first, dt))
    return np.array(peaks), np.array(durations)
