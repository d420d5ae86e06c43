"""Clipping, filled gaps, and gains and units that cannot be right."""

import re

import numpy as np
import pytest
from recordings import (
    DT,
    QUAKEML,
    SQUARE,
    motion,
    only_row,
    peaks,
    pgas,
    stationxml,
    write_dyna,
    write_stream,
)
from scipy import signal
from sequences import BAND, background, shock, write_raw

import itagmpe
from itagmpe.waveforms.clipping import check_clipping
from itagmpe.waveforms.instrument import Response, ground_acceleration, response_frequencies
from itagmpe.waveforms.records import BadRecord
from itagmpe.waveforms.screening import check_fill
from support import notes_of

MOTION = motion()
VELOCITY = np.cumsum(motion(noise=0), axis=1)
RAW = {"PROCESSING": "none"}


def clipped_ahead_of_the_filter(samples, low, high):
    """The plateaus ring, and overshoot their level."""
    fine = signal.resample_poly(samples / np.abs(samples).max(), 8, 1)
    return signal.resample_poly(fine.clip(low, high), 1, 8)


@pytest.mark.parametrize("level", [2.0**23, 5.3e6, 3e4])
@pytest.mark.parametrize(("low", "high"), [(-0.3, 0.3), (-0.05, 0.05), (-1, 0.3)])
def test_clipping_that_rings_is_found_at_any_level(level, low, high):
    for samples in VELOCITY:
        with pytest.raises(BadRecord, match="clipped"):
            check_clipping(
                np.round(clipped_ahead_of_the_filter(samples, low, high) / high * level), True
            )


def test_a_clipped_stream_is_rejected_unless_it_is_kept(tmp_path):
    clipped = np.array([clipped_ahead_of_the_filter(x, -0.3, 0.3) for x in VELOCITY])
    write_raw(tmp_path, 100 * clipped + background(60))
    with pytest.raises(ValueError, match="flat tops"):
        itagmpe.process(tmp_path)
    assert "screened as: clipped" in notes_of(itagmpe.process(tmp_path, keep="clipped"))


def test_sound_shaking_is_neither_clipped_nor_filled():
    rng = np.random.default_rng(0)
    since = np.maximum(np.arange(2500) * DT - 3, 0)
    for _ in range(200):
        high, rise = np.exp(rng.uniform(0, 3)), rng.uniform(0.5, 5)
        band = signal.butter(4, (high / rng.uniform(2, 10), high), "band", fs=100, output="sos")
        samples = signal.sosfilt(band, rng.normal(size=2500) * since * np.exp(-since / rise))
        counts = samples / np.abs(samples).max() * 10 ** rng.uniform(3.5, 6.8)
        counts = np.round(counts + rng.normal(0, 10 ** rng.uniform(-1, 1), 2500))
        check_clipping(counts, True)
        check_fill(counts, DT)


def test_a_resonance_is_not_clipping():
    time = np.arange(3000) * DT
    for frequency in np.geomspace(0.5, 20, 120):
        ringing = np.sin(2 * np.pi * frequency * time) * np.exp(-(((time - 15) / 5) ** 2))
        check_clipping(np.round(1e6 * ringing), True)


def test_three_nearly_equal_samples_are_not_clipping():
    counts = np.round(MOTION[0] / np.abs(MOTION[0]).max() * 8000)
    peak = np.argmax(counts)
    counts[peak - 1 : peak + 2] = [10_000, 9998, 10_001]
    check_clipping(counts, True)
    counts[peak - 1 : peak + 2] = 10_000
    with pytest.raises(BadRecord, match="3 samples sit at its extreme"):
        check_clipping(counts, True)


def filled(samples, start, stop, kind):
    samples = samples.copy()
    ends = samples[:, [start - 1, stop]].T if kind == "interpolated" else np.full((2, 3), 20.0)
    samples[:, start:stop] = np.linspace(*ends, stop - start + 2).T[:, 1:-1]
    return signal.detrend(samples) if kind == "tilted" else samples


@pytest.mark.parametrize("kind", ["tilted", "interpolated"])
@pytest.mark.parametrize(("start", "stop"), [(2600, 2650), (4000, 4700), (500, 900)])
def test_a_sloping_fill_is_a_gap(tmp_path, kind, start, stop):
    samples = filled(motion(noise=0.02), start, stop, kind)
    write_dyna(tmp_path, samples, **RAW)
    with pytest.raises(ValueError, match=r"a gap: .* lie on a straight line"):
        itagmpe.process(tmp_path)
    with pytest.raises(BadRecord, match="a gap"):
        check_fill(np.round(samples[0] * 1e4), DT)


