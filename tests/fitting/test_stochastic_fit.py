"""`fit --form stochastic`, on records drawn from a known model."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import describe, fit, predict
from itagmpe.cli import main
from itagmpe.fitting.stochastic.solver import whiten
from support import FLATFILE, notes_of

RVT = "WeakMotionRVT"
IMTS = ["PGA", "PGV", "SA(0.1)", "SA(0.3)", "SA(1.0)", "SA(3.0)"]
TRUTH = {
    "stress_drop_4": 2.0,
    "stress_drop_6.5": 12.0,
    "kappa": 0.045,
    "q0": 220.0,
    "q_exponent": 0.35,
    "spreading_near": -1.15,
    "spreading_far": -0.6,
    "hinge": 65.0,
    "pseudo_depth": 8.0,
    "vs30_scale": 0.6,
}
REGION = {
    "stress_drop": [[4, 2], [6.5, 12]],
    "shear_velocity": 3.5,
    "density": 2.8,
    "kappa": 0.045,
    "q": [[0, 220, 0.35]],
    "spreading": [[1, -1.15], [65, -0.6]],
    "path_duration": [[0, 0], [100, 5]],
    "pseudo_depth": 8,
    "distance": "rjb",
    "vs30_amplification": "ita10",
    "vs30_scale": 0.6,
}


def drawn(events=20, per_event=8, tau=0.3, phi=0.5, mags=(3.5, 7), km=(1, 200), **changes):
    rng = np.random.default_rng(0)
    event, rows = np.repeat(np.arange(events), per_event), events * per_event
    frame = pd.DataFrame({"event_id": event, "mag": rng.uniform(*mags, events)[event]})
    options = REGION | changes
    frame[options["distance"]] = rng.uniform(*np.sqrt(km), rows) ** 2
    frame["vs30"] = rng.choice([150, 250, 500, 900], rows)
    motion = predict(RVT, IMTS, **frame.drop(columns="event_id"), **options)
    for imt, unit, median in zip(IMTS, motion.units, motion.median, strict=True):
        noise = tau * rng.normal(size=events)[event] + phi * rng.normal(size=rows)
        frame[f"{imt} ({unit})"] = median * np.exp(noise)
    return frame


def fitted(frame, **keywords):
    return fit(frame, "stochastic", **{"bootstrap": 0} | keywords).set_index("parameter")


def test_records_with_little_scatter_give_back_their_parameters():
    table = fitted(drawn(tau=0.002, phi=0.002))
    assert_allclose(table["value"][list(TRUTH)], list(TRUTH.values()), rtol=0.02)
    assert set(table["status"][list(TRUTH)]) == {"fitted"}
    assert "settle" not in notes_of(table)


def test_scattered_records_give_the_truth_within_the_stated_uncertainty():
    table = fitted(drawn(events=50, per_event=10), bootstrap=20)
    errors = (table["value"][list(TRUTH)] - pd.Series(TRUTH)) / table["std"][list(TRUTH)]
    assert errors.abs().max() < 3
    assert errors.abs().max() > 0.3
    scenarios = {"mag": [4, 5, 6, 6], "rjb": [10, 100, 5, 50], "vs30": [900, 500, 250, 500]}
    ours = predict(table.attrs["model"], IMTS, **scenarios)
    assert_allclose(ours.median, predict(RVT, IMTS, **scenarios, **REGION).median, rtol=0.15)
    assert_allclose(ours.tau, 0.3, rtol=0.35)
    assert_allclose(ours.phi, 0.5, rtol=0.12)


def test_the_files_and_the_report(tmp_path, capsys):
    frame = drawn(tau=0.05, phi=0.05).assign(station_id=lambda x: "S" + (x.index % 7).astype(str))
    frame.loc[frame["station_id"] == "S3", "PGA (g)"] *= 2
    frame.loc[frame["event_id"] == 5, "SA(1.0) (g)"] *= 3
    frame.iloc[::-1].to_csv(tmp_path / "in.csv", index=False)
    out = tmp_path / "out"
    words = [tmp_path / "in.csv", "--form", "Stochastic", "--bootstrap", 10, "--out", out]
    assert main(["fit", *map(str, words)]) == 0
    assert "pseudo_depth" in capsys.readouterr().out
    assert tomllib.loads((out / "parameters.toml").read_text())["format_version"] == 3
    assert describe(RVT, parameters_file=out / "parameters.toml").inputs == ("mag", "rjb", "vs30")

    sites = pd.read_csv(out / "site_terms.csv").set_index(["imt", "station_id"])["factor"]
    assert sites["PGA", "S3"] / sites["PGA", "S4"] == pytest.approx(2, rel=0.1)
    events = pd.read_csv(out / "source_terms.csv").set_index(["imt", "event_id"])["factor"]
    assert events["SA(1.0)", 5] == pytest.approx(3, rel=0.15)
    paths = pd.read_csv(out / "distance_terms.csv")
    assert (paths.groupby("imt")["records"].sum() == len(frame)).all()
    refits = pd.read_csv(out / "tradeoffs.csv")
    low, high = refits.query("case == 'magnitudes shifted'")["stress_drop_4"]
    assert low > refits["stress_drop_4"][0] > high
    page = (out / "report.html").read_text()
    for part in ("What the data do not resolve", "Correlations", "Residuals of Refit"):
        assert part in page


def test_what_is_held_stays_and_one_stress_drop_gives_one_branch(tmp_path):
    fix = {"stress_drop": "4", "Kappa": 0.02, "amplification": "generic-rock", "hinge": 40}
    table = fitted(drawn(), fix=fix, bootstrap=2, out=tmp_path, report=False)
    _, options = table.attrs["model"]
    assert options["stress_drop"] == [[4, 4], [6.5, 4]]
    assert (options["kappa"], options["amplification"]) == (0.02, "generic-rock")
    assert table["status"]["hinge"] == "fixed"
    assert (tmp_path / "gmpe_logic_tree.xml").read_text().count("<uncertaintyModel>") == 1


def test_with_everything_held_it_gives_the_scatter_alone(tmp_path):
    table = fitted(drawn(), fix=TRUTH, bootstrap=2, out=tmp_path, report=False)
    assert_allclose(np.array(table.attrs["model"][1]["phi"])[:, 1], 0.5, rtol=0.2)


def test_the_distance_and_the_site_term_follow_the_flatfile():
    plain = {"vs30_amplification": None, "vs30_scale": None, "distance": "rhypo"}
    table = fitted(drawn(km=(8, 200), **plain).drop(columns="vs30"))
    assert describe(table.attrs["model"]).inputs == ("mag", "rhypo")
    assert "no Vs30" in notes_of(table)
    asked = fitted(FLATFILE, imts="PGA", distance="repi", fix={"vs30_scale": 0})
    assert describe(asked.attrs["model"]).inputs == ("mag", "repi")
    assert "Fewer than 3 periods" in notes_of(asked)


def test_peaks_of_another_component_than_the_spectrum():
    def with_peak(channel):
        frame = drawn(8).drop(columns="PGV (cm/s)")
        return frame.rename(columns=lambda x: x.replace("SA", "rotd50_SA").replace("PGA", channel))

    assert "measures fitted are SA(0.1)" in notes_of(fitted(with_peak("rotd100_PGA")))
    with pytest.raises(ValueError, match="one spectrum cannot give both"):
        fitted(with_peak("rotd100_PGA"), imts=["PGA", "SA(1.0)"])
    both = with_peak("U_PGA").assign(**{"V_PGA (g)": lambda x: x["U_PGA (g)"]})
    assert "PGA is read as geometric mean, and taken as RotD50" in notes_of(fitted(both))


def test_it_says_what_few_small_events_at_one_distance_do_not_resolve():
    frame = drawn(events=6, mags=(3, 3.9), km=(15, 25)).rename(columns={"mag": "ml"})
    table = fitted(frame, bootstrap=20)
    for words in ("not Mw", "too narrow", "With 6 events", "is extrapolated", "trades off"):
        assert words in notes_of(table)
    assert set(table["status"][["spreading_far", "hinge"]]) == {"not resolved"}
    assert table["std"]["spreading_far"] > 0.25


def test_a_prior_draws_a_fit_of_few_records_towards_itself():
    frame = drawn(events=5, per_event=5)
    scenario = {"mag": 7, "rjb": [0, 30, 300], "vs30": 900}
    truth = predict(RVT, IMTS, **scenario, **REGION).median

    def error(**keywords):
        ours = predict(fitted(frame, **keywords).attrs["model"], IMTS, **scenario)
        return np.abs(np.log(ours.median / truth)).mean(), ours.tau.min()

    alone, drawn_in = error(), error(prior=(RVT, REGION | {"tau": 0.9, "phi": 0.5}))
    assert drawn_in[0] < alone[0] / 2
    assert drawn_in[1] > 0.8
    table = fitted(frame, prior="central-apennines")
    assert table.attrs["model"][1]["amplification"] == "boore-2016-vs760"
    assert "prior" in notes_of(table)


def test_the_resampling_is_seeded():
    first, again, other = (fitted(drawn(10), bootstrap=3, seed=seed)["std"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_a_model_that_rises_with_distance_is_said_to():
    table = fitted(drawn(), fix={"spreading_far": 1, "hinge": 50})
    assert table.attrs["verdict"] == "doubtful"
    assert "rises with distance" in table.attrs["model"][1]["doubt"]


def test_the_verdict_comes_first_and_an_unfit_model_has_no_tree(tmp_path, capsys):
    words = ["fit", str(FLATFILE), "--form", "stochastic", "--bootstrap", "0", "--no-report"]
    assert main([*words, "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.startswith("Verdict: usable.")
    assert (tmp_path / "gmpe_logic_tree.xml").exists()
    assert main([*words, "--fix", "amplification=0.01", "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().out.startswith("Verdict: unfit.")
    assert not (tmp_path / "gmpe_logic_tree.xml").exists()
    assert tomllib.loads((tmp_path / "parameters.toml").read_text())["verdict"] == "unfit"


def test_an_earlier_result_is_a_prior_in_any_form_and_its_doubt_is_inherited(tmp_path):
    earlier = fitted(drawn(mags=(3, 4.2)), out=tmp_path, report=False)
    assert "largest event is Mw 4.1" in notes_of(earlier)
    forms = (earlier, earlier.attrs["model"], tmp_path, str(tmp_path / "parameters.toml"))
    first, *others = (fitted(drawn(), prior=each) for each in forms)
    for other in others:
        assert_allclose(other["value"], first["value"])
    assert "a prior whose own verdict is doubtful" in notes_of(first)
    with pytest.raises(ValueError, match="no source, path and site parameters"):
        fitted(drawn(), prior="BindiEtAl2004(site_class=rock)")


def test_the_tables_are_returned_as_plain_data(tmp_path):
    table = fitted(drawn(), out=tmp_path, report=False)
    tables = json.loads(json.dumps(table.attrs))["tables"]
    written = pd.read_csv(tmp_path / "deviations.csv")
    pd.testing.assert_frame_equal(pd.DataFrame(tables["deviations"]), written, rtol=1e-5)


def test_whitening_is_the_inverse_root_of_the_dense_covariance():
    events, tau, phi = np.array([0, 2, 2, 0, 2, 3, 2]), 0.4, 0.55
    strengths, axes = np.linalg.eigh(phi**2 * np.eye(7) + tau**2 * (events[:, None] == events))
    residuals = np.random.default_rng(0).normal(size=7)
    dense = axes @ np.diag(strengths**-0.5) @ axes.T @ residuals
    assert_allclose(whiten(residuals, events, tau, phi), dense, atol=1e-12)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"fix": {"kapa": 1}}, "did you mean kappa"),
        ({"fix": {"spreading_near": 1}}, "1/r is -1"),
        ({"fix": {"pseudo_depth": "deep"}}, "0 to 200 km"),
        ({"distance": "rx"}, "one of rjb"),
        ({"prior": "absent.toml"}, "prior.*absent.toml"),
        ({"prior": "BindiEtAl2004"}, "one law for Q"),
        ({"imts": "SA(20)"}, r"SA\(20"),
        ({"query": "event_id == 1"}, "1 event; the fit needs"),
        ({"query": "rjb < 10"}, "the fit needs 20 records"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(tmp_path, keywords, message):
    with pytest.raises(ValueError, match=message):
        fitted(drawn(events=4, per_event=25), out=tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()


def test_the_other_forms_refuse_its_options():
    with pytest.raises(ValueError, match=r"distance = 'repi'.*unless the form is stochastic"):
        fit(FLATFILE, "ita10", distance="repi")
