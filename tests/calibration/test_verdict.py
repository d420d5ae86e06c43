"""One verdict opens a calibration, and goes wherever its model does."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import itagmpe
from itagmpe.cli import main
from support import EXAMPLES, ITA10, notes_of, shared
from synthetic_region import Region, Survey, amplitudes

FREQUENCIES = [0.5, 1, 3, 8, 16]
RUPTURE = EXAMPLES / "colfiorito_1997" / "rupture.xml"
SITE = pd.DataFrame({"lon": [12.7], "lat": [43.1]})
DOUBT = "the verdict on these parameters is doubtful (fitted to Mw"


def table_of(region=None, events=20, magnitudes=(2.8, 5.2)):
    survey = Survey(events, 10, magnitudes, coverage=0.8, scatter=(0.1, 0.2, 0.1))
    return amplitudes(region, survey, frequencies=FREQUENCIES)


@pytest.mark.parametrize(
    ("table", "verdict", "words"),
    [
        (table_of(), "usable", "times that of ITA10"),
        (table_of(magnitudes=(2, 3.6)), "doubtful", "The largest event is Mw 3.6"),
        (table_of(events=8), "doubtful", "8 events are too few"),
        (table_of(Region(0.4)), "doubtful", "weigh it with published ones"),
        (table_of(Region(80)), "doubtful", "outside the usual 0.1 to 50 MPa"),
        (table_of(Region(kappa=-0.02)), "doubtful", "its limit in kappa"),
        (table_of().eval("fourier = 2.5 * fourier"), "doubtful", "the model is bent"),
        (table_of().eval("fourier = 12 * fourier"), "unfit", "the model is bent"),
        (table_of(Region(900)), "unfit", "its limit in stress_drop"),
        (table_of().eval("fourier = fourier / frequency / 6.283"), "unfit", "spectra of velocity"),
    ],
    ids=range(10),
)
def test_the_verdict_and_its_reason(table, verdict, words):
    result = itagmpe.calibrate(table, bootstrap=0)
    lines = result.attrs["verdict_lines"]
    assert result.attrs["verdict"] == result.attrs["model"][1]["verdict"] == verdict
    assert words in " ".join(lines)
    assert result.attrs["notes"][: len(lines)] == lines


@pytest.mark.parametrize(
    ("level", "verdict"), [(1, "usable"), (0.25, "doubtful"), (10, "unfit"), (0.1, "unfit")]
)
def test_an_amplification_fitted_to_measured_moments_does_not_hide_a_unit(level, verdict):
    table = table_of()
    table["mag_type"] = np.where(table["mag"] > 4.3, "Mw", "ML")
    result = itagmpe.calibrate(table.assign(fourier=level * table["fourier"]), bootstrap=0)
    assert result.attrs["verdict"] == verdict
    assert ("as an amplification" in " ".join(result.attrs["verdict_lines"])) == (level != 1)


def test_the_ratios_to_ita10_are_those_of_the_region_itself():
    table = itagmpe.calibrate(table_of(), bootstrap=0).attrs["tables"]["against_ita10"]
    for row in table.query("imt == 'PGA'").itertuples():
        ita10 = itagmpe.predict(ITA10, "PGA", mag=row.mag, rjb=row.rjb, vs30=800).median
        true = Region().pga(row.mag, np.hypot(row.rjb, 8))
        assert row.ratio == pytest.approx(true / ita10, rel=0.12)


def test_an_unfit_result_has_its_terms_and_leaves_no_earlier_tree(tmp_path, capsys):
    path, out = tmp_path / "table.csv", tmp_path / "out"
    for region, verdict in ((Region(), "usable"), (Region(900), "unfit")):
        table_of(region).to_csv(path)
        assert (
            main(["calibrate", str(path), "--bootstrap", "0", "--no-report", "--out", str(out)])
            == 0
        )
        printed = capsys.readouterr()
        assert printed.out.startswith(f"Verdict: {verdict}.")
        assert "Verdict" not in printed.err
        assert (out / "gmpe_logic_tree.xml").exists() == (verdict == "usable")
    assert (out / "site_terms.csv").exists()
    assert tomllib.loads((out / "parameters.toml").read_text())["verdict"] == "unfit"
    with pytest.warns(itagmpe.AssumptionWarning, match="these parameters is unfit"):
        itagmpe.predict(out, "PGA", mag=5, rhypo=20)


def test_the_result_names_its_model_in_any_form_and_the_doubt_is_said_once(tmp_path):
    table = table_of(magnitudes=(2, 3.6))
    result = itagmpe.calibrate(table, out=tmp_path, bootstrap=3, report=False)
    assert result.attrs["model"][1]["magnitude_range"] == [2, 3.6]
    tree = tmp_path / "gmpe_logic_tree.xml"
    branches = itagmpe.predict_table({"mag": 6, "rhypo": 20}, [], ["PGA", "PGV"], logic_tree=tree)
    assert notes_of(branches).count(DOUBT) == 1
    peaks = set()
    for form in (result, result.attrs["model"], tmp_path, str(tmp_path / "parameters.toml")):
        run = itagmpe.simulate(RUPTURE, SITE, form, method="point", trials=1, periods=[1])
        assert "\n".join(run.notes).count(DOUBT) == 1
        peaks.add(run.flatfile["U_pga"].item())
    assert len(peaks) == 1


@pytest.mark.parametrize(
    ("parameters", "words"),
    [({"preset": "Raoof1999", "stress_drop": 200}, "the unit is MPa"), ("MPS04REG3", "PGA alone")],
)
def test_simulate_repeats_what_the_parameters_say_against_themselves(parameters, words):
    run = itagmpe.simulate(RUPTURE, SITE, parameters, method="point", trials=1, periods=[1])
    assert words in run.notes[0]


def test_the_tables_of_a_first_use():
    with pytest.raises(ValueError, match=r"100 times.*lie 1.3 above the given magnitudes"):
        itagmpe.calibrate(shared("field/first_use/amplitudes_level_past_30.csv"))
    result = itagmpe.calibrate(shared("field/first_use/amplitudes_unfit_for_use.csv"), bootstrap=0)
    with pytest.warns(itagmpe.AssumptionWarning, match="doubtful.*given magnitudes are 2.1 to 3.5"):
        pga = itagmpe.predict(result, "PGA", mag=6.4, rhypo=20).median
    # The truth is 0.046 g, on a level of 6 that nothing in the table reveals.
    assert 0.023 < pga < 0.046
