"""Jobs and trees that failed or misled: site terms, averaged SA, many sites, and the job cache."""

import contextlib
import shutil

import numpy as np
import pandas as pd
import pytest
from openquake.baselib import __version__
from openquake.commonlib import logs
from openquake.hazardlib import valid

from itagmpe import AssumptionWarning, compare, describe, predict, predict_table, rank
from itagmpe.engine.gmpe import ItalianGMPE
from jobs import logged, mean_stds, run, write_job
from support import FIELD, FLATFILE, ITA10, notes_of

pytestmark = pytest.mark.skipif(
    __version__.startswith("3.23"), reason="it lacks these site terms and settings"
)

JOBS = FIELD / "jobs"
SCENARIO = {"mag": 6, "rjb": 10, "vs30": 800, "rake": -90}
TWICE = "counts the soil twice"
AVERAGE = JOBS / "average_sa" / "tree.xml"


def with_term(model, term="ba08_site_term", options="{}"):
    return f"[ModifiableGMPE]\ngmpe.{model} = {options}\n{term} = {{}}"


def maps_of(store):
    return store["hmaps-stats" if "hmaps-stats" in store else "hmaps-rlzs"][:].ravel()


def test_a_site_term_on_class_b_is_pointed_out():
    table = predict_table(SCENARIO, logic_tree=JOBS / "site_terms" / "ba08.xml")
    assert table["median"][0] == pytest.approx(0.1485, abs=1e-4)
    assert 'site_class = "A"' in notes_of(table)
    cured = predict_table(SCENARIO, with_term(ITA10, options='{site_class = "A"}'))
    assert cured["median"][0] == pytest.approx(0.1022, abs=1e-4)
    assert TWICE not in notes_of(cured)


@pytest.mark.parametrize(
    ("model", "remedy"),
    [
        (with_term("BindiEtAl2010", "bssa14_site_term"), 'site_class = "rock"'),
        (f'[NRCan15SiteTerm]\ngmpe_name = "{ITA10}"', 'site_class = "A"'),
        (with_term(ITA10, options='{site_class = "C"}'), 'site_class = "A"'),
        (with_term("WeakMotionRVT", options='{preset = "CentralApennines"}'), "leave out the term"),
        # Rock begins at 750 m/s in the first, and the second term takes 1130 m/s.
        (with_term("ZonnoMontaldo2002"), None),
        (with_term(ITA10, "cy14_site_term"), None),
    ],
)
def test_other_terms_and_models(model, remedy):
    notes = notes_of(predict_table(SCENARIO, model))
    assert remedy in notes if remedy else TWICE not in notes


def test_a_job_says_it_once():
    [line] = logged(run(JOBS / "site_terms" / "ba08.ini"), TWICE)
    assert 'site_class = "A"' in line


def test_the_cure_runs_inside_nrcan15():
    store = run(JOBS / "site_terms" / "class_a.ini", reference_vs30_value="760")
    assert not logged(store, TWICE)
    # At 760 m/s the term is 1, which leaves ITA10 on rock.
    assert maps_of(store)[0] == pytest.approx(0.251, abs=1e-3)


def test_amplification_finds_a_reference_velocity():
    assert maps_of(run(JOBS / "site_terms" / "amplified.ini")) == pytest.approx(
        [0.389, 0.213], abs=1e-3
    )


@pytest.mark.parametrize("model", [f'[{ITA10}]\nsite_class = "C"', "BindiEtAl2004RVT"])
def test_a_model_that_gives_no_rock_claims_none(model):
    assert not hasattr(valid.gsim(model), "DEFINED_FOR_REFERENCE_VELOCITY")


def test_an_average_past_the_last_period_is_refused_before_the_sources(monkeypatch):
    monkeypatch.setattr(ItalianGMPE, "compute", lambda *arguments: pytest.fail("computed"))
    with pytest.raises(ValueError, match=r"AvgSA\(3.0\) is out of range.*0.6 to 4.5 s"):
        run(JOBS / "average_sa" / "too_long.ini")


def test_a_tree_of_averages():
    table = predict_table(SCENARIO, imts=["AvgSA(1.0)", "SA(1.0)"], logic_tree=AVERAGE)
    assert table["median"].tolist() == pytest.approx([0.07262, 0.05681], abs=1e-5)
    assert table["sigma"].tolist() == pytest.approx([0.7262, 0.8289], abs=1e-4)
    assert "AvgSA(1.0)" in set(compare(imts="avgsa(1)", logic_tree=AVERAGE)["imt"])
    alone, inside = rank(FLATFILE, [ITA10, AVERAGE], "SA(1.0)")["llh"]
    assert inside == pytest.approx(alone)
    assert len(run(JOBS / "average_sa" / "job.ini")["hcurves-stats"])


