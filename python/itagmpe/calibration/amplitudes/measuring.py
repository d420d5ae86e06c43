"""Turns a processed record into its rows of the table of amplitudes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.fft import next_fast_len
from scipy.signal.windows import tukey

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes import s_waves
from itagmpe.calibration.amplitudes.data import MEASURES
from itagmpe.calibration.amplitudes.magnitudes import CONVERTED, is_converted
from itagmpe.calibration.amplitudes.s_waves import Timing
from itagmpe.calibration.amplitudes.table import REQUIRED
from itagmpe.calibration.settings import Measuring
from itagmpe.waveforms.filtering import LOWEST_CORNER, band_gain
from itagmpe.waveforms.fourier import HALF_BAND
from itagmpe.waveforms.processing import has_our_band_pass
from itagmpe.waveforms.records import BadRecord, Component, Event, Record
from itagmpe.waveforms.windows import arrivals, energy_index, noise_window, travel_times

_METRES_PER_CM = 0.01
# Ours. A frequency is used where the record's filter kept this much of it: our own filter, which
# is undone, or another's. Its band must end below this share of the sampling rate.
_LEAST_GAIN_UNDONE, _LEAST_GAIN = 0.7, 0.9
_HIGHEST_SHARE = 0.4
# In seconds: the noise that is measured, and the least that a record must last after S.
_LONGEST_NOISE = 20.0
_SHORTEST_S = 2.0
# Without a pick, S may come this share of its travel time early. If more than this share of the
# energy comes earlier still, the prediction is wrong.
_EARLY_S, _MOST_BEFORE_S = 0.1, 0.2
# In metres. A deeper sensor is a site of its own.
_SURFACE = 10.0


class Measured(NamedTuple):
    record: str
    event: Event
    # The table's columns, as arrays or as one value for all its rows.
    columns: dict[str, Any]
    notes: tuple[str, ...]


def _keys(record: Record) -> dict[str, Any]:
    station, (magnitude, scale) = record.station, record.event.magnitude
    for is_known, what, flag in (
        (record.event.id, "event id", "--events"),
        (station.code, "station code", "--stations"),
        (not math.isnan(magnitude), "magnitude", "--events"),
        (record.distances.rhypo > 0, "hypocentral distance", "--events and --stations"),
    ):
        if not is_known:
            raise BadRecord("no metadata", f"it has no {what}; see {flag}")
    if not (-2 <= magnitude <= 9.5 and record.distances.rhypo <= 2000):
        cause = f"magnitude {magnitude:g} at {record.distances.rhypo:g} km is out of range"
        raise BadRecord("bad header", cause)
    if not record.horizontals:
        raise BadRecord("no horizontal", "it has only a vertical component")
    if record.late_triggered:
        raise BadRecord("late trigger", "the start of its S waves is missing")
    depth = f"@{station.sensor_depth:g}m" if station.sensor_depth > _SURFACE else ""
    return {
        "event_id": record.event.id,
        "station_id": station.id + depth,
        "mag": magnitude,
        "rhypo": record.distances.rhypo,
        "mag_type": scale,
    }


def _s_wave(record: Record, p: float, s: float, span: float) -> int:
    if not math.isnan(record.s_time):
        return max(0, round(s / record.dt))
    early = max(p, s - _EARLY_S * travel_times(record.distances.rhypo)[1])
    first, place, last = (max(0, round(time / record.dt)) for time in (p - 1, early, s + span))
    power = np.sum([each.samples[first:last] ** 2 for each in record.horizontals], axis=0)
    if power[: place - first].sum() > _MOST_BEFORE_S * power.sum():
        return first + energy_index(power, 0.01)
    return place


def _timing(record: Record) -> tuple[slice, Timing]:
    """The part of the record that is needed, and the times within it."""
    dt, (p, s) = record.dt, arrivals(record)
    # Ours: ample for the source and the path, yet short enough to keep most aftershocks out.
    span = 15 + 0.3 * record.distances.rhypo + 10 ** (record.event.magnitude[0] / 2 - 2)
    noise, s_wave = noise_window(record, p), _s_wave(record, p, s, span)
    if (len(record) - s_wave) * dt < _SHORTEST_S:
        raise BadRecord("no S waves", f"it ends less than {_SHORTEST_S:g} s after S is due")
    end = min(len(record), s_wave + round(span / dt))
    first = 0
    if noise:
        start = max(noise.start or 0, noise.stop - round(_LONGEST_NOISE / dt))
        first = max(0, start - round(_LONGEST_NOISE / 2 / dt))
        noise = slice(start - first, noise.stop - first)
    return slice(first, end + round(span / 4 / dt)), Timing(dt, noise, s_wave - first, end - first)


def _samples(components: list[Component], part: slice) -> Array:
    samples = _METRES_PER_CM * np.array([each.samples[part] for each in components])
    # Where the record was cut, a step would ring through every filter.
    taper = tukey(samples.shape[1], 0.05)
    if not part.start:
        taper[: len(taper) // 2] = 1
    tapered: Array = samples * taper
    return tapered


def _gains(record: Record, components: list[Component], centres: Array) -> Array:
    """What to divide each frequency by; NaN where the record's filter left too little of it."""
    is_sampled, nyquist = (1 + HALF_BAND) * centres <= _HIGHEST_SHARE / record.dt, 0.5 / record.dt
    gains = np.zeros((len(components), len(centres)))
    for gain, each in zip(gains, components, strict=True):
        low = each.low if each.low > 0 else LOWEST_CORNER
        high = each.high if 0 < each.high < nyquist else 0.999 * nyquist
        gain[is_sampled] = band_gain(centres[is_sampled], low, high, record.dt)
    if has_our_band_pass(record):
        return np.where(gains.min(axis=0) >= _LEAST_GAIN_UNDONE, gains.mean(axis=0), np.nan)
    return np.where(gains.min(axis=0) >= _LEAST_GAIN, 1.0, np.nan)


