"""A measure belongs to its own earthquake, whatever else its file holds."""

import numpy as np
import pandas as pd
import pytest
from recordings import DT, motion, only_row, peaks, pgas, write_dyna
from scipy import signal
from sequences import BAND, background, duration, shock, write_raw

import itagmpe
from itagmpe.waveforms import filtering

OWN = shock(24)
ALONE = [*peaks(OWN), duration(OWN[0])]


def measures(row):
    return [*pgas(row), row.U_T90]


@pytest.mark.parametrize(
    ("onset", "size"),
    [(75, 4), (52, 4), (52, 0.5), (100, 0.4), (130, 4), (158, 30), (2, 4), (2, 0.5)],
)
def test_another_shock_gives_neither_the_peak_nor_the_duration(tmp_path, onset, size):
    write_raw(tmp_path, OWN + shock(onset, size, seed=1) + background())
    assert measures(only_row(tmp_path, band=BAND)) == pytest.approx(ALONE, rel=0.02)


def test_a_jolt_in_the_coda_does_not_give_the_peak(tmp_path):
    time = np.arange(16_000) * DT
    coda = background(level=3) * (time > 26) * np.exp(-np.abs(time - 26) / 60)
    jolt = 60 * np.cos(2 * np.pi * 15 * (time - 52.5)) * np.exp(-(((time - 52.5) / 0.05) ** 2))
    row = only_row(write_raw(tmp_path, OWN + coda + jolt + background()), band=BAND)
    assert pgas(row) == pytest.approx(peaks(OWN + coda), rel=0.1)


def test_the_noise_is_taken_from_a_quiet_stretch(tmp_path):
    early = np.pad(OWN, ((0, 0), (3000, 0))) + background(190)
    alone = only_row(write_raw(tmp_path, early, start=-30))
    row = only_row(write_raw(tmp_path, early + shock(30, 2, 1, 190), start=-30))
    assert measures(row) == pytest.approx(ALONE, rel=0.02)
    assert [row.U_hp, row.U_lp] == pytest.approx([alone.U_hp, alone.U_lp], rel=0.3)


def test_an_earthquake_lost_in_a_coda_is_rejected_though_the_file_starts_quietly(tmp_path):
    time = np.arange(16_000) * DT
    coda = background(level=10) * (time > 17) * np.exp(-(time - 17) / 60)
    with pytest.raises(ValueError, match="low signal"):
        itagmpe.process(write_raw(tmp_path, OWN / 5 + coda + background()))


@pytest.mark.parametrize(
    ("rise", "note"), [(12, "arrives during earlier shaking"), (30, "may be another earthquake's")]
)
def test_shaking_that_is_too_close_to_be_cut_off_is_noted(tmp_path, rise, note):
    since = np.maximum(np.arange(16_000) * DT - rise, 0) / 10
    swell = np.sin(60 * since * np.pi) * (
        since * np.exp(1 - since) if rise < 24 else 8 * np.exp(-((since - 2.5) ** 2))
    )
    frame = itagmpe.process(write_raw(tmp_path, OWN + 3 * swell + background()), band=BAND)
    assert note in frame.attrs["notes"][0]


def test_a_weak_records_duration_is_not_that_of_its_noise(tmp_path):
    early = np.pad(OWN, ((0, 0), (4000, 0))) + background(200, level=1.5)
    row = only_row(write_raw(tmp_path, early, start=-40), band=(1, 8))
    assert ALONE[3] < row.U_T90 < 2 * ALONE[3]


def test_a_coda_that_outlasts_the_expected_shaking_is_kept(tmp_path):
    """As in a deep basin."""
    time = np.arange(16_000) * DT
    ringing = 6 * np.sin(2 * np.pi * time) * np.clip(time - 27, 0, 1) * np.exp(-(time - 27) / 25)
    row = only_row(write_raw(tmp_path, OWN + ringing + background()), band=BAND)
    assert pytest.approx(duration(OWN[0] + ringing), rel=0.05) == row.U_T90


def test_clipping_of_a_later_shock_costs_nothing(tmp_path):
    write_raw(tmp_path, (OWN + shock(100, 20, 1) + background()).clip(-100, 100))
    assert measures(only_row(tmp_path, band=BAND)) == pytest.approx(ALONE, rel=0.02)


