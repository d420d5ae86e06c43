import json
import re
import runpy

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import fit, predict, predict_table, rank, residuals
from itagmpe.cli import main
from itagmpe.models.stations.model import PRESETS
from station_records import TRUTH, synthetic
from support import EXAMPLES, FLATFILE, ITA10, ROOT, notes_of, shared

EXAMPLE = EXAMPLES / "flatfile" / "stations.csv"
ITALY = "reference/flatfiles/ita18_italy_stations.csv"
THREE = ["PGA", "SA(0.3)", "SA(1.0)"]
SCENARIO = {"mag": 6, "rjb": 10, "rake": -90}


@pytest.fixture(scope="module")
def records():
    return synthetic()


def fitted(records, **keywords):
    return fit(records, "stations", "PGA", **keywords)


def test_known_terms_come_back_within_their_errors():
    records = synthetic(events=200, stations=300, per_event=15)
    terms = fitted(records)
    [found] = terms.attrs["deviations"]
    # Three standard errors of each.
    for name, limit in {"constant": 0.11, "tau": 0.05, "phi_s2s": 0.065, "phi_0": 0.018}.items():
        assert found[name] == pytest.approx(TRUTH[name], abs=limit)
    truth = records.groupby("station_id").agg(
        {"true_term": "first", "lon": "first", "lat": "first", "vs30": "first", "PGA": "size"}
    )
    assert_allclose(terms[["lon", "lat", "vs30", "n_records"]], truth.iloc[:, 1:])
    misses = found["constant"] + terms["term"] - TRUTH["constant"] - truth["true_term"].to_numpy()
    assert np.sqrt(np.mean((misses / terms["total_error"]) ** 2)) == pytest.approx(1, abs=0.12)


def test_predictions_are_those_of_a_dense_gaussian_process():
    records = synthetic(events=12, stations=10, per_event=4)
    model = fitted(records, fix={"tau": 0.3, "phi_s2s": 0.5, "phi_0": 0.4})
    ids, events = records["station_id"].to_numpy(str), records["event_id"].to_numpy()
    y = np.log(records["PGA"] / predict(ITA10, "PGA", **records[[*SCENARIO, "vs30"]]).median)
    # A wide prior on the constant stands for a flat one.
    wide = 1e5
    covariance = wide + 0.09 * np.equal.outer(events, events) + 0.25 * (ids[:, None] == ids)
    covariance += 0.16 * np.eye(len(y))
    sites = records.drop_duplicates("station_id")[["station_id", "lon", "lat", "vs30"]]
    sites.loc[-1] = ["new", 9.0, 39.0, 500]
    cross = wide + 0.25 * (sites["station_id"].to_numpy(str)[:, None] == ids)
    weights = np.linalg.solve(covariance, cross.T).T

    found = predict(model, "PGA", **SCENARIO, **sites[["lon", "lat", "vs30"]])
    base = predict(ITA10, "PGA", **SCENARIO, vs30=sites["vs30"])
    assert_allclose(np.log(found.median / base.median), weights @ y, atol=1e-5)
    assert_allclose(found.sigma**2, wide + 0.5 - (weights * cross).sum(axis=1), atol=1e-5)


def test_the_folder_holds_a_model_and_a_page(tmp_path, capsys):
    hostile = EXAMPLE.read_text().replace("S02", "Z<script>x</script>")
    (tmp_path / "records.csv").write_text(hostile)
    out = tmp_path / "terms"
    assert (
        main(["fit", str(tmp_path / "records.csv"), "--form", "stations", "--out", str(out)]) == 0
    )
    assert "ln units" in capsys.readouterr().out
    result = fit(tmp_path / "records.csv", "stations")
    assert list(dict.fromkeys(result["imt"]))[:3] == ["PGA", "PGV", "SA(0.1)"]
    json.dumps(result.attrs)

    renamed = tmp_path / "mine.csv"
    renamed.write_bytes((out / "station_terms.csv").read_bytes())
    site = {**SCENARIO, "lon": 13.4, "lat": 42.35, "vs30": 500}
    medians = [predict(model, "PGA", **site).median for model in (result, out, renamed)]
    medians.append(predict_table(site, logic_tree=out / "gmpe_logic_tree.xml")["median"][0])
    shift = result["term"][0] + result.attrs["deviations"][0]["constant"]
    assert_allclose(medians, predict(ITA10, "PGA", **site).median * np.exp(shift), rtol=1e-5)
    assert len(pd.read_csv(out / "event_terms.csv")) == 30 * 8

    page = (out / "report.html").read_text()
    assert "<script>" not in page
    assert page.index('class="answer"') < page.index("map.png")
    assert page.count("<svg") == result["station_id"].nunique()


