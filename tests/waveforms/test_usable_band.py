"""A measure that a record's band cannot hold is blank or marked, and `rank` and `fit` heed that."""

import numpy as np
import pandas as pd
import pytest
from recordings import DT, motion, only_row, peaks, pgas, write_dyna
from scipy import signal

import itagmpe
from support import ITA10, example_frame, notes_of

MOTION = motion()
RAW = {"PROCESSING": "none"}


def sampled(folder, samples, step, **header):
    slow = signal.resample_poly(samples, 1, step, axis=1)
    write_dyna(folder, slow, **RAW | {"SAMPLING_INTERVAL_S": step * DT} | header)
    return folder


def high_pitched():
    """From 1 to 8 Hz, and twice as much again from 12 to 19 Hz."""
    return MOTION + 3 * motion(1, noise=0) * np.cos(2 * np.pi * 20 * np.arange(6000) * DT)


def test_a_slow_sampling_leaves_blank_what_it_lost(tmp_path):
    row = only_row(sampled(tmp_path, high_pitched(), 10), periods=[0.04, 0.2, 0.5])
    assert row[["U_pga", "W_pga", "rotD50_ia", "U_T0_040", "rotD50_T0_200"]].isna().all()
    assert (row.horizontal_shortest_period, row.horizontal_pga_outside_band) == (0.25, 1)
    expected = itagmpe.response_spectrum(MOTION[0], DT, [0.5])[0]
    assert pytest.approx(expected, rel=0.2) == row.U_T0_500


def test_a_low_high_corner_costs_nothing_where_the_spectrum_has_ended(tmp_path):
    write_dyna(tmp_path, MOTION, **RAW)
    row = only_row(tmp_path, band=(0.3, 16))
    assert pgas(row) == pytest.approx(peaks(MOTION), rel=0.05)
    assert (row.horizontal_shortest_period, row.horizontal_longest_period) == (0, 3.333)
    assert not row.filter(like="outside_band").any()


@pytest.mark.parametrize("band", [(0.1, 2), (7, 30)], ids=["high end", "low end"])
def test_a_band_that_was_asked_for_is_measured_and_marked(tmp_path, band):
    write_dyna(tmp_path, MOTION, **RAW)
    frame = itagmpe.process(tmp_path, band=band, periods=[1])
    assert 0 < frame.U_pga[0] < 0.6 * peaks(MOTION)[0]
    assert frame.filter(like="pga_outside_band").all(axis=None)
    assert "too narrow for PGA or PGV" in frame.attrs["notes"][0]


def test_noise_that_narrows_the_band_leaves_the_peak_blank(tmp_path):
    hiss = signal.sosfilt(
        signal.butter(8, 4, "high", fs=100, output="sos"),
        np.random.default_rng(1).normal(0, 10, MOTION.shape),
    )
    write_dyna(tmp_path, MOTION + hiss, **RAW)
    row = only_row(tmp_path, periods=[1])
    assert row.U_lp < 4.5
    assert (np.isnan(row.U_pga), row.U_T1_000 > 0) == (True, True)


def test_rank_scores_each_record_only_within_its_band(tmp_path):
    samples = high_pitched()
    sampled(tmp_path / "in", samples, 1)
    sampled(tmp_path / "in", samples, 10, STATION_CODE="SLOW")
    corners = {"LOW_CUT_FREQUENCY_HZ": 0.1, "HIGH_CUT_FREQUENCY_HZ": 4}
    sampled(tmp_path / "in", samples, 1, STATION_CODE="CUT", **corners)
    frame = itagmpe.process(tmp_path / "in", out=tmp_path / "out", report=False)
    assert list(frame.U_pga.isna()) == [False, False, True]
    imts = ["PGA", "SA(0.04)", "SA(1.0)"]
    table = itagmpe.inspect(tmp_path / "out/flatfile.csv", imts=imts)
    assert list(table.rows[table.part == "records"]) == [1, 1, 3]
    ranked = itagmpe.rank(tmp_path / "out/flatfile.csv", ITA10, imts)
    assert "PGA: left out 2 records whose band is too narrow" in notes_of(ranked)
    assert "SA(1.0): left out" not in notes_of(ranked)


def test_fit_heeds_the_marks_and_no_command_goes_by_a_high_corner_alone():
    frame = example_frame()
    marked = frame.assign(horizontal_pga_outside_band=(frame.index < 7).astype(int))
    with_marks, without = (itagmpe.fit(x, imts="PGA") for x in (marked, frame[7:]))
    assert "left out 7 records whose band is too narrow" in notes_of(with_marks)
    pd.testing.assert_frame_equal(with_marks, without, rtol=1e-6)
    counts = [
        itagmpe.inspect(x, imts="PGA").query("part == 'records'").rows
        for x in (frame, frame.assign(U_lp=2, V_lp=2))
    ]
    assert counts[0].item() == counts[1].item() > 0
