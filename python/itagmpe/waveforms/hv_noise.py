"""H/V ratios over windows of ambient noise."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms import assembling, screening
from itagmpe.waveforms.clipping import check_clipping
from itagmpe.waveforms.filtering import TAPER_SHARE, detrended, tapered
from itagmpe.waveforms.fourier import konno_ohmachi
from itagmpe.waveforms.grouping import Channel, Pending
from itagmpe.waveforms.hv import Ratios, require_three
from itagmpe.waveforms.reading import scanning, streams
from itagmpe.waveforms.reading.header import MOST_SAMPLES, Series
from itagmpe.waveforms.records import BadRecord, Component, Record

# The short-term average, in seconds.
_STA = 1.0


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


def noise_ratios(
    pending: Pending, frequencies: Array, window: float, most_sta_lta: float
) -> Ratios:
    """Over adjacent windows, less those with a fault or with too strong a second."""
    letters = assembling.by_letter(pending.channels)
    require_three(list(letters))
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
    if not is_usable.any():
        raise BadRecord(
            "too short", "its windows and sampling hold none of the frequencies asked for"
        )
    sound, faults = [], []
    for index in range(int(((end - start) / dt + 1.5) // max(count, 1))):
        time = start + index * count * dt
        try:
            sound.append(
                {x: _window(y, time, count, channels[x], pending) for x, y in pieces.items()}
            )
        except BadRecord as error:
            faults.append(error)
    if not sound:
        cause = (
            f"its components share {max(end - start, 0):.1f} s, less than a window of {window:g} s"
        )
        raise faults[0] if faults else BadRecord("too short", cause)
    calm = _calm(sound, dt, most_sta_lta) if math.isfinite(most_sta_lta) else sound
    rows = []
    for cut in calm:
        first, second, up = _ground_spectra(cut, channels, dt, length)
        both = np.array([np.hypot(first, second) / 2**0.5, up])
        horizontal, vertical = konno_ohmachi(at, both, frequencies)
        rows.append(np.where(is_usable, horizontal / vertical, np.nan))
    ratios = Ratios.of(np.array(rows), frequencies)
    return replace(ratios, faulty=len(faults), disturbed=len(sound) - len(calm))


def _calm(windows: Sequence[dict[str, Array]], dt: float, most: float) -> list[dict[str, Array]]:
    """The windows in which no component's short-term average passes `most` times its long-term one.

    The first is the mean absolute amplitude in a second. The other is the median of those over the
    recording, so that a lorry which idles through a whole window cannot hide in it.
    """

    def short_term(cut: dict[str, Array]) -> Array:
        samples = detrended(np.array(list(cut.values())))
        size = min(max(round(_STA / dt), 4), samples.shape[1])
        seconds = samples[:, : samples.shape[1] // size * size].reshape(len(samples), -1, size)
        # Each about its own mean, or a broadband sensor's microseisms would hide all else.
        return np.asarray(np.abs(seconds - seconds.mean(axis=2, keepdims=True)).mean(axis=2))

    averages = np.array([short_term(cut) for cut in windows])
    ratios = (averages.max(axis=2) / np.median(averages, axis=(0, 2))).max(axis=1)
    if not (ratios <= most).any():
        needed = ratios.min() + 0.05
        cause = f"every window is disturbed; the calmest would pass with --sta-lta {needed:.1f}"
        raise BadRecord("disturbed", cause)
    return [cut for cut, ratio in zip(windows, ratios, strict=True) if ratio <= most]


def _pieces(channel: Channel, span: tuple[float, float]) -> list[Series]:
    if channel.header.is_stream:
        return streams.read_pieces(channel.headers, span, skips_damage=True)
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
