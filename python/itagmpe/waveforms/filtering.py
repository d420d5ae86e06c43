"""The two processing schemes, on plain arrays."""

import functools
import math
from typing import Any

import numpy as np

from itagmpe.arrays import Array

TAPER_SHARE = 0.05
LOWEST_CORNER = 0.005
ZONNO_MONTALDO_BAND = (0.4, 23.0)
_ORDER = 2
_ZONNO_MONTALDO_ORDER = 4
_ZONNO_MONTALDO_STOP = 28 / 23
_SHORTEST_PAD = 10.0


def detrended(samples: Array) -> Array:
    """Less the least-squares line, along the last axis."""
    time = np.arange(samples.shape[-1]) - (samples.shape[-1] - 1) / 2
    level = samples - samples.mean(axis=-1, keepdims=True)
    result: Array = level - (level @ time / (time @ time))[..., None] * time
    return result


def tapered(samples: Array, start: int, end: int | None = None) -> Array:
    """With half a cosine over this many samples at each end of the last axis."""
    weights = np.ones(samples.shape[-1])
    for view, count in ((weights, start), (weights[::-1], start if end is None else end)):
        view[:count] *= 0.5 * (1 - np.cos(np.pi * np.arange(count) / max(count, 1)))
    result: Array = samples * weights
    return result


def cosine_step(frequencies: Array, passed: float, stopped: float) -> Array:
    share = np.clip((frequencies - passed) / (stopped - passed), 0, 1)
    gain: Array = 0.5 * (1 + np.cos(np.pi * share))
    return gain


@functools.lru_cache(maxsize=1024)
def _butterworth(order: int, corners: Any, kind: str, dt: float) -> Array:
    from scipy.signal import butter

    sections: Array = butter(order, corners, kind, fs=1 / dt, output="sos")
    return sections


def _both_ways(sections: Array, samples: Array) -> Array:
    from scipy.signal import sosfilt

    filtered: Array = sosfilt(sections, sosfilt(sections, samples)[::-1])[::-1]
    return filtered


def band_gain(frequencies: Array, low: float, high: float, dt: float) -> Array:
    """The gain of ITACA's filter, both ways: ½ at each corner."""
    warped, lower, upper = (np.tan(np.pi * dt * np.asarray(f)) for f in (frequencies, low, high))
    with np.errstate(divide="ignore", over="ignore"):
        gain: Array = 1 / (1 + ((warped**2 - lower * upper) / (warped * (upper - lower))) ** 4)
    return gain


def pad_length(low: float, dt: float, scheme: str = "itaca") -> int:
    order = _ORDER if scheme == "itaca" else _ZONNO_MONTALDO_ORDER
    return math.ceil(max(1.5 * order / low, _SHORTEST_PAD) / dt)


def itaca(
    samples: Array, dt: float, band: tuple[float, float], tapers: tuple[int | None, int], pad: int
) -> Array:
    """Paolucci et al. 2011. `tapers` are in samples; the start's is None for a late trigger.

    A late trigger is not tapered. It keeps its pads, without which its velocity would not start
    from rest.
    """
    taper, end = tapers
    level = detrended(samples) if taper is None else tapered(detrended(samples), taper, end)
    filtered = _both_ways(_butterworth(_ORDER, band, "bandpass", dt), np.pad(level, pad))
    if taper is None:
        return compatible(filtered, dt, pad // 2, pad // 2)
    return compatible(filtered[pad:-pad], dt, taper, end)


def compatible(acceleration: Array, dt: float, start: int, end: int) -> Array:
    """The acceleration whose velocity and displacement start and end at rest."""
    motion = acceleration
    for _ in range(2):
        motion = tapered(detrended(dt * np.cumsum(motion)), start, end)
    for _ in range(2):
        motion = np.diff(motion, prepend=motion[0]) / dt
    return motion


def zonno_montaldo(
    samples: Array, dt: float, band: tuple[float, float], sensor: tuple[float, float], pad: int
) -> Array:
    """Zonno and Montaldo 2002. `sensor` is its natural frequency and damping. The pads are kept."""
    from scipy.fft import next_fast_len

    padded = np.pad(detrended(samples), pad)
    length = next_fast_len(len(padded), real=True)
    frequencies = np.fft.rfftfreq(length, dt)
    gain = cosine_step(frequencies, band[1], band[1] * _ZONNO_MONTALDO_STOP)
    natural, damping = sensor
    if natural > 0 and damping > 0:
        gain = gain * (1 - (frequencies / natural) ** 2 + 2j * damping * frequencies / natural)
    corrected = np.fft.irfft(np.fft.rfft(padded, length) * gain, length)[: len(padded)]
    return _both_ways(_butterworth(_ZONNO_MONTALDO_ORDER, band[0], "highpass", dt), corrected)