def test_a_providers_processed_record_is_measured_whole_and_its_raw_one_is_not(tmp_path):
    both = OWN + shock(100, 3, 1) + background()
    write_dyna(tmp_path / "processed", both)
    write_dyna(tmp_path / "raw", both, PROCESSING="none")
    assert pgas(only_row(tmp_path / "processed")) == pytest.approx(peaks(both), rel=1e-6)
    assert measures(only_row(tmp_path / "raw", band=BAND)) == pytest.approx(ALONE, rel=0.02)


@pytest.mark.parametrize(("onset", "note"), [(8, "before P is due"), (59, "long after S is due")])
def test_a_text_file_with_a_wrong_clock_keeps_its_shaking(tmp_path, onset, note):
    moved = shock(onset)
    write_dyna(tmp_path, moved + background(), PROCESSING="none")
    frame = itagmpe.process(tmp_path, band=BAND, periods=[1])
    assert measures(frame.iloc[0]) == pytest.approx([*peaks(moved), duration(moved[0])], rel=0.02)
    assert note in frame.attrs["notes"][0]


def test_with_a_late_clock_s_is_not_taken_for_another_shock(tmp_path):
    strong = shock(45, seed=1)
    steady_p = background(level=0.5) * (np.arange(16_000) * DT > 38) * (np.arange(16_000) < 5000)
    row = only_row(write_raw(tmp_path, steady_p + strong + background()), band=BAND)
    assert pgas(row) == pytest.approx(peaks(strong), rel=0.1)


def test_a_file_with_nothing_at_its_earthquakes_time_is_rejected(tmp_path):
    write_dyna(tmp_path, shock(100) + background(), PROCESSING="none")
    with pytest.raises(ValueError, match="low signal"):
        itagmpe.process(tmp_path)


def test_what_is_saved_is_what_was_measured(tmp_path):
    (tmp_path / "in").mkdir()
    write_raw(tmp_path / "in", OWN + shock(2, 2, 1) + shock(80, 3, 2) + background())
    itagmpe.process(tmp_path / "in", out=tmp_path / "a", save_records=True, report=False)
    itagmpe.process(tmp_path / "a/records", out=tmp_path / "b", report=False)
    first, again = (
        pd.read_csv(tmp_path / x / "flatfile.csv").filter(regex="^[UVW]_") for x in "ab"
    )
    pd.testing.assert_frame_equal(first, again, rtol=1e-3)
    for path in (tmp_path / "a/records").iterdir():
        velocity = np.cumsum(np.loadtxt(path, skiprows=64))
        for series in (velocity, np.cumsum(velocity)):
            assert abs(series[-1]) < 0.005 * np.abs(series).max()


def test_velocity_and_displacement_end_at_rest():
    """Stripping the pads of a low corner leaves a drift, which ITACA's last steps remove."""
    time = np.arange(4000) * DT
    raw = motion(seconds=40, onset=4)[0] + 3 * signal.square(time / 4)
    velocity = DT * np.cumsum(filtering.itaca(raw, DT, (0.05, 30), (200, 200), 6000))
    for series in (velocity, DT * np.cumsum(velocity)):
        assert abs(series[-1]) < 0.005 * np.abs(series).max()


def test_a_record_that_ends_before_s_is_cut_short(tmp_path):
    """P alone, already fading when the file ends, at a station where S is due 27 s later."""
    write_raw(tmp_path, (shock(52, 0.01) + background(level=2e-4))[:, :7000])
    far = pd.DataFrame([{"station": "AAA", "lon": 13, "lat": 43.9}])
    (tmp_path / "event.xml").unlink()
    event = pd.DataFrame(
        [{"id": "E", "time": "2020-01-01 00:00:20", "mw": 5, "lon": 13, "lat": 42}]
    )
    options = {"stations": far, "events": event.assign(depth=10), "periods": [1]}
    with pytest.raises(ValueError, match=r"cut short: it ends \d+ s too soon"):
        itagmpe.process(tmp_path, **options)
    assert len(itagmpe.process(tmp_path, keep="cut-short", **options)) == 1


def test_the_end_taper_spares_a_peak_near_the_end(tmp_path):
    early = np.pad(OWN, ((0, 0), (6000, 0)))[:, :8900] + background(89)
    row = only_row(write_raw(tmp_path, early, start=-60), band=BAND, keep="cut-short")
    assert pgas(row) == pytest.approx(ALONE[:3], rel=0.02)