def test_averages_that_cannot_be_given():
    fixed = f'GenericGmpeAvgSA(gmpe_name="{ITA10}", avg_periods=[0.5, 1.0])'
    ordinates = predict(ITA10, ["SA(0.5)", "SA(1.0)"], **SCENARIO).median
    assert predict_table(SCENARIO, fixed, "AvgSA")["median"][0] == pytest.approx(
        np.sqrt(ordinates.prod())
    )
    with pytest.raises(ValueError, match="AvgSA, with no period"):
        predict_table(SCENARIO, fixed, "AvgSA(1.0)")
    for imt, words in (("AvgSA", "about a period"), ("AvgSA(3.0)", r"AvgSA\(3.0\) is out of")):
        with pytest.raises(ValueError, match=words):
            predict_table(SCENARIO, imts=imt, logic_tree=AVERAGE)
    with pytest.raises(ValueError, match="not read from flatfiles"):
        rank(FLATFILE, AVERAGE, "AvgSA(1.0)")


def test_an_intensity_is_in_degrees():
    [row] = predict_table(SCENARIO, "FaccioliCauzzi2006", "MMI").itertuples()
    assert (row.median, row.sigma) == pytest.approx((7.035, 0.5344), abs=1e-3)
    assert row.unit == "degrees"
    curves = compare(["FaccioliCauzzi2006", "ita10"], ["MMI", "MCS"], mags=[6], distances=[10])
    at_ten = curves.query("plot == 'magnitude' and mag == 6 and imt == 'MMI'")
    assert at_ten["median"].tolist() == pytest.approx([7.035], abs=1e-3)


def test_ita18_is_hazardlibs():
    inputs = {name: [value] for name, value in SCENARIO.items()}
    mean, sigma = mean_stds("LanzanoEtAl2019_RJB_OMO", ["SA(1.0)"], inputs)[:2].ravel()
    motion = predict("ITA18", "SA(1.0)", **SCENARIO | {"rjb": [[10, 20]]})
    assert motion.median.shape == (1, 2)
    assert (motion.median[0, 0], motion.sigma[0, 0]) == pytest.approx((np.exp(mean), sigma))
    assert len(predict("ita18", "SA", **SCENARIO).imts) == len(describe("ita18").periods) > 30
    with pytest.raises(ValueError, match="vs3 is not an input"):
        predict("ita18", "PGA", **SCENARIO, vs3=1)
    with pytest.warns(AssumptionWarning, match="No rjb"):
        predict("ita18", "PGA", mag=6, repi=10, vs30=800, rake=0)


@pytest.mark.skipif(int(pd.__version__[0]) > 2, reason="the engine extra keeps pandas below 3")
def test_fields_at_a_thousand_sites():
    store = run(JOBS / "thousand_sites" / "job.ini")
    assert len(set(store["gmf_data/sid"][:])) == 1328
    assert not logged(store, "pandas")


def warnings_of_pandas(monkeypatch, job, **changes):
    """Under a real pandas 3 the job then stops, so its log is read from the database."""
    is_real = int(pd.__version__[0]) > 2
    monkeypatch.setattr(pd, "__version__", "3.1.0")
    with contextlib.suppress(*[TypeError] * is_real):
        run(job, **changes)
    [last] = logs.dbcmd("SELECT max(id) AS calc_id FROM job")
    return len(logged(last, 'pip install "pandas<3"'))


@pytest.mark.parametrize(("spacing", "count"), [("3", 1), ("3.5", 0)])
def test_pandas_3_is_named_before_the_job_stops(monkeypatch, spacing, count):
    job = JOBS / "thousand_sites" / "job.ini"
    assert warnings_of_pandas(monkeypatch, job, region_grid_spacing=spacing) == count


def test_pandas_3_is_named_in_an_event_based_job(monkeypatch, tmp_path):
    grid = {"region": "12.4 42.55, 12.4 43.45, 13.7 43.45, 13.7 42.55", "region_grid_spacing": 3}
    events = {"calculation_mode": "event_based", "ses_per_logic_tree_path": 3, "sites": None}
    job = write_job(tmp_path, [ITA10], **grid, **events, minimum_intensity=0.001)
    assert warnings_of_pandas(monkeypatch, job) == 1


@pytest.mark.parametrize("cache", ["true", "false"])
def test_the_cache_does_not_see_a_models_file(tmp_path, cache):
    folder = shutil.copytree(JOBS / "job_cache", tmp_path / "job")
    lines = logged(run(folder / "job.ini", cache=cache), "does not see a change")
    assert len(lines) == (cache == "true")
    assert all("parameters.toml" in line for line in lines)