def test_three_branches_keep_the_mean_and_the_variance(records, tmp_path):
    model = fitted(records, branches=3, out=tmp_path, report=False)
    site = {**SCENARIO, **records.iloc[0][["lon", "lat", "vs30"]]}
    tree = predict_table(site, logic_tree=tmp_path / "gmpe_logic_tree.xml")
    text = (tmp_path / "gmpe_logic_tree.xml").read_text()
    weights = np.array(re.findall(r"Weight>([\d.]+)<", text), float)
    one, means = predict(model, "PGA", **site), np.log(tree["median"])
    assert weights @ means == pytest.approx(np.log(one.median))
    spread = weights @ (means - weights @ means) ** 2
    assert spread > 0.005
    assert spread + weights @ tree["sigma"] ** 2 == pytest.approx(one.sigma**2, abs=1e-4)


def test_few_records_keep_no_term_but_stay_in_the_fit():
    records = synthetic(events=30, stations=60, per_event=5)
    every, some = fitted(records), fitted(records, min_records=3)
    assert every["n_records"].min() == 1
    assert "--min-records 3" in notes_of(every)
    assert_allclose(some["term"], every["term"][every["n_records"] >= 3])
    with pytest.raises(ValueError, match="no station has 99 records"):
        fitted(records, min_records=99)


def test_a_held_constant_leaves_other_sites_the_base_median(records):
    found = predict(fitted(records, fix={"constant": 0}), "PGA", **SCENARIO, vs30=500)
    assert found.median == pytest.approx(predict(ITA10, "PGA", **SCENARIO, vs30=500).median)


def test_one_code_for_two_places_is_two_stations(records):
    merged = fitted(records.replace({"station_id": {"S001": "S000"}})).set_index("lon")
    apart = fitted(records).set_index("lon")
    assert_allclose(merged["term"][apart.index], apart["term"], atol=1e-6)
    assert {"S000@1", "S000@2"} < set(merged["station_id"])
    assert "one code names places" in notes_of(merged)


def test_two_stations_at_one_place_keep_their_own_terms(records):
    moved = records.copy()
    place = records[records["station_id"] == "S000"].iloc[0][["lon", "lat", "vs30"]]
    moved.loc[moved["station_id"] == "S001", place.index] = place.to_numpy(float)
    terms = fitted(moved)
    assert "S000/S001" in notes_of(terms)
    # The records name their stations, so each takes its own term.
    shifts = residuals(moved, ITA10)["total"] - residuals(moved, terms)["total"]
    expected = terms["term"] + terms.attrs["deviations"][0]["constant"]
    assert_allclose(shifts.groupby(moved["station_id"]).mean(), expected, atol=1e-5)


def test_without_coordinates_terms_go_by_name():
    terms = fitted(FLATFILE)
    assert "no coordinates" in notes_of(terms)
    llh = rank(FLATFILE, [terms, ITA10]).set_index("model")["llh"]
    assert llh[ITA10] > llh.drop(ITA10).item() + 0.15


def test_a_station_left_out_for_want_of_vs30_is_not_said_to_have_a_term(records):
    terms = fitted(records.assign(vs30=records["vs30"].mask(records["station_id"] == "S000")))
    assert "S000" not in set(terms["station_id"])
    assert "only by the option" not in notes_of(terms)


