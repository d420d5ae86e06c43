"""Moments are fitted to the spectra where a magnitude is not a measured Mw."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import itagmpe
from itagmpe.calibration.amplitudes.magnitudes import is_converted, is_measured_mw
from recovery import CASES, EVENTS_DIFFER, errors, magnitude_errors, with_local_magnitudes
from support import notes_of, shared
from synthetic_region import Region, Survey, amplitudes

FREQUENCIES = np.geomspace(0.5, 20, 7)
EXACT = amplitudes(survey=Survey(20, 10, coverage=0.9, scatter=(0, 0, 0)), frequencies=FREQUENCIES)


def run(table, **keywords):
    return itagmpe.calibrate(table, **{"bootstrap": 0} | keywords)


def values(result, *names):
    return result.set_index("parameter")["value"][list(names)].tolist()


@pytest.mark.parametrize("method", ["weak-motion", "git"])
def test_exact_amplitudes_give_each_mw_and_parameter(method):
    table = with_local_magnitudes(EXACT)
    result = run(table, method=method)
    assert magnitude_errors(result, EXACT).abs().max() < 0.03
    assert_allclose(values(result, "stress_drop", "kappa", "q0"), [5, 0.03, 140], rtol=0.08)
    events = result.attrs["tables"]["events"]
    assert_allclose(events["mag"], table.groupby("event_id")["mag"].first())
    assert_allclose(events["moment"], 10 ** (1.5 * events["mw"] + 9.05))


@pytest.mark.parametrize(
    ("case", "kind"),
    [*((case, "in stress drop") for case in list(CASES)[:3]), ("hinge at 50 km", "in level")],
)
def test_scattered_amplitudes(case, kind):
    region, survey = CASES[case]
    table = amplitudes(region, replace(survey, **EVENTS_DIFFER[kind]))
    result = run(with_local_magnitudes(table))
    assert np.sqrt(np.mean(magnitude_errors(result, table) ** 2)) < 0.1
    assert errors(result, region, table["rhypo"], [1])[1] < 0.25


def test_with_no_anchor_a_factor_of_2_does_what_the_note_says():
    table = with_local_magnitudes(EXACT)
    plain, doubled = run(table), run(table, fix={"amplification": 2})
    assert magnitude_errors(doubled, EXACT).mean() == pytest.approx(-0.2, abs=0.02)
    r = table["rhypo"].median()
    ratio = 2 * Region(2.5).pga(6, r) / Region(5).pga(6, r)
    refits = plain.attrs["tables"]["tradeoffs"].set_index("case")
    assert refits["pga_ratio"]["amplification doubled"] == pytest.approx(ratio, rel=0.01)
    shifted = refits.loc["magnitudes shifted"].set_index("magnitude_shift")["stress_drop"]
    assert_allclose(shifted[[-0.2, 0.2]], [2.5, 10], rtol=0.05)
    assert f"the PGA of Mw 6 is {ratio:.1f}" in notes_of(plain)
    assert "level of the moments rests on the assumed amplification" in notes_of(plain)


@pytest.mark.parametrize("measured", [1, 4, 19])
def test_events_with_a_measured_mw_anchor_the_level(measured):
    table = with_local_magnitudes(EXACT, measured=measured).eval("fourier = 3 * fourier")
    result = run(table, bootstrap=2)
    misses = magnitude_errors(result, EXACT)
    assert misses.abs().max() < 0.02
    assert (misses == 0).sum() == measured
    assert_allclose(values(result, "amplification", "stress_drop"), [3, 5], rtol=0.06)
    assert result.attrs["verdict"] == "usable"


def test_a_held_amplification_stays_held_and_anchors_that_deny_it_are_a_doubt():
    table = with_local_magnitudes(EXACT, measured=8).eval("fourier = 3 * fourier")
    right, wrong = (run(table, fix={"amplification": each}) for each in (3, 1))
    assert magnitude_errors(right, EXACT).abs().max() < 0.02
    assert values(wrong, "amplification") == [1]
    assert (right.attrs["verdict"], wrong.attrs["verdict"]) == ("usable", "doubtful")


def test_resamples_tell_how_far_the_level_of_the_moments_is_off():
    survey, said, shifts = Survey(25, 10, scatter=(0, 0.35, 0.35)), [], []
    for seed in range(8):
        table = amplitudes(survey=survey, seed=seed, frequencies=FREQUENCIES[::2])
        fix = {"hinge": 50, "spreading_far": -0.5}
        result = run(with_local_magnitudes(table), fix=fix, bootstrap=20 if seed < 2 else 0)
        said += map(float, re.findall(r"move the fitted Mw by ([\d.]+)\.", notes_of(result)))
        shifts.append(magnitude_errors(result, table).mean())
    assert 0.5 < np.mean(said) / np.sqrt(np.mean(np.square(shifts))) < 2


def test_the_flag_forces_either_treatment():
    wrong = EXACT.eval("mag = mag - 0.3")
    assert magnitude_errors(run(wrong, moments="fitted"), EXACT).abs().max() < 0.03
    given = run(wrong.assign(mag_type="ML"), moments="given")
    assert_allclose(magnitude_errors(given, EXACT), -0.3)
    assert "are not Mw, but are taken as Mw" in given.attrs["model"][1]["doubt"]


@pytest.mark.parametrize("keywords", [{}, {"moments": "given"}])
@pytest.mark.parametrize("scale", ["ML", "Mw"])
def test_a_wrong_unit_is_not_hidden_by_the_moments_or_by_a_steep_spreading(scale, keywords):
    """Where they were recorded, the amplitudes are within 30 times the usual."""
    steep = Region(spreading_near=-2.2, spreading_far=-2.2)
    table = amplitudes(
        steep, Survey(12, 10, side=70, coverage=1, scatter=(0, 0, 0)), 0, FREQUENCIES
    )
    with pytest.raises(ValueError, match=r"times what their magnitudes.*must be of acceleration"):
        run(table.eval("fourier = 100 * fourier").assign(mag_type=scale), **keywords)


def test_a_steep_spreading_that_leaves_q_unknown_does_not_set_the_level():
    steep = Region(q0=600, spreading_near=-1.8, spreading_far=-1.8)
    survey = Survey(12, 12, side=60, coverage=1, scatter=(0, 0.3, 0.3))
    table = amplitudes(steep, survey, 1, FREQUENCIES).eval("fourier = 12 * fourier")
    result = run(table.assign(mag_type="ML"))
    assert result.attrs["model"][1]["spreading"] == [[1, -1]]


def test_a_table_with_ml_beside_mw_shows_which_are_converted():
    mw = EXACT["mag"]
    ml = with_local_magnitudes(EXACT)["mag"]
    table = EXACT.drop(columns="mag").assign(
        ML=ml, Mw=mw.where(mw > 4.95, (0.67 * ml + 1.4).round(2))
    )
    result = run(table)
    events = result.attrs["tables"]["events"]
    assert (events["mw_fitted"] == (events["mw"] < 4.95)).all()
    assert magnitude_errors(result, EXACT).abs().max() < 0.02


@pytest.mark.parametrize(("digits", "count"), [(2, 5), (2, 300), (1, 30)])
@pytest.mark.parametrize("slope", [0.67, 1])
def test_a_line_through_ml_is_told_from_measurements(digits, count, slope):
    rng = np.random.default_rng(0)
    ml = rng.uniform(2, 5, count).round(digits)
    assert is_converted(ml, (slope * ml + 0.9).round(digits)).all()
    for _ in range(20):
        measured = slope * ml + 0.9 + rng.normal(0, 0.12, count)
        assert not is_converted(ml, measured.round(digits)).any()


def test_the_names_of_a_measured_mw():
    assert all(map(is_measured_mw, ["", "Mw", "MWW", "Mwr", "Mwc", "Mwb", "moment"]))
    assert not any(map(is_measured_mw, ["ML", "Md", "M", "Mw(ML)", "Mw_converted", "Mw from mb"]))


def test_ridgecrest_against_qopen():
    result = run(shared("reference/ridgecrest/amplitudes.csv"))
    qopen = pd.read_csv(shared("reference/ridgecrest/qopen_events.csv"), dtype={"# evid": str})
    misses = magnitude_errors(result, qopen.rename(columns={"# evid": "event_id", "Mw": "mag"}))
    assert len(misses) > 50
    assert abs(misses.mean()) < 0.1
    assert misses.std() < 0.15
    assert "at its limit" not in set(result["status"])
