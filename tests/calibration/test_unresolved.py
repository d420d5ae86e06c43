"""What the data do not resolve is named, or refused."""

import re

import numpy as np
import pandas as pd
import pytest

import itagmpe
from support import notes_of
from synthetic_region import Region, Survey, amplitudes

FREQUENCIES = [0.5, 1, 3, 8, 16]
SURVEY = Survey(25, 10, coverage=0.8, scatter=(0.1, 0.2, 0.1))
TABLE = amplitudes(survey=SURVEY, frequencies=FREQUENCIES)
ISLAND = amplitudes(survey=Survey(2, 2, coverage=1), frequencies=FREQUENCIES).replace(
    {"E000": "lone1", "E001": "lone2", "S00": "FAR1", "S01": "FAR2"}
)


def run(table, **keywords):
    return itagmpe.calibrate(table, **{"bootstrap": 0} | keywords)


def at_distances(rhypo):
    median = Region().fourier(TABLE["mag"], rhypo, TABLE["frequency"])
    scatter = TABLE["fourier"] / Region().fourier(TABLE["mag"], TABLE["rhypo"], TABLE["frequency"])
    return TABLE.assign(rhypo=rhypo, fourier=median * scatter)


@pytest.fixture(scope="module")
def plain():
    return run(TABLE)


def test_assumptions_and_tradeoffs_are_stated_without_false_alarms(plain):
    notes = notes_of(plain)
    for words in ("nodes at", "3.5 km/s", "2.8 g/cm³", "no amplification", "0.05 s/km", "are Mw"):
        assert words in notes
    for words in ("not Mw", "disconnected", "narrow", "empty", "Left out", "level", "differ"):
        assert words not in notes
    for words in ("fit better", "one stress drop, but", "mostly the weakest"):
        assert words not in notes
    assert "Q trades off against spreading" in notes
    assert "Stress drop trades off against κ and moment" in notes
    cases = dict(list(plain.attrs["tables"]["tradeoffs"].groupby("case")))
    assert cases["spreading held"]["q0"].diff().min() > 0
    assert cases["kappa held"]["stress_drop"].diff().min() > 0
    assert cases["magnitudes shifted"]["stress_drop"].diff().max() < 0


@pytest.mark.parametrize("method", ["weak-motion", "git"])
def test_a_disconnected_set_is_named_and_left_out(method):
    result = run(pd.concat([ISLAND, TABLE]), method=method)
    assert "events lone1 and lone2 and stations FAR1 and FAR2 are disconnected" in notes_of(result)
    pd.testing.assert_series_equal(result["value"], run(TABLE, method=method)["value"])


def test_a_set_may_be_disconnected_at_one_frequency():
    link = ISLAND.query("station_id == 'FAR1' and frequency > 0.5").assign(station_id="S01")
    result = run(pd.concat([ISLAND, TABLE, link]))
    assert "At 0.5 Hz these records are disconnected, and left out: lone1 at FAR1" in notes_of(
        result
    )
    sites = result.attrs["tables"]["site_terms"]
    assert sites.query("station_id == 'FAR2'")["frequency"].tolist() == FREQUENCIES[1:]


def test_empty_nodes_are_named():
    table = TABLE.query("not 45 < rhypo < 100 and not (rhypo > 120 and frequency == 16)")
    result = run(table, nodes=[4, 20, 45, 70, 100, 120, 230])
    notes = notes_of(result)
    assert "The nodes at 70 km are empty" in notes
    assert "The node at 230 km is empty at 16 Hz" in notes
    assert "gap in distance" in notes
    assert result.attrs["tables"]["distance_terms"].query("rhypo == 230")["frequency"].max() == 8


def test_a_narrow_range_holds_spreading():
    result = run(at_distances(25 + TABLE["rhypo"] / 8))
    assert "too narrow to tell spreading from Q" in notes_of(result)
    assert result.attrs["model"][1]["spreading"] == [[1, -1]]


@pytest.mark.parametrize("rhypo", [30.0, 10 + 12 * TABLE["station_id"].str[1:].astype(int)])
def test_with_no_leverage_q_must_be_given(rhypo):
    """In the second, each station has one distance, as in an aftershock sequence."""
    table = at_distances(rhypo)
    with pytest.raises(ValueError, match="too narrow to measure any decay"):
        run(table)
    path = {"q0": 140, "q_exponent": 0.45, "hinge": 50, "spreading_far": -0.5}
    assert run(table, fix=path)["value"][:2].tolist() == pytest.approx([5, 0.03], rel=0.2)


@pytest.mark.parametrize(
    "table",
    [
        TABLE.assign(mag_type="ML"),
        TABLE.rename(columns={"mag": "ML"}),
        TABLE.rename(columns={"mag": "mag (ML)"}),
    ],
)
def test_other_magnitudes_warn(table):
    with pytest.warns(itagmpe.AssumptionWarning, match="25 events of 25 are not Mw but ML"):
        run(table)


def test_magnitudes_that_do_not_scale_as_mw_show_in_the_data():
    assert "may not be Mw" in notes_of(run(TABLE.eval("mag = 1.3 * mag - 1.2")))


def test_other_magnitudes_do_not_bend_the_path():
    rows = amplitudes(survey=Survey(25, 10, coverage=0.8, scatter=(0, 0, 0)))
    found = run(rows.eval("mag = mag - 0.4").assign(mag_type="ML")).set_index("parameter")["value"]
    assert found[["q0", "spreading_near"]].tolist() == pytest.approx([140, -1], rel=0.03)