def test_a_fitted_model_can_be_the_base(records, tmp_path):
    base = fit(records, "zm02", fix={"h": 6}, bootstrap=0, out=tmp_path, report=False)
    terms = fitted(records, base=tmp_path)
    (tmp_path / "coefficients.csv").unlink()
    site = {"mag": 5, "repi": 20, "vs30": 500}
    ratio = (
        predict(terms, "PGA", station="S000", **site).median / predict(base, "PGA", **site).median
    )
    shift = terms["term"][0] + terms.attrs["deviations"][0]["constant"]
    assert np.log(ratio) == pytest.approx(shift, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda x: pd.concat([x, x[:1]]), "several records of one earthquake"),
        (lambda x: x.assign(PGA=x["PGA"].where(x.index != 7, 20 * x["PGA"])), "in row 8"),
        (lambda x: x.assign(PGA=x["PGA"] / 4), "over a factor of 2"),
        (lambda x: x[x["event_id"] < 5], "fewer than 10 earthquakes"),
        (lambda x: x.assign(vs30=x["vs30"].where(x.index != 3, 150)), "differ in Vs30"),
        (lambda x: x.assign(station_id=x["station_id"].where(x.index > 4, "")), "of 5 records"),
    ],
)
def test_doubtful_records_are_noted(records, change, said):
    assert said not in notes_of(fitted(records))
    assert said in notes_of(fitted(change(records)))


@pytest.mark.parametrize(
    ("change", "keywords", "cause"),
    [
        (lambda x: x.drop(columns="station_id"), {}, "no values for station_id, which station"),
        (lambda x: x.assign(station_id=""), {}, "no values for station_id"),
        (lambda x: x.assign(station_id=x.index), {}, "every station has one record"),
        (lambda x: x.drop(columns="event_id"), {}, "no values for event_id"),
        (lambda x: x.assign(event_id=1), {}, "of one earthquake"),
        (lambda x: x.assign(event_id=x.index), {}, "no earthquake has records at two stations"),
        (lambda x: x[x["station_id"] == "S000"], {}, "of one station"),
        (lambda x: x, {"base": "ita10_stations"}, "has station terms already"),
        (lambda x: x, {"base": ["ita10", "ita08"]}, "one base model"),
        (lambda x: x, {"branches": 2}, "must be 1 or 3"),
        (lambda x: x, {"fix": {"h": 2}}, "not one of constant"),
    ],
)
def test_what_cannot_be_fitted_is_refused(records, tmp_path, change, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        fitted(change(records), out=tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()


def test_the_other_forms_refuse_a_base():
    with pytest.raises(ValueError, match=r"base = 'ita08'.*unless the form is stations"):
        fit(FLATFILE, base="ita08")


@pytest.mark.parametrize("form", ["ita10", "stochastic", "stations"])
def test_sa_stands_for_the_flatfiles_periods(form, tmp_path):
    held = {"h": 10} if form == "ita10" else None
    model = fit(FLATFILE, form, "SA", fix=held, bootstrap=0, out=tmp_path, report=False)
    table = model if "imt" in model else pd.read_csv(tmp_path / "deviations.csv")
    assert list(dict.fromkeys(table["imt"])) == ["SA(0.1)", "SA(0.3)", "SA(1.0)", "SA(2.0)"]


def test_the_preset_is_what_its_script_makes(tmp_path):
    text = runpy.run_path(ROOT / "benchmarks/station_preset.py")["preset_text"](shared(ITALY))
    (tmp_path / "made.csv").write_text(text)
    made, shipped = (pd.read_csv(x, comment="#") for x in (tmp_path / "made.csv", PRESETS["Italy"]))
    pd.testing.assert_frame_equal(made, shipped, rtol=0, atol=2e-4)
    assert shipped["n_records"].min() == 3


@pytest.mark.parametrize(
    ("years", "expected"), [((2009, 2009), 1.493), ((2012, 2013), 1.742), ((2016, 2016), 1.516)]
)
def test_held_out_years_score_as_an_independent_prototype_did(years, expected):
    records, columns = pd.read_csv(shared(ITALY)), {"mag": "mw_ita18"}
    is_held = records["year"].between(*years)
    is_known = records["year"] < 2016 if years == (2016, 2016) else ~is_held
    model = fit(records[is_known], "stations", THREE, columns=columns)
    scores = rank(records[is_held], model, THREE, columns=columns)
    assert scores["llh"].mean() == pytest.approx(expected, abs=0.02)


def test_later_earthquakes_score_as_an_independent_prototype_did():
    model = fit(shared(ITALY), "stations", THREE, columns={"mag": "mw_ita18"})
    later = shared("reference/flatfiles/esm_italy_2018_2026.csv")
    scores = rank(later, model, THREE, query="scored == 1")
    assert scores["llh"].mean() == pytest.approx(1.746, abs=0.02)
