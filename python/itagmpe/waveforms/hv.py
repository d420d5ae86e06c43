"""Ratios of horizontal to vertical spectra, from ambient noise or from earthquakes' S waves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms import assembling, screening
from itagmpe.waveforms.clipping import check_clipping
from itagmpe.waveforms.filtering import TAPER_SHARE, detrended, tapered
from itagmpe.waveforms.fourier import band_mean, fourier_amplitude, konno_ohmachi, padded_length
from itagmpe.waveforms.grouping import Channel, Pending
from itagmpe.waveforms.reading import scanning, streams
from itagmpe.waveforms.reading.header import MOST_SAMPLES, Series
from itagmpe.waveforms.records import BadRecord, Component, Record
from itagmpe.waveforms.windows import arrivals, energy_index, power

# Geopsy's, and those of Bindi et al. 2004: the lowest, the highest, and how many.
GRIDS = {"noise": (0.3, 40.0, 2048), "earthquake": (0.4, 18.0, 128)}
# The paper does not say how early its window opens. The shortest holds its lowest frequency.
_LEAD, _SHORTEST_WINDOW = 0.5, 2.5
_ENERGY_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Ratios:
    """Sums over windows of ln H/V at each frequency, which add up whatever their number."""

    count: Array
    total: Array
    squares: Array
    # The frequency of each window's own peak.
    peaks: tuple[float, ...]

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


def _require_three(letters: Sequence[str]) -> None:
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
    _require_three(list(record.components))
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


def noise_parts(pending: Pending, window: float) -> Iterator[Pending]:
    """A long recording in parts of whole windows, each small enough to hold in memory."""
    header = pending.channels[0].header
    if not header.is_stream:
        yield pending
        return
    start = max(channel.header.start for channel in pending.channels)
    start, end = max(start, pending.span[0]), pending.span[1]
    step = window * max(MOST_SAMPLES * header.dt // window, 1)
    for part in range(max(math.ceil((end - start - window / 2) / step), 1)):
        yield replace(pending, span=(start + part * step, min(start + (part + 1) * step, end)))


def noise_ratios(pending: Pending, frequencies: Array, window: float) -> tuple[Ratios, int]:
    """Over adjacent windows, and how many were left out for a gap, a spike or clipping."""
    letters = assembling.by_letter(pending.channels)
    _require_three(list(letters))
    channels = {letter: pending.channels[index] for letter, index in letters.items()}
    pieces = {letter: _pieces(channel, pending.span) for letter, channel in channels.items()}
    steps = [piece.dt for each in pieces.values() for piece in each]
    if not all(pieces.values()) or not np.allclose(steps, steps[0], rtol=1e-5):
        raise BadRecord("components", "its components do not share a time and a sampling rate")
    dt, count = steps[0], round(window / steps[0])
    start = max(each[0].start for each in pieces.values())
    end = min(each[-1].end for each in pieces.values())
    # Short windows are padded, so that the smoothing has frequencies to weigh.
    length = max(count, math.ceil(15 / (frequencies[0] * dt)))
    at = np.fft.rfftfreq(length, dt)
    is_usable = (frequencies >= 1 / window) & (frequencies < 0.5 / dt)
    rows, faults = [], []
    for index in range(int(((end - start) / dt + 1.5) // max(count, 1))):
        try:
            time = start + index * count * dt
            cut = {
                x: _window(each, time, count, channels[x], pending) for x, each in pieces.items()
            }
        except BadRecord as error:
            faults.append(error)
            continue
        first, second, up = _ground_spectra(cut, channels, dt, length)
        both = np.array([np.hypot(first, second) / 2**0.5, up])
        horizontal, vertical = konno_ohmachi(at, both, frequencies)
        rows.append(np.where(is_usable, horizontal / vertical, np.nan))
    if not rows:
        cause = (
            f"its components share {max(end - start, 0):.1f} s, less than a window of {window:g} s"
        )
        raise faults[0] if faults else BadRecord("too short", cause)
    return Ratios.of(np.array(rows), frequencies), len(faults)


def _pieces(channel: Channel, span: tuple[float, float]) -> list[Series]:
    if channel.header.is_stream:
        return streams.read_pieces(channel.headers, span)
    series = scanning.read_series(channel.header)
    return [replace(series, start=series.start if math.isfinite(series.start) else 0.0)]


def _window(
    pieces: Sequence[Series], time: float, count: int, channel: Channel, pending: Pending
) -> Array:
    name = channel.header.source.name
    for piece in pieces:
        first = round((time - piece.start) / piece.dt)
        if 0 <= first <= len(piece.samples) - count:
            samples, keep = piece.samples[first : first + count], pending.treatment.keep
            try:
                screening.check_fill(samples, piece.dt)
                # Quiet noise may span only a few counts.
                screening.check_alive(samples, is_counts=False)
                if screening.SPIKE not in keep:
                    screening.check_spikes(samples, piece.dt)
                if screening.CLIPPED not in keep:
                    check_clipping(samples, is_counts=False)
            except BadRecord as error:
                raise BadRecord(error.reason, f"{name}: {error}") from None
            return samples
    raise BadRecord(screening.GAP, f"{name}: every window has a gap")


def _ground_spectra(
    cut: dict[str, Array], channels: dict[str, Channel], dt: float, length: int
) -> Array:
    """Amplitudes of U, V and W. One sensor's response cancels, so counts will do without it."""
    samples = detrended(np.array([cut[letter] for letter in "UVW"]))
    spectra = np.fft.rfft(tapered(samples, int(TAPER_SHARE * samples.shape[1])), length)
    stated = [channels[letter].response for letter in "UVW"]
    responses = [each and each.in_own_quantity for each in stated]
    if all(responses) and np.ptp(samples) > 10:
        at = np.maximum(np.fft.rfftfreq(length, dt), 1e-9)
        spectra /= [x.at(at) * (2j * np.pi * at) ** x.order for x in responses if x]
    components = {
        letter: Component(row, channels[letter].header.channel, channels[letter].azimuth)
        for letter, row in zip("UVW", spectra, strict=True)
    }
    dips = {letter: channel.dip for letter, channel in channels.items()}
    square = assembling.squared(assembling.with_components(Record(), components), dips)
    return np.abs([each.samples for each in square.components.values()])