def test_a_fill_after_the_earthquake_is_cut_off(tmp_path):
    sound = shock(24) + background(level=0.02)
    write_dyna(tmp_path / "a", sound, **RAW)
    write_dyna(tmp_path / "b", filled(sound, 7000, 7700, "tilted"), **RAW)
    expected, row = (only_row(tmp_path / name, band=(0.2, 40)) for name in "ab")
    assert [row.U_pga, row.U_pgd] == pytest.approx([expected.U_pga, expected.U_pgd], rel=0.02)


@pytest.mark.parametrize("damage", ["gap", "truncated"])
def test_samples_that_are_missing_after_the_earthquake_cost_nothing(tmp_path, damage):
    ground = motion(seconds=150)
    pieces = list(zip(("HNE", "HNN", "HNZ"), ground * 1e4, strict=True))
    if damage == "gap":
        pieces[1:2] = [("HNN", ground[1, :9000] * 1e4), ("HNN", ground[1, 9500:] * 1e4, 95.0)]
    path = write_stream(tmp_path / "counts", pieces)
    if damage == "truncated":
        path.write_bytes(path.read_bytes()[:-100])
    (tmp_path / "station.xml").write_text(stationxml())
    with pytest.raises(ValueError, match=damage):  # Nothing says yet when the earthquake ends.
        itagmpe.process(tmp_path)
    (tmp_path / "event.xml").write_text(QUAKEML)
    assert pgas(only_row(tmp_path, band=(0.1, 39))) == pytest.approx(peaks(ground), rel=0.01)


@pytest.mark.parametrize("sensor", ["HN", "HG"])
def test_an_accelerometers_bare_gain_from_velocity_is_refused(tmp_path, sensor):
    axes = [(sensor + code[2], *angles) for code, *angles in SQUARE]
    write_stream(tmp_path / "counts", zip((x[0] for x in axes), MOTION * 1e4, strict=True))
    (tmp_path / "station.xml").write_text(stationxml(axes, unit="M/S"))
    with pytest.raises(ValueError, match="stated from velocity"):
        itagmpe.process(tmp_path)
    assert "and is used so" in notes_of(itagmpe.process(tmp_path, keep="wrong-gain"))


@pytest.mark.parametrize(("units", "is_noted"), [("mm/s2", True), ("gal", False)])
def test_units_that_overrule_esms_name_are_noted(tmp_path, units, is_noted):
    write_stream(tmp_path / "XX.AAA..HNE.E1.ACC.MP.mseed", [("HNE", MOTION[0])], dtype="f4")
    notes = notes_of(itagmpe.process(tmp_path, units=units))
    assert ("its file states cm/s2" in notes) == is_noted


GEOPHONE = 2 * np.pi * np.array([-0.7 + 0.714j, -0.7 - 0.714j])


@pytest.mark.parametrize("stated", [0, 1, 2])
@pytest.mark.parametrize("sensor", ["accelerometer", "geophone"])
def test_a_response_may_be_stated_from_any_quantity(sensor, stated):
    def per_acceleration(frequencies):
        s = 2j * np.pi * frequencies
        return 1e4 * (
            s / (s - GEOPHONE[0]) / (s - GEOPHONE[1]) if sensor == "geophone" else 1 / (1 + s / 900)
        )

    time = np.arange(6000) * DT
    ground = np.sin(np.pi * time) * np.exp(-(((time - 30) / 4) ** 2))
    counts = np.fft.irfft(np.fft.rfft(ground) * per_acceleration(np.fft.rfftfreq(6000, DT)))
    at = response_frequencies(DT)
    response = Response(at, per_acceleration(at) * (2j * np.pi * at) ** (2 - stated), stated)
    assert ground_acceleration(counts, DT, response) == pytest.approx(ground, abs=0.005)


def with_roots(xml, zeros=0, pole=None, scale=1.0):
    """Adds zeros at the origin and a real pole, and keeps the gain at 10 Hz."""
    root = '<{0} number="{1}"><Real>{2}</Real><Imaginary>0</Imaginary></{0}>'.format
    roots = "".join(root("Zero", i, 0) for i in range(zeros)) + (
        root("Pole", 0, pole) if pole else ""
    )
    factor = abs((20j * np.pi - pole if pole else 1) / (20j * np.pi) ** zeros)
    xml = re.sub("<NormalizationFactor>.*?<", f"<NormalizationFactor>{factor * scale}<", xml)
    return xml.replace("</PolesZeros>", roots + "</PolesZeros>")


def long_periods(row):
    return [row.U_pga, row.U_pgv, row.U_T2_000]