@pytest.mark.parametrize("q", [{"q0": 1e6}, {"q_exponent": 1.4}])
def test_spreading_that_leaves_nothing_to_q_is_held(q):
    steep = Region(**q, spreading_near=-1.7, spreading_far=-1.7)
    result = run(amplitudes(steep, Survey(25, 10, side=70, coverage=0.8, scatter=(0, 0, 0))))
    assert "Q is not resolved apart from spreading" in notes_of(result)
    assert result.attrs["model"][1]["spreading"] == [[1, -1]]


def test_a_record_with_a_wrong_gain_is_left_out():
    is_wrong = (TABLE["event_id"] == "E003") & (TABLE["station_id"] == "S02")
    result = run(TABLE.assign(fourier=TABLE["fourier"] * np.where(is_wrong, 1000, 1)))
    assert "E003 at S02" in notes_of(result)
    pd.testing.assert_series_equal(result["value"], run(TABLE[~is_wrong])["value"])


def test_a_single_mistyped_amplitude_is_left_out():
    row = TABLE.query("event_id == 'E003' and station_id == 'S02' and frequency == 3").index
    table = TABLE.copy()
    table.loc[row, "fourier"] *= 100
    result = run(table)
    assert "E003 at S02, 3 Hz" in notes_of(result)
    pd.testing.assert_series_equal(result["value"], run(TABLE.drop(index=row))["value"])


def test_spectra_of_velocity_are_told_from_those_of_acceleration():
    result = run(TABLE.eval("fourier = fourier / (6.283 * frequency)"))
    assert "fit better as spectra of velocity" in notes_of(result)


def test_a_stress_drop_that_grows_with_magnitude_is_measured():
    rows = amplitudes(survey=Survey(60, 10, coverage=0.8, scatter=(0.05, 0.2, 0.1)))
    place = rows["mag"], rows["rhypo"], rows["frequency"]
    growth = Region(5 * 2.5 ** (rows["mag"] - 4)).fourier(*place) / Region().fourier(*place)
    result = run(rows.assign(fourier=growth * rows["fourier"]))
    assert "one stress drop, but in these data it changes" in notes_of(result)
    slopes = result.attrs["tables"]["tradeoffs"].set_index("case")["stress_slope"]
    assert slopes["stress drop scaled"] == pytest.approx(np.log(2.5), rel=0.1)


def test_amplitudes_lost_under_the_noise_are_said_to_bias_the_rest():
    above_noise = TABLE[TABLE["fourier"] > TABLE["fourier"].quantile(0.3)]
    assert "mostly the weakest" in notes_of(run(above_noise))


def test_a_wrong_station_or_magnitude_is_named():
    table = TABLE.copy()
    table.loc[table["station_id"] == "S02", "fourier"] *= 100
    table.loc[table["event_id"] == "E003", "mag"] += 3
    notes = notes_of(run(table))
    assert "gain wrong? S02" in notes
    assert "magnitude wrong? E003" in notes


def test_a_path_that_the_model_cannot_follow_is_named():
    bump = np.where(TABLE["rhypo"].between(70, 100), 3, 1)
    notes = notes_of(run(TABLE.assign(fourier=bump * TABLE["fourier"]), fix={"hinge": 30}))
    assert re.search(r"differ from the model's path at .*\b(7|8|9)\d km \(×[12]", notes)


def test_a_parameter_at_its_limit_says_so():
    result = run(amplitudes(Region(kappa=-0.02), SURVEY, frequencies=FREQUENCIES))
    assert "kappa is not resolved" in notes_of(result)
    assert result["status"][1] == "at its limit"


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        (ISLAND, {}, "too few to tell source, path and site apart"),
        (TABLE.assign(station_id=TABLE["event_id"] + TABLE["station_id"]), {}, "disconnected"),
        (TABLE.query("frequency < 2"), {}, "it takes 3 frequencies"),
        (TABLE.eval("fourier = 100 * fourier"), {}, "must be of acceleration, in m/s"),
        (pd.concat([ISLAND, TABLE]), {"reference_station": "FAR1"}, "FAR1.*disconnected"),
        (TABLE, {"reference_station": "S1"}, "did you mean"),
        (TABLE, {"reference_station": "S01", "reference_hv": True}, "needs vertical"),
        (TABLE, {"reference_hv": True}, "needs --reference-station"),
        (TABLE, {"reference_distance": 900}, "outside the records'"),
        (TABLE, {"nodes": [500, 600]}, "no record lies within"),
        (TABLE, {"method": "lsqr"}, "weak-motion"),
        (TABLE, {"fix": {"kapa": 0.02}}, "did you mean kappa"),
        (TABLE, {"fix": {"spreading_near": 1}}, "1/r is -1"),
        (TABLE, {"fix": {"kappa": "nan"}}, "must be a number"),
        (TABLE, {"fix": {"amplification": "soft"}}, "generic-rock"),
        (TABLE, {"bootstrap": 1001}, "from 2 to 1000"),
        (TABLE, {"moments": "free"}, "auto, fitted, given"),
        (TABLE, {"frequencies": "30:40"}, "no frequency from 30 to 40 Hz"),
        (TABLE, {"columns": {"fourier": "amp"}}, "no table has a column amp"),
        (TABLE, {"snr": 5}, "--snr: this is for records"),
    ],
)
def test_refusals(table, keywords, message):
    with pytest.raises(ValueError, match=message):
        run(table, **keywords)
