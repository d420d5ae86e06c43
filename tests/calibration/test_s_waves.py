"""What is measured on a record, against closed forms and the spectrum that it was given."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from itagmpe.calibration.amplitudes.measuring import (
    amplitude_table,
    measure_record,
)
from itagmpe.calibration.settings import Measuring
from itagmpe.waveforms.processing import filtered
from itagmpe.waveforms.records import BadRecord, Component, Distances, Event, Record, Station
from synthetic_region import Region, Survey, accelerograms

DT, TIME = 0.01, np.arange(6000) * 0.01


def record_of(components, mag=4.0, rhypo=35.0, origin=10.0, **changes):
    parts = [Component(100 * each) for each in components]
    where = (Event("e", origin, mw=mag), Station("XX", "A"), Distances(rhypo=rhypo))
    return replace(Record("r", *where, DT, 0.0, *parts), **changes)


def rows_of(record, **choices):
    return amplitude_table([measure_record(record, Measuring(**choices))])


def tone(frequency, seconds=10):
    """A velocity of 1 mm/s from 20 s on, as acceleration."""
    envelope = np.clip(np.minimum(TIME - 20, 20 + seconds - TIME) / 0.5, 0, 1)
    spectrum = np.fft.rfft(1e-3 * envelope * np.sin(2 * np.pi * frequency * TIME))
    return np.fft.irfft(spectrum * 2j * np.pi * np.fft.rfftfreq(len(TIME), DT))


@pytest.mark.parametrize("frequency", [3.0, 14.0])
def test_a_tone_gives_the_filters_gain_and_its_own_duration(frequency):
    centres = frequency * np.array([1 / np.sqrt(2), 1, 1.2])
    rows = rows_of(record_of([tone(frequency)] * 2), frequencies=centres, snr=1)
    assert rows["peak_velocity"][1] == pytest.approx(1e-3, rel=0.04)
    assert rows["peak_velocity"][0] == pytest.approx(1e-3 / np.sqrt(2), rel=0.08)
    assert rows["duration"][1] == pytest.approx(0.7 * (10 - 2 / 3), rel=0.03)


def test_peaks_match_digital_filters_in_time():
    row, components = next(accelerograms(Region(), Survey(1, 1, coverage=1)))
    rows = rows_of(record_of(components[:1], row.mag, row.rhypo, 12), frequencies=[1, 2, 3])
    for centre, found in zip(rows["frequency"], rows["peak_velocity"], strict=True):
        velocity = np.cumsum(components[0]) * DT
        for kind, corner in (("high", centre / np.sqrt(2)), ("low", centre * np.sqrt(2))):
            velocity = signal.sosfilt(
                signal.butter(8, corner, kind, fs=100, output="sos"), velocity
            )
        assert found == pytest.approx(np.abs(velocity).max(), rel=0.03)


def test_amplitudes_are_unbiased_where_the_spectrum_is_steep():
    region, survey = Region(kappa=0.06), Survey(14, 7, side=80, coverage=1, scatter=(0, 0, 0))
    measuring = Measuring(frequencies=np.geomspace(0.5, 20, 9))
    rows = amplitude_table(
        [
            measure_record(record_of(components[:2], row.mag, row.rhypo, 12), measuring)
            for row, components in accelerograms(region, survey, noise=1e-8)
        ]
    )
    errors = np.log(rows["fourier"] / region.fourier(rows["mag"], rows["rhypo"], rows["frequency"]))
    means = errors.groupby(rows["frequency"]).agg(["mean", "sem"])
    assert (means["mean"].abs() < 0.02 + 2.5 * means["sem"]).all(), means


def test_the_window_holds_the_share_of_energy_asked_for():
    record = record_of([tone(4, 20)] * 2)
    whole, most = (rows_of(record, frequencies=[3.9, 4, 4.1], window_energy=x) for x in (99.9, 50))
    # Half of the energy, and the part of the rest that is under the taper.
    assert (most["fourier"][0] / whole["fourier"][0]) ** 2 == pytest.approx(0.52, abs=0.03)


def test_noise_and_filters_limit_the_band():
    rng = np.random.default_rng(0)
    burst = rng.normal(size=6000) * (np.abs(TIME - 23) < 3)
    hum = 2 * np.sin(2 * np.pi * 8 * TIME)
    record, centres = record_of([1e-3 * (burst + hum)] * 2), [0.6, 2, 4, 8, 16, 38]
    assert rows_of(record, frequencies=centres)["frequency"].tolist() == [0.6, 2, 4, 16]
    filtered = replace(record, first=replace(record.first, low=0.5, high=15))
    assert rows_of(filtered, frequencies=centres)["frequency"].tolist() == [2, 4]


def pulse():
    """At 23 s. Its Fourier amplitude is 1 mm/s at every frequency."""
    return np.where(np.arange(len(TIME)) == 2300, 1e-3 / DT, 0.0)


def test_our_own_filter_is_undone_near_its_corner():
    parts = {"low": 2.0, "high": 40.0}
    raw = record_of([pulse()] * 2, p_time=17.0, s_time=21.0)
    raw = replace(raw, first=replace(raw.first, **parts), second=replace(raw.second, **parts))
    record = filtered(raw, 17.0, "itaca", dict.fromkeys(raw.components, (np.nan, np.nan)))
    centres = [2.8, 3.2, 5, 8, 12]
    # Two passes of a Butterworth filter of order 2.
    assert 0.75 < 1 / (1 + (2 / centres[0]) ** 4) < 0.8
    # The logarithm of so short a motion is corrected by exp((ln 2 − ψ(2))/2) = 1.145.
    found = rows_of(record, frequencies=centres)["fourier"]
    np.testing.assert_allclose(found, [1.145e-3] * len(centres), rtol=0.03)


@pytest.mark.parametrize("noise_seconds", [20, 4])
def test_the_noise_is_taken_off_the_signal(noise_seconds):
    """Both are white, and the S waves last longer than the shorter window of noise."""
    rng, centres, ratios = np.random.default_rng(0), [6, 12, 24], []
    start, is_s = round((20 - noise_seconds) / DT), np.abs(TIME - 30) < 8
    times = {"origin": np.nan, "p_time": noise_seconds, "s_time": noise_seconds + 2}
    for _ in range(12):
        waves, noise = 1e-3 * rng.normal(size=(2, 2, len(TIME)))
        clean, noisy = (
            rows_of(
                record_of((waves * is_s + x * noise)[:, start:], **times),
                frequencies=centres,
                snr=1.2,
            )
            for x in (1e-4, 0.6)
        )
        ratios.append(np.log(noisy["fourier"] / clean["fourier"]))
    # Left in, the noise would add 17 %.
    assert abs(np.mean(ratios)) < 0.03


@pytest.mark.parametrize("origin", [np.nan, 13.0, 5.0])
def test_a_wrong_or_missing_origin_time_loses_no_energy(origin):
    rng = np.random.default_rng(0)
    burst = 1e-3 * rng.normal(size=6000) * (1e-4 + (np.abs(TIME - 23) < 3))
    right, wrong = (rows_of(record_of([burst] * 2, origin=x))[8:] for x in (10.0, origin))
    np.testing.assert_allclose(wrong["fourier"], right["fourier"], rtol=0.07)


@pytest.mark.parametrize(("scatter", "scale"), [(0, "converted from ML"), (0.08, "Mw")])
def test_an_mw_made_from_ml_is_recognised(scatter, scale):
    one = measure_record(record_of([tone(3)]), Measuring())
    events = [
        Event("e", ml=ml, mw=round(2 / 3 * ml + 1.15 + scatter * (-1) ** i, 2))
        for i, ml in enumerate([2.0, 2.3, 2.7, 3.2, 3.9])
    ]
    assert set(amplitude_table([one._replace(event=x) for x in events])["mag_type"]) == {scale}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"event": Event("e", 10.0)}, "no magnitude"),
        ({"distances": Distances()}, "no hypocentral distance"),
        ({"late_triggered": True}, "start of its S waves"),
        ({"p_time": 50.0, "s_time": 59.0}, "ends less than 2 s"),
        ({"first": Component(np.random.default_rng(0).normal(size=6000))}, "times the noise"),
    ],
)
def test_rejections(changes, message):
    with pytest.raises(BadRecord, match=message):
        rows_of(record_of([tone(3)], **changes), frequencies=[4, 8, 16])
