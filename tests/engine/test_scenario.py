"""`scenario`, against the engine's own jobs, `predict_table` and the records themselves."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openquake import qa_tests_data
from openquake.baselib import __version__
from openquake.hazardlib.calc import conditioned_gmfs

import itagmpe
from itagmpe import predict_table, scenario
from itagmpe.cli import main
from itagmpe.jobs.process import engine_process
from jobs import logged, run
from support import EXAMPLES, FIELD, FLATFILE, ITA10, notes_of, shared

RUPTURE = EXAMPLES / "colfiorito_1997" / "rupture.xml"
RECORDS = EXAMPLES / "colfiorito_1997" / "records.csv"
SIMPLE_FAULT = FIELD / "jobs" / "thousand_sites" / "rupture.xml"
SITES = pd.DataFrame(
    {
        "id": ["near", "town", "far", "twin"],
        "lon": [12.84, 12.6, 13.6, 12.6],
        "lat": [43.0, 43.1, 42.3, 43.1],
        "vs30": [900, 500, 250, 170],
    }
)
SIZED = {"mag": 6, "hypocentre": (12.85, 43.0, 8), "strike": 140, "dip": 45, "rake": -90}


@pytest.fixture(scope="module", autouse=True)
def _one_engine():
    with engine_process():
        yield


def rows(table, imt, model=ITA10):
    return table[(table["imt"] == imt) & (table["model"] == model)]


def engines_medians(store, folder, table):
    """As (models, sites of the table), matched by their coordinates and Vs30."""
    fields = store.read_df("gmf_data").sort_values(["eid", "sid"])
    values = fields.iloc[:, 2].to_numpy().reshape(fields["eid"].nunique(), -1)
    return values[:, site_numbers(folder, table)]


def covariances_of_the_next_job(monkeypatch):
    """The engine works them out, and stores none."""
    owner, name = conditioned_gmfs.ConditionedGmfComputer, "get_mea_tau_phi"
    if not hasattr(owner, name):  # 3.26
        owner, name = conditioned_gmfs.Conditioner, "get_mu_tau_phi"
    kept, compute = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *x: kept.append(compute(*x)) or kept[-1])
    return kept


def site_numbers(folder, table):
    model = pd.read_csv(folder / "job" / "site_model.csv")
    offsets = [
        np.abs(table[x].to_numpy()[:, None] - model[x].to_numpy()) for x in ("lon", "lat", "vs30")
    ]
    return sum(offsets).argmin(axis=1)


@pytest.mark.parametrize("rupture", [RUPTURE, SIMPLE_FAULT])
def test_unconditioned_it_is_the_models_own(rupture):
    # More than ten, so that the order of the engine's branches cannot pass by luck.
    models = ["sp96", "ita10", "ita18", "ChiouYoungs2014", "ita10_stations"]
    models += [f"ita08(sigma=0.{n})" for n in range(9, 2, -1)]
    imts = ["SA(1.0)", "PGA", "PSV(0.5)", "MCS"]
    found = scenario(rupture, models, imts, sites=SITES)
    expected = predict_table(SITES, models, imts, rupture=rupture)
    both = expected.merge(
        found, left_on=["id", "model", "imt"], right_on=["site_id", "model", "imt"]
    )
    assert len(both) == 4 * 12 * 4
    for name in ("median", "sigma", "rjb"):
        assert both[f"{name}_y"].to_numpy() == pytest.approx(
            both[f"{name}_x"], rel=1e-3, abs=1e-3 * (name == "rjb")
        )


def test_the_job_repeats_the_grid(tmp_path):
    table = scenario(
        **SIZED, imts="PGA", vs30=500, radius=20, spacing=5, out=tmp_path, report=False
    )
    assert set(table["vs30"]) == {500}
    assert np.diff(np.unique(table["lat"])) == pytest.approx(5 / 111.195, abs=2e-5)
    [theirs] = engines_medians(run(tmp_path / "job" / "job.ini"), tmp_path, table)
    assert table["median"].to_numpy() == pytest.approx(theirs, rel=1e-5)
    assert pd.read_csv(tmp_path / "shaking.csv")["median"].to_numpy() == pytest.approx(
        theirs, rel=1e-5
    )


@pytest.mark.parametrize(
    ("job", "imt", "model"),
    [
        ("job.ini", "PGA", ITA10),
        ("job_SA_1.0_geometric_mean.ini", "SA(1.0)", ITA10),
        ("job_SA_1.0_larger_horizontal.ini", "SA(1.0)", "AmbraseysEtAl1996Native"),
    ],
)
def test_conditioned_it_is_the_engines(tmp_path, monkeypatch, job, imt, model):
    records = pd.read_csv(RECORDS)
    records.loc[[1, 5], "SA(1.0) (g)"] = np.nan
    table = scenario(
        RUPTURE, ["ita10", "amb96"], sites=SITES, flatfile=records, out=tmp_path, report=False
    )
    kept = covariances_of_the_next_job(monkeypatch)
    ours = rows(table, imt, model)
    [medians] = engines_medians(run(tmp_path / "job" / job), tmp_path, ours)
    assert ours["median"].to_numpy() == pytest.approx(medians, rel=1e-4)
    assert np.abs(np.log(ours["median"] / ours["unconditioned_median"])).max() > 0.1
    [(_, within, between, *_)] = kept
    sigma = np.sqrt(np.diag(np.squeeze(within + between)))[site_numbers(tmp_path, ours)]
    assert ours["sigma"].to_numpy() == pytest.approx(sigma, rel=1e-4)


def test_a_conditioned_job_of_two_measures_is_warned_of_where_it_is_wrong(tmp_path):
    scenario(RUPTURE, sites=SITES, flatfile=RECORDS, out=tmp_path, report=False)
    job = tmp_path / "job"
    first, second = (pd.read_csv(job / f"station_list{x}.csv") for x in ("", "_SA_1.0"))
    first.merge(second).to_csv(job / "station_list.csv", index=False)
    store = run(job / "job.ini", intensity_measure_types="PGA, SA(1.0)")
    at_stations = store.read_df("gmf_data").sort_values("sid").iloc[: len(second), -1]
    is_wrong = not np.allclose(at_stations, second["SA(1.0)_VALUE"], rtol=1e-3)
    assert len(logged(store, "on the first one's medians")) == is_wrong
    # The station list is a flatfile too.
    again = scenario(RUPTURE, imts="SA(1.0)", sites=SITES, flatfile=job / "station_list.csv")
    assert again["median"].to_numpy() == pytest.approx(
        rows(pd.read_csv(tmp_path / "shaking.csv"), "SA(1.0)")["median"]
    )


def test_the_map_honours_every_record_and_mcs_follows():
    records = pd.read_csv(RECORDS)
    table = scenario(
        RUPTURE,
        imts=["PGA", "PGV", "MCS", "MCS(PGV)"],
        sites=records[["lon", "lat"]],
        flatfile=RECORDS,
    )
    for imt, column in (("PGA", "PGA (g)"), ("PGV", "PGV (cm/s)")):
        assert rows(table, imt)["median"].to_numpy() == pytest.approx(records[column])
        assert not rows(table, imt)["sigma"].any()
    from_pga = 1.68 + 2.58 * np.log10(1.117 * 980.665 * records["PGA (g)"])
    assert rows(table, "MCS")["median"].to_numpy() == pytest.approx(from_pga)
    from_pgv = 5.11 + 2.35 * np.log10(1.158 * records["PGV (cm/s)"])
    assert rows(table, "MCS(PGV)")["median"].to_numpy() == pytest.approx(from_pgv)
    assert set(rows(table, "MCS")["sigma"]) == {0.35}
    json.dumps(table.attrs)


def test_the_mean_follows_the_trees_weights():
    tree = EXAMPLES / "umbria_marche" / "gmpe_logic_tree.xml"
    table = scenario(RUPTURE, imts="PGA", logic_tree=tree, sites=SITES[:1])
    each, [mean] = table[:-1], table[-1:].itertuples()
    text = tree.read_text()
    weights = [float(x.split("<")[0]) for x in text.split("<uncertaintyWeight>")[1:]]
    ln_mean = np.log(each["median"]) @ weights
    second_moment = (each["sigma"] ** 2 + np.log(each["median"]) ** 2) @ weights
    assert (mean.model, mean.median) == ("mean", pytest.approx(math.exp(ln_mean)))
    assert mean.sigma == pytest.approx(math.sqrt(second_moment - ln_mean**2))


def test_records_that_cannot_all_be_used():
    records = pd.read_csv(RECORDS)
    records = pd.concat([records, records[:1].assign(**{"PGA (g)": 4 * records["PGA (g)"][0]})])
    records = records.reset_index(drop=True)
    records.loc[1, ["lon", "lat"]] = records.loc[1, ["lat", "lon"]].to_numpy()
    records.loc[2, "lon"] = records.loc[3, "vs30"] = np.nan
    records.loc[4, "PGA (g)"] /= 15
    table = scenario(RUPTURE, imts=["PGA", "SA(2.0)"], sites=SITES, flatfile=records.assign(mag=5))
    stations = pd.DataFrame(table.attrs["stations"])
    assert len(stations) == 22
    assert stations["observed"][0] == pytest.approx(2 * records["PGA (g)"][0])
    for words in (
        "geometric mean: SYN01",
        "exchanged for SYN02",
        "no coordinates: SYN03",
        "No vs30 at 1 station",
        "SYN05",
        "SA(2.0) is not conditioned",
        "its magnitude differs by 1.0",
    ):
        assert words in notes_of(table)


def test_a_station_with_no_vs30_takes_a_near_sites():
    records = pd.read_csv(RECORDS).drop(columns="vs30")
    site = {"lon": records["lon"].iloc[-1], "lat": records["lat"].iloc[-1] + 0.05, "vs30": 222}
    table = scenario(RUPTURE, imts="PGA", sites=site, vs30=600, flatfile=records)
    assert [each["vs30"] for each in table.attrs["stations"]] == [600] * 23 + [222]


def test_ground_that_a_model_is_not_given_is_flagged():
    sites, records = SITES.assign(ec8=["A", "E", "sì", "D"]), pd.read_csv(RECORDS)
    records["ec8"] = np.where(records["station_id"] == "SYN02", "E", "C")
    notes = notes_of(scenario(RUPTURE, "ita10", "PGA", sites=sites, flatfile=records))
    assert "The EC8 class of town (E) is not that of the Vs30" in notes
    assert "The EC8 class of SYN02 (E) is not" in notes

    on_rock = scenario(RUPTURE, "ToroEtAl2002SHARE", "PGA", vs30=250, spacing=30)
    assert "reads no Vs30" in notes_of(on_rock)
    assert "250" not in on_rock.attrs["answer"]


def test_a_site_model_gives_hazardlibs_inputs(tmp_path):
    (tmp_path / "sites.xml").write_text(
        '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><siteModel>'
        '<site lon="12.9" lat="43.1" vs30="300" vs30measured="true" z1pt0="900"/>'
        '<site lon="12.7" lat="43.1" vs30="300" vs30measured="false" z1pt0="-999"/>'
        '<site lon="16.7" lat="39.1" vs30="300" vs30measured="false" z1pt0="10"/>'
        "</siteModel></nrml>"
    )
    table = scenario(RUPTURE, "ChiouYoungs2014", "SA(2.0)", sites=tmp_path / "sites.xml")
    same = {
        "lon": [12.9, 12.7],
        "lat": 43.1,
        "vs30": 300,
        "vs30measured": [1, 0],
        "z1pt0": [900, None],
    }
    expected = predict_table(pd.DataFrame(same), "ChiouYoungs2014", "SA(2.0)", rupture=RUPTURE)
    columns = ["median", "sigma"]
    assert table[columns].to_numpy() == pytest.approx(expected[columns].to_numpy(), rel=1e-3)
    assert "Left out 1 site over 300 km away" in notes_of(table)
    classes = SITES.assign(ec8=["A", "B", "E", "c*"])
    by_class = scenario(RUPTURE, "ita10(site_class=ec8)", "PGA", sites=classes)
    expected = predict_table(classes, "ita10(site_class=ec8)", rupture=RUPTURE)
    assert by_class["median"].to_numpy() == pytest.approx(expected["median"], rel=1e-3)


def test_an_intensity_model_and_a_moved_hypocentre():
    table = scenario(RUPTURE, "FaccioliCauzzi2006", "MMI", sites=SITES)
    expected = predict_table(SITES, "FaccioliCauzzi2006", "MMI", rupture=RUPTURE)
    assert table["median"].to_numpy() == pytest.approx(expected["median"], rel=1e-3)
    assert "moved" not in notes_of(table)
    moved = scenario(RUPTURE, "zm02", "PGA", hypocentre=(12.7, 43.0, 7), sites=SITES)
    assert ("the engine moved it" in notes_of(moved)) != __version__.startswith("3.23")


@pytest.mark.skipif(__version__.startswith("3.23"), reason="its AvgSA models give nothing else")
def test_an_average_is_not_conditioned_on_the_ordinate_of_its_period():
    tree = FIELD / "jobs" / "average_sa" / "tree.xml"
    table = scenario(RUPTURE, tree, ["AvgSA(1.0)", "PGA"], sites=SITES, flatfile=RECORDS)
    is_changed = table["median"] != table["unconditioned_median"]
    assert list(is_changed) == list(table["imt"] == "PGA")


def test_a_fault_whose_mesh_has_gaps():
    cases = Path(qa_tests_data.__file__).parent
    kite = cases / "scenario" / "case_18" / "issykata_kite_earthquake_rupture_model.xml"
    if not kite.exists():
        pytest.skip("this release of the engine has no such case")
    distances = scenario(kite, imts="PGA", radius=30, spacing=15)["rjb"]
    assert distances.min() == 0
    assert 30 < distances.max() < 120


def swapped(table):
    return table.rename(columns={"lon": "lat", "lat": "lon"})


MANY = pd.DataFrame({"lon": np.linspace(12, 13, 10_001), "lat": 43.0})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"sites": swapped(SITES)}, "no site is within 300 km.*lon and lat exchanged"),
        (
            {"flatfile": swapped(pd.read_csv(RECORDS))},
            "no station is within.*lon and lat exchanged",
        ),
        (SIZED | {"flatfile": RECORDS, "hypocentre": (43, 12.8, 7), "rupture": None}, "exchanged"),
        ({"sites": SITES.assign(lon=25.0)}, r"the nearest is 9\d\d km away$"),
        ({"imts": "SA(5.0)"}, r"BindiEtAl2011Horizontal: SA\(5.0\) is out of range.*0.04 to 4 s"),
        ({"flatfile": RECORDS, "spacing": 0.01}, "the limit is 10,000.*square; raise --spacing"),
        ({"flatfile": RECORDS, "sites": MANY}, "10,001 sites, and the limit is 10,000"),
        ({"spacing": 0.2}, "the limit is 100,000; raise"),
        (
            {"flatfile": pd.read_csv(RECORDS).assign(event_id=list("ab" * 12))},
            "has 2; choose it with --query",
        ),
        ({"flatfile": FLATFILE}, "lon"),
        ({"flatfile": RECORDS, "imts": "SA(3.0)"}, r"no record is left to condition on.*SA\(3.0\)"),
        ({"models": "ita10(site_class=ec8)"}, "needs ec8, which G1 lacks"),
        ({"models": "BenitoEtAl1992Friuli", "vs30": 500}, "intermediate"),
        ({"query": "mag > 5"}, "apply to a flatfile"),
        ({"sites": SITES, "spacing": 1}, "which --sites replaces"),
        ({"settings": {"mag": 5}}, "no such property of the ground"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(tmp_path, given, words):
    with pytest.raises(ValueError, match=words):
        scenario(**{"rupture": RUPTURE} | given, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_earthquake_with_exchanged_coordinates_is_pointed_out():
    table = scenario(**SIZED | {"hypocentre": (42.35, 13.4, 8)}, imts="PGA", spacing=30)
    assert "Are lon and lat exchanged?" in table.attrs["notes"][0]


def test_the_command_and_its_page(tmp_path, capsys):
    records = tmp_path / "<b>.csv"
    records.write_text(RECORDS.read_text().replace("SYN01", "<script>").replace("vs30", "speed"))
    flags = ["--rupture", RUPTURE, "--flatfile", records, "--column", "vs30=speed", "--spacing", 8]
    flags += ["--imts", "PGA", "SA", "MCS", "ita10", "ita08", "--out", tmp_path / "out"]
    assert main(["scenario", *map(str, flags)]) == 0
    assert "conditioned on 24 stations" in capsys.readouterr().out
    page = (tmp_path / "out" / "report.html").read_text()
    assert page.index('class="answer"') < page.index("<figure") < page.index("<table")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    summary = pd.read_csv(tmp_path / "out" / "summary.csv")
    assert list(summary["imt"].unique()) == [
        "PGA",
        "SA(0.1)",
        "SA(0.3)",
        "SA(1.0)",
        "SA(2.0)",
        "MCS",
    ]
    for name in ("shaking", "measures", "conditioning", "models", "distance"):
        assert (tmp_path / "out" / f"{name}.png").exists()


def test_laquila_from_its_records(tmp_path):
    folder = shutil.copytree(shared("reference/waveforms/laquila_2009"), tmp_path / "records")
    flatfile = itagmpe.process(folder, out=tmp_path / "processed", report=False)
    sites = flatfile[["station_code", "st_longitude", "st_latitude"]]
    given = {"flatfile": tmp_path / "processed" / "flatfile.csv", "imts": "PGA"}
    table = scenario(folder / "laquila_rupture.xml", sites=sites, **given)
    recorded = np.sqrt(np.abs(flatfile["U_pga"] * flatfile["V_pga"])).to_numpy() / 980.665
    assert table["median"].to_numpy() == pytest.approx(recorded, rel=1e-5)
    # On the grid, the node next to AQV has its record, and not the model's 0.30 g.
    grid = scenario(folder / "laquila_rupture.xml", vs30=500, radius=5, spacing=0.5, **given)
    node = grid.iloc[np.hypot(0.74 * (grid["lon"] - 13.3439), grid["lat"] - 42.3772).argmin()]
    assert node["median"] == pytest.approx(0.60, rel=0.1)
    assert node["unconditioned_median"] == pytest.approx(0.30, abs=0.01)