def _fourier(
    samples: Array, timing: Timing, window: slice, gains: Array, measuring: Measuring
) -> Array:
    """The components' rms amplitude, less the noise; NaN where that is not small."""
    centres, dt, length = np.array(measuring.centres), timing.dt, window.stop - window.start
    # Enough for several values in the narrowest band.
    needed = max(length, 8 / (HALF_BAND * centres[0] * dt))
    size, velocity = next_fast_len(round(needed), real=True), s_waves.velocities(samples, dt)
    power = s_waves.window_power(velocity, dt, window, size)
    signal, noise = power.smoothed(centres), np.zeros(len(centres))
    # Two cycles must fit in a window.
    is_usable = ~np.isnan(gains) & (centres * length * dt >= 2)
    if timing.noise:
        noise = s_waves.noise_power(velocity, dt, timing.noise, length, size).smoothed(centres)
    is_usable &= signal > measuring.snr**2 * noise
    amplitudes = np.full(len(centres), np.nan)
    if is_usable.any():
        clean = 1 - noise[is_usable] / signal[is_usable]
        amplitudes[is_usable] = np.sqrt(clean * s_waves.at_centres(power, centres[is_usable]))
    unfiltered: Array = amplitudes / gains
    return unfiltered


def measure_record(record: Record, measuring: Measuring) -> Measured:
    keys, centres = _keys(record), np.array(measuring.centres)
    part, timing = _timing(record)
    samples = _samples(record.horizontals, part)
    window, duration = s_waves.s_window(samples, timing, measuring.window_energy / 100)
    gains = _gains(record, record.horizontals, centres)
    values = {name: np.full(len(centres), np.nan) for name in MEASURES}
    values["fourier"] = _fourier(samples, timing, window, gains, measuring)
    values["fourier"] *= s_waves.sampling_factor(centres, duration, len(samples))
    is_usable = values["fourier"] > 0
    if not is_usable.any():
        raise BadRecord(
            "low signal",
            f"at no frequency in its band are the S waves {measuring.snr:g} times the noise",
        )
    has_peak = is_usable & (math.sqrt(2) * centres <= _HIGHEST_SHARE / record.dt)
    if has_peak.any():
        peaks, durations = s_waves.band_peaks(samples, timing, centres[has_peak])
        values["peak_velocity"][has_peak] = peaks / gains[has_peak]
        values["duration"][has_peak] = durations
    if record.vertical:
        gains = _gains(record, [record.vertical], centres)
        vertical = _fourier(_samples([record.vertical], part), timing, window, gains, measuring)
        values["vertical"] = vertical * s_waves.sampling_factor(centres, duration, 1)
    columns = {name: each[is_usable] for name, each in ({"frequency": centres} | values).items()}
    notes = record.notes
    if math.isnan(record.s_time):
        notes += ("with no pick, S is placed by the travel time or the trace (see --picks)",)
    if timing.noise is None:
        notes += ("no noise precedes the earthquake, so no frequency is screened against it",)
    return Measured(record.id, record.event, keys | columns, notes)


def amplitude_table(measured: Sequence[Measured]) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            name: np.concatenate(
                [
                    np.broadcast_to(each.columns[name], len(each.columns["frequency"]))
                    for each in measured
                ]
            )
            for name in (*REQUIRED, *MEASURES[1:], "mag_type")
        }
    )
    ml, mw = np.array([(each.event.ml, each.event.mw) for each in measured]).T
    converted = np.array([each.event.id for each in measured])[is_converted(ml, mw)]
    table.loc[table["event_id"].isin(converted), "mag_type"] = CONVERTED
    return table