def test_an_accelerometer_stated_from_metres_keeps_its_long_periods(tmp_path):
    expected = only_row(write_raw(tmp_path, MOTION), band=BAND, periods=[2])
    xml = with_roots(stationxml(unit="M", gain=1e6 * (20 * np.pi) ** 2), zeros=2)
    (tmp_path / "station.xml").write_text(xml)
    row = only_row(tmp_path, band=BAND, periods=[2])
    assert long_periods(row) == pytest.approx(long_periods(expected), rel=0.01)


def test_an_accelerometer_stated_as_a_velocimeter_is_taken_for_what_it_is(tmp_path):
    write_raw(tmp_path, MOTION)
    (tmp_path / "station.xml").write_text(with_roots(stationxml(unit="M/S"), pole=-2000))
    frame = itagmpe.process(tmp_path, band=BAND, periods=[1])
    assert pgas(frame.iloc[0]) == pytest.approx(peaks(MOTION), rel=0.02)
    assert "is taken as from acceleration" in frame.attrs["notes"][0]


def test_the_low_corner_stays_above_what_a_geophone_can_give(tmp_path):
    """A 10 Hz geophone is 60 dB down at 10 / √1000 Hz."""
    s = 2j * np.pi * np.fft.rfftfreq(6000, DT)
    counts = np.fft.irfft(np.fft.rfft(MOTION) * s / (s - 10 * GEOPHONE[0]) / (s - 10 * GEOPHONE[1]))
    write_raw(tmp_path, 100 * counts, unit="M/S", gain=1e8 / 1.4, poles=10 * GEOPHONE)
    assert only_row(tmp_path, band=BAND).U_hp == pytest.approx(0.32, abs=0.015)


def test_a_gain_written_twice_is_kept_at_the_overall_sensitivity_if_asked(tmp_path):
    write_raw(tmp_path, MOTION)
    xml = re.sub(r"<StageGain><Value>.*?<", "<StageGain><Value>4e11<", stationxml())
    (tmp_path / "station.xml").write_text(xml)
    with pytest.raises(ValueError, match="--keep wrong-gain takes the overall sensitivity"):
        itagmpe.process(tmp_path)
    frame = itagmpe.process(tmp_path, band=BAND, keep="wrong-gain", periods=[1])
    assert pgas(frame.iloc[0]) == pytest.approx(peaks(MOTION), rel=0.01)
    assert "the overall sensitivity is used" in notes_of(frame)


@pytest.mark.parametrize(
    ("factor", "note"), [(4, "HG is 4 times"), (0.5, "HN is 2 times"), (1.1, None)]
)
def test_sensors_side_by_side_are_compared(tmp_path, factor, note):
    write_dyna(tmp_path, MOTION, **RAW)
    turned = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]) @ MOTION
    write_dyna(tmp_path, factor * turned, ("HGE", "HGN", "HGZ"), **RAW, LOW_CUT_FREQUENCY_HZ=0.5)
    notes = itagmpe.process(tmp_path, periods=[1]).attrs["notes"]
    assert note in notes[0] if note else "differ" not in "".join(notes)


def test_a_swing_of_one_horizontal_does_not_set_the_corners(tmp_path):
    time = np.arange(6000) * DT
    swing = 300 * np.sin(0.6 * np.pi * time) * np.exp(-(((time - 35) / 4) ** 2))
    write_dyna(tmp_path, MOTION + np.outer([0, 1, 0], swing), **RAW)
    row = only_row(tmp_path)
    assert row.V_hp > 0.45
    assert not row.V_pga > 100


def test_a_level_that_no_sensor_records_asks_for_the_unit(tmp_path):
    """SAC's mark of acceleration means nm/s², and these samples are in g."""
    for (code, *_), samples in zip(SQUARE, MOTION / 980.665, strict=True):
        write_stream(tmp_path / code, [(code, samples)], sac={"idep": 8}, dtype="float32")
    with pytest.raises(ValueError, match=r"no sensor records as little as .* --units"):
        itagmpe.process(tmp_path, band=BAND)
    assert pgas(only_row(tmp_path, band=BAND, units="g")) == pytest.approx(peaks(MOTION), rel=0.01)


def test_a_unit_that_is_off_by_100_is_named(tmp_path):
    write_dyna(tmp_path / "large", MOTION, **RAW, UNITS="m/s^2")
    with pytest.raises(ValueError, match="a wrong gain or unit"):
        itagmpe.process(tmp_path / "large")
    for name, samples, header in (("small", MOTION / 100, RAW), ("processed", MOTION * 100, {})):
        write_dyna(tmp_path / name, samples, **header)
        assert "check its unit" in itagmpe.process(tmp_path / name, periods=[1]).attrs["notes"][0]
